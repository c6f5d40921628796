namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>A variable's value beyond its data. One that rests on a completion has that completion's past errors.</summary>
internal sealed record ImpliedValue(string Variable, Period Period, double Value, double[] PastErrors);

/// <summary>The values that were added to raw series, by a scenario or to finish a period, and what they imply for the model.</summary>
internal sealed record ContinuedData(
    Dictionary<string, List<ContinuedValue>> Assumed,
    Dictionary<string, List<ContinuedValue>> Completed,
    ImpliedValue[] Values
)
{
    public static ContinuedData None { get; } = new([], [], []);
}

/// <summary>Continues raw series, and turns them into a model's variables by the formulas that made its data.</summary>
internal sealed class SeriesBridge(StudyModel model, ModelData data, Knowledge known, Period last, Action<Phrase> warn)
{
    private readonly Definitions definitions = new(known.Study);
    private readonly Completion completion = known.Completion;
    private readonly Sample sample = data.Source!.Sample with { Last = last };
    private readonly Dictionary<string, double[][]> errorsByCase = [];

    /// <summary>Past errors cost many more evaluations, and are of no use without bands.</summary>
    public bool MeasuresErrors { get; init; } = true;

    /// <summary>For the observed variables and these <paramref name="others"/>, under a scenario's assumptions.</summary>
    public ContinuedData Continue(IEnumerable<Continuation> assumptions, IEnumerable<string> others)
    {
        Dictionary<string, Series> series = new(known.Series);
        Dictionary<string, List<ContinuedValue>> Add(
            IEnumerable<Continuation> rules,
            Func<Continuation, Series, List<ContinuedValue>> after
        )
        {
            var added = rules
                .Where(rule => series.ContainsKey(rule.Name))
                .Select(rule => (rule.Name, Values: after(rule, series[rule.Name])))
                .Where(own => own.Values.Count > 0)
                .ToDictionary();
            foreach (var (name, values) in added)
                series[name] = Completion.Extended(series[name], values);
            return added;
        }

        var assumed = Add(assumptions, (rule, own) => rule.After(own, last.LastDay, known, warn));
        var completed = Add(completion.Series, (rule, own) =>
            Completion.Finish(
                rule,
                own,
                sample.Frequency,
                known with
                {
                    End = known.End < last && !assumed.ContainsKey(rule.Name) ? known.End : last,
                },
                warn
            )
        );
        string[] moved =
        [
            .. model.Requests.Observed.Union(others).Where(name => Uses(name, assumed.Keys.Concat(completed.Keys))),
        ];
        var table = new VariableEvaluator(definitions, series, sample).Table(moved.Select(model.Settings.InStudy));
        ImpliedValue[] values =
        [
            .. from name in moved
            from cell in table.Series(model.Settings.InStudy(name))
            where cell.When > LastObserved(name) && double.IsFinite(cell.Value)
            select new ImpliedValue(name, cell.When, cell.Value, []),
        ];
        WarnOfUnused(series, table, assumed.Keys);
        var through = completed.Values.Max(own => (DateOnly?)own[^1].Period.LastDay);
        var uncertain = Array.FindAll(values, value =>
            MeasuresErrors && value.Period.LastDay <= through && Uses(value.Variable, completed.Keys)
        );
        var errors = uncertain.Length == 0 ? [] : PastErrors(completed, uncertain);
        if (errors.Length is > 0 and < Completion.EnoughAlike)
        {
            warn(
                Phrase.Of(
                    $"The band of the unfinished period rests on only {errors.Length} past errors.",
                    $"A banda do período incompleto se apoia em apenas {errors.Length} erros passados."
                )
            );
        }

        ImpliedValue WithErrors(ImpliedValue value) =>
            Array.IndexOf(uncertain, value) is >= 0 and var cell
                ? value with
                {
                    PastErrors = [.. errors.Select(occasion => occasion[cell])],
                }
                : value;
        return new(assumed, completed, [.. values.Select(WithErrors)]);
    }

    /// <summary>Whether it gets a value when its period is unfinished, which may not be so today.</summary>
    public bool Completes(string variable) => Uses(variable, completion.Series.Select(rule => rule.Name));

    private bool Uses(string variable, IEnumerable<string> series) =>
        definitions.SeriesBehind(model.Settings.InStudy(variable)).Intersect(series).Any();

    /// <summary>Scenarios that leave the same values to be completed share their errors.</summary>
    private double[][] PastErrors(Dictionary<string, List<ContinuedValue>> completed, ImpliedValue[] uncertain)
    {
        (string, Period)[] cells =
        [
            .. uncertain.Select(value => (model.Settings.InStudy(value.Variable), value.Period)),
        ];
        var key = string.Join(
            " ",
            [
                .. cells.Select(cell => $"{cell}"),
                .. completed.Select(own => $"{own.Key} {own.Value[0].Period} {own.Value.Count}"),
            ]
        );
        return errorsByCase.GetValueOrDefault(key)
            ?? (errorsByCase[key] = completion.PastErrors(completed, cells, known, sample.First));
    }

    private Period LastObserved(string variable) =>
        data.First!.Value
        + (model.Requests.Observed.IndexOf(variable) is >= 0 and var own ? data.LastValue(own) : data.Periods - 1);

    /// <summary>A series that stops inside a period gives its variables nothing for that period.</summary>
    private void WarnOfUnused(Dictionary<string, Series> series, VariableTable continued, IEnumerable<string> assumed)
    {
        var unused =
            from variable in model.Requests.Observed
            let name = model.Settings.InStudy(variable)
            from own in definitions.SeriesBehind(name).Select(series.GetValueOrDefault).OfType<Series>()
            let period = Period.Containing(own.Last.LastDay, sample.Frequency)
            where own.Frequency > sample.Frequency && own.Last.LastDay < period.LastDay && own.Statements.Count == 0
            where
                period > LastObserved(variable)
                && sample.Contains(period)
                && (assumed.Contains(own.Name) || !(period > known.End))
            where
                continued.Columns.GetValueOrDefault(name) is not { } column
                || double.IsNaN(column[period - sample.First])
            select (
                own.Name,
                Period: period,
                First: own.Observations.First(item => item.Period.LastDay >= period.FirstDay).Period,
                own.Last
            );
        foreach (var (name, period, first, final) in unused.Distinct())
        {
            var span = first == final ? $"{first}" : Phrase.Of($"{first} to {final}", $"{first} a {final}");
            warn(
                Phrase.Of(
                    $"The values of {name} for {span} go unused, since {period} is unfinished. To use them, list the series under [unfinished].",
                    $"Os valores de {name} para {span} não são usados, pois {period} está incompleto. Para usá-los, inclua a série em [unfinished]."
                )
            );
        }
    }
}
