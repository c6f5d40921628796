namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The [unfinished] section: where the rest of a period comes from, for each series that has only part of it.</summary>
internal sealed class Completion(Study study)
{
    public const string Section = "unfinished";

    /// <summary>The past errors come from this many periods, at most.</summary>
    private const int MostOccasions = 20;

    /// <summary>With this many on which the same sources were used, the others are left out. Fewer in all draw a warning.</summary>
    public const int EnoughAlike = 8;

    private const int FewestOccasions = 2;

    public Continuation[] Series { get; } =
    [.. study.Entries(Section).Select(entry => new Continuation(entry.Key, entry.Value, study).Exhaustive())];

    /// <summary>
    /// The values that finish a series' last period. It goes on to later ones, up to that of the day, only while a fresh
    /// survey or the study gives values for them: a plain default knows no more than the model.
    /// </summary>
    public static List<ContinuedValue> Finish(
        Continuation rule,
        Series series,
        Frequency frequency,
        Knowledge known,
        Action<Phrase> warn
    )
    {
        Period Whole(Period part) => Period.Containing(part.LastDay, frequency);
        var last = new[] { Whole(series.Last), Period.Containing(known.Day, frequency) }.Max();
        var values = rule.After(series, (last > known.End ? known.End.Value : last).LastDay, known, warn);
        bool Informs(ContinuedValue value) =>
            !rule.IsDefault(value.Source)
            && !(
                !known.IgnoresAge
                && known.Series.TryGetValue(value.Source, out var survey)
                && known.Publication.IsStale(survey, known.Day)
            );
        return
        [
            .. values
                .GroupBy(value => Whole(value.Period))
                .TakeWhile(period => period.Key == Whole(series.Last) || period.Any(Informs))
                .SelectMany(period => period),
        ];
    }

    public static Series Extended(Series series, IEnumerable<ContinuedValue> values) =>
        series with
        {
            Observations =
            [
                .. series.Observations,
                .. values.Select(value => new Observation(value.Period, value.Value)),
            ],
            NextDay = null,
        };

    /// <summary>
    /// The errors that the same completion made in earlier periods, with as much of each series missing and the surveys
    /// of the same point in the period: by occasion, and then by cell.
    /// </summary>
    public double[][] PastErrors(
        Dictionary<string, List<ContinuedValue>> filled,
        (string Variable, Period Period)[] cells,
        Knowledge known,
        Period first
    )
    {
        var (definitions, last) = (new Definitions(study), cells.Max(cell => cell.Period));
        double[] Values(Dictionary<string, Series> series, int back)
        {
            var table = new VariableEvaluator(definitions, series, new(first, last - back)).Table(
                cells.Select(cell => cell.Variable)
            );
            return [.. cells.Select(cell => table.Columns[cell.Variable][cell.Period - back - first])];
        }

        List<(double[] Errors, bool IsAlike)> occasions = [];
        var earliest = cells.Min(cell => cell.Period);

        // Seasonal adjustment needs more than two years.
        for (
            var back = 1;
            occasions.Count < MostOccasions && earliest - back - first > 2 * (int)first.Frequency;
            back++
        )
        {
            var (then, isAlike) = Replay(filled, known, back * 12 / (int)first.Frequency);
            if (then is null)
                break;
            double[] errors;
            try
            {
                errors =
                [
                    .. Values(known.Series, back).Zip(Values(then, back), (actual, completed) => actual - completed),
                ];
            }
            catch (InputException)
            {
                // The formulas work today, so a series was then too short for one of them.
                break;
            }

            if (errors.All(double.IsFinite))
                occasions.Add((errors, isAlike));
        }

        var alike = occasions.FindAll(occasion => occasion.IsAlike);
        return occasions.Count >= FewestOccasions
            ? [.. (alike.Count >= EnoughAlike ? alike : occasions).Select(occasion => occasion.Errors)]
            : throw study[Section]!.Error(
                $"only {occasions.Count} earlier periods show how good such a completion is, and {FewestOccasions} are needed. Lengthen the sample, or remove this section."
            );
    }

    /// <summary>The series as they would have been completed some months earlier; null if one had not begun.</summary>
    private (Dictionary<string, Series>? Series, bool IsAlike) Replay(
        Dictionary<string, List<ContinuedValue>> filled,
        Knowledge known,
        int months
    )
    {
        DateOnly Earlier(DateOnly day) => day.AddDays(1).AddMonths(-months).AddDays(-1);
        var then = known with
        {
            Day = Earlier(known.Day),
            Series = known.Publication.KnownOn(Earlier(known.Day), known.Series),
        };
        var (series, isAlike) = (new Dictionary<string, Series>(known.Series), true);
        foreach (var rule in Series.Where(rule => filled.ContainsKey(rule.Name)))
        {
            var (actual, today) = (series[rule.Name], filled[rule.Name]);
            var end = Earlier((today[0].Period - 1).LastDay);
            if (
                Publication.Truncated(actual, actual.Observations.Count(item => item.Period.LastDay <= end))
                is not { } part
            )
            {
                return (null, false);
            }

            var values = rule.Repeatable().After(part, Earlier(today[^1].Period.LastDay), then, _ => { });
            series[rule.Name] = Extended(part, values);
            isAlike &= today
                .Select(value => value.Source)
                .Except([Continuation.Stated])
                .All(source => values.Exists(value => value.Source == source));
        }

        return (series, isAlike);
    }
}
