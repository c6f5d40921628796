namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>News in sentences, a waterfall and tables, all in quoted units. <paramref name="shown"/> picks the periods of its table.</summary>
internal sealed class NewsSection(News news, NewsFiles files, Labels labels, Func<string, bool> shown)
{
    /// <summary>More bars than this would not leave room for their names.</summary>
    private const int MostBars = 7;

    private readonly ChangeRow focus = news.Changes[0];

    private Label Label => labels[focus.Variable];

    private (Cause Cause, string Source, double Effect)[] Parts => field ??= PartsOf(focus);

    /// <summary>Enough to show two digits of the largest effect.</summary>
    private int Decimals => Math.Clamp(Figures.Decimals(Parts.Select(part => part.Effect)) - 1, 2, 8);

    /// <summary><paramref name="occasion"/> says between what it moved, and ends with a comma.</summary>
    public IEnumerable<Phrase> Findings(Phrase occasion)
    {
        var (from, to) = (Quoted(focus, focus.Old), Quoted(focus, focus.New));
        var (first, second) = (Figures.Number(from, Decimals), Figures.Amount(to, Decimals, Label.Unit));
        var subject = Phrase.Of(
            $"{occasion} the forecast of {Label.Name} for {focus.Period}",
            $"{occasion} a previsão de {Label.Name} para {focus.Period}"
        );
        yield return IsVisible(to - from)
            ? Phrase.Of(
                $"{subject} moved from {first} to {second} ({Signed(to - from)}).",
                $"{subject} passou de {first} para {second} ({Signed(to - from)})."
            )
            : Phrase.Of($"{subject} stayed at {second}.", $"{subject} ficou em {second}.");

        var visible = Parts
            .Where(part => IsVisible(part.Effect))
            .OrderByDescending(part => Math.Abs(part.Effect))
            .ToLookup(part => part.Cause == Cause.Other);
        Phrase Listed(IEnumerable<(Cause Cause, string Source, double Effect)> some) =>
            Phrase.List(some.Select(part => Phrase.Of($"{Name(part.Cause, part.Source)} ({Signed(part.Effect)})")));
        if (visible[false].Any())
        {
            yield return Phrase.Of(
                $"It was moved most by {Listed(visible[false].Take(3))}.",
                $"O que mais a moveu: {Listed(visible[false].Take(3))}."
            );
        }

        if (visible[true].Any())
        {
            yield return Phrase.Of(
                $"Neither data, estimates nor assumptions explain the part due to {Listed(visible[true])}.",
                $"Nem dados, nem estimativas, nem hipóteses explicam a parte devida a {Listed(visible[true])}."
            );
        }
    }

    public IEnumerable<Block> Blocks() => [Waterfall(), .. Releases(), Causes(), .. Values()];

    private static Phrase Name(Cause cause) =>
        cause switch
        {
            Cause.Revision => new("Revisions", "Revisões"),
            Cause.Release => new("Releases", "Divulgações"),
            Cause.Estimates => new("Estimates", "Estimativas"),
            Cause.Assumption => new("Assumptions", "Hipóteses"),
            _ => new("Other", "Outros"),
        };

    private static Phrase Name(Cause cause, string source) =>
        (cause, source) switch
        {
            (Cause.Revision, _) => Phrase.Of($"revisions of {source}", $"revisões de {source}"),
            (Cause.Release, _) => Phrase.Of($"new values of {source}", $"novos valores de {source}"),
            (Cause.Estimates, _) => new("the new estimates", "as novas estimativas"),
            (Cause.Assumption, NewsDecomposition.Design) => new(
                "how the scenario is imposed",
                "como o cenário é imposto"
            ),
            (Cause.Assumption, _) when source.Split(NewsDecomposition.Lapsed) is ["", var key] => Phrase.Of(
                $"data overtaking the assumption {key}",
                $"dados que superam a hipótese {key}"
            ),
            (Cause.Assumption, _) => Phrase.Of($"the assumption {source}", $"a hipótese {source}"),
            (_, NewsDecomposition.Model) => new(
                "changes in the model, its formulas or its settings",
                "mudanças no modelo, em suas fórmulas ou opções"
            ),
            (_, NewsDecomposition.Time) => new("the change of sample itself", "própria mudança de amostra"),
            (_, NewsDecomposition.Interaction) => new("revisions that act together", "revisões que agem em conjunto"),
            _ => new(
                "the medians' distance from the central forecast",
                "distância entre as medianas e a previsão central"
            ),
        };

    /// <summary>For the foot of a bar.</summary>
    private static Phrase ShortName(Cause cause, string source) =>
        cause is Cause.Estimates or Cause.Other ? Name(cause)
        : source.Split(" + ") is [var first, _, ..] ? $"{first} …"
        : source;

    private double Quoted(ChangeRow row, double value) => labels[row.Variable].Convert(value, row.Units, Units.Quoted);

    private double Slope(ChangeRow row) => labels[row.Variable].Slope(row.Old, row.New, row.Units, Units.Quoted);

    private bool IsVisible(double effect) => Math.Round(effect, Decimals) != 0;

    private Phrase Signed(double effect) => Figures.Signed(IsVisible(effect) ? effect : 0, Decimals);

    private (Cause Cause, string Source, double Effect)[] PartsOf(ChangeRow row) =>
        [
            .. from part in news.Parts
            where (part.Scenario, part.Variable, part.Period) == (row.Scenario, row.Variable, row.Period)
            select (part.Cause, part.Source, part.Effect * Slope(row)),
        ];

    private Chart Waterfall()
    {
        var largest = Parts
            .Where(part => IsVisible(part.Effect))
            .OrderByDescending(part => Math.Abs(part.Effect))
            .Take(MostBars)
            .ToHashSet();
        var level = Quoted(focus, focus.Old);
        List<(Phrase Name, Cause? Cause, double From, double To)> bars = [(new("Before", "Antes"), null, level, level)];
        foreach (var (cause, source, effect) in Parts.Where(largest.Contains))
            bars.Add((ShortName(cause, source), cause, level, level += effect));
        var (end, smaller) = (Quoted(focus, focus.New), new Phrase("Smaller ones", "Menores"));
        bars.AddRange([(smaller, null, level, end), (new("Now", "Agora"), null, end, end)]);

        Trace Bars(Phrase name, int colour, Func<int, bool> has) =>
            Trace.Of(
                name,
                Mark.Bars,
                bars.Index(),
                bar => new Point(bar.Index, has(bar.Index) ? bar.Item.To : double.NaN, bar.Item.From),
                colour
            );
        Trace[] traces =
        [
            new("", Mark.Dashed, [new(-0.5, bars[0].To), new(bars.Count - 0.5, bars[0].To)]) { Colour = Trace.Grey },
            .. bars.Select(bar => bar.Cause)
                .OfType<Cause>()
                .Distinct()
                .Select(cause => Bars(Name(cause), (int)cause, place => bars[place].Cause == cause)),
            Bars(smaller, Trace.Grey, place => place == bars.Count - 2),
            new(new("Forecast", "Previsão"), Mark.Dots, [new(0, bars[0].To), new(bars.Count - 1, end)])
            {
                Colour = Trace.Ink,
            },
        ];
        return new Chart(
            "news",
            Phrase.Of(
                $"{labels.Heading(focus.Variable)} in {focus.Period}: from the old forecast to the new",
                $"{labels.Heading(focus.Variable)} em {focus.Period}: da previsão anterior à nova"
            ),
            new("")
            {
                Ticks =
                [
                    .. bars.Select(
                        (bar, place) =>
                            (
                                (double)place,
                                bar.Name
                                    + "\n"
                                    + (
                                        place == 0 || place == bars.Count - 1
                                            ? Figures.Number(bar.To, Decimals)
                                            : Signed(bar.To - bar.From)
                                    )
                            )
                    ),
                ],
            },
            new(Label.Unit),
            traces
        ).Wide();
    }

    private IEnumerable<Table> Releases()
    {
        var rows = news
            .Releases.Where(row => row.Variable != "" || IsVisible(row.Effect * Slope(focus)))
            .OrderByDescending(row => Math.Abs(row.Effect))
            .ToArray();
        if (rows.Length == 0)
            yield break;
        Cell Value(ReleaseRow row, double value) => Cell.Number(value, Figures.Decimals(row.Expected, row.Actual));
        yield return Table
            .Of(
                "news-releases",
                Phrase.Of(
                    $"Each release, and its effect on {Label.Name} in {focus.Period}",
                    $"Cada divulgação e seu efeito sobre {Label.Name} em {focus.Period}"
                ),
                files.Releases,
                rows
            )
            .Column(new("Series", "Série"), row => row.Series)
            .Column(new("As the model sees it", "Como o modelo a vê"), row =>
                row.Variable == ""
                    ? new Phrase("Other periods, through its formula", "Outros períodos, por sua fórmula")
                    : labels.Heading(row.Variable) + Words.InUnit(labels[row.Variable].Unit)
            )
            .Column(Words.Period, row => row.Period)
            .Column(new("Expected", "Esperado"), row => Value(row, row.Expected))
            .Column(Words.Actual, row => Value(row, row.Actual))
            .Number(new("Effect", "Efeito"), row => row.Effect * Slope(focus), Decimals + 1)
            .Noting(
                $"Expected is the old forecast, after revisions. For an unfinished period, actual is its completed value. A new value can also move other periods, as through a filter or a seasonal factor: that is no revision by the publisher.",
                $"O esperado é a previsão anterior, após as revisões. Em um período incompleto, o observado é seu valor completado. Um novo valor também pode mover outros períodos, como por um filtro ou fator sazonal: isso não é revisão da fonte."
            );
    }

    private Table Causes()
    {
        ChangeRow[] columns =
        [
            .. news
                .Changes.Where(row =>
                    (row.Scenario, row.Variable) == (focus.Scenario, focus.Variable)
                    && (row == focus || shown(row.Period))
                )
                .OrderBy(row => row.Period, Timeline.Order),
        ];
        var parts = Array.ConvertAll(columns, row =>
            PartsOf(row).ToDictionary(part => (part.Cause, part.Source), part => part.Effect)
        );
        var causes =
            from key in parts.SelectMany(own => own.Keys).Distinct().OrderBy(key => key.Cause)
            let effects = Array.ConvertAll(parts, own => own.GetValueOrDefault(key))
            where effects.Any(effect => IsVisible(10 * effect))
            select (Name(key.Cause, key.Source).Capitalised(), effects);
        (Phrase Name, double[] Values)[] rows =
        [
            (new("The old forecast", "A previsão anterior"), Array.ConvertAll(columns, row => Quoted(row, row.Old))),
            .. causes,
            (new("The new forecast", "A nova previsão"), Array.ConvertAll(columns, row => Quoted(row, row.New))),
        ];
        return Table
            .Of(
                "news-causes",
                labels.Heading(focus.Variable)
                    + new Phrase(": every cause", ": todas as causas")
                    + Words.InUnit(Label.Unit),
                files.Parts,
                rows
            )
            .Column(new("Cause", "Causa"), row => row.Name)
            .Numbers(columns.Select(row => (Phrase)row.Period), row => row.Values, Decimals + 1)
            .Noting($"Effects that round to zero are left out.", $"Efeitos que arredondam para zero são omitidos.");
    }

    private IEnumerable<Table> Values()
    {
        if (news.Values.Count == 0)
            yield break;
        Cell Value(double value) => Cell.Number(value, Figures.Decimals(value));
        yield return Table
            .Of(
                "news-values",
                new("What changed in the series", "O que mudou nas séries"),
                files.Values,
                news.Values.GroupBy(row => row.Series, (_, own) => own.ToArray())
            )
            .Column(new("Series", "Série"), own => own[0].Series)
            .Number(new("New values", "Valores novos"), own => own.Count(row => double.IsNaN(row.Old)))
            .Number(new("Revised", "Revisados"), own => own.Count(row => double.IsFinite(row.Old + row.New)))
            .Number(new("Withdrawn", "Retirados"), own => own.Count(row => double.IsNaN(row.New)))
            .Column(new("Latest change", "Última mudança"), own => own[^1].Period)
            .Column(new("Was, or was assumed", "Era, ou se supunha"), own =>
                Value(double.IsNaN(own[^1].Old) ? own[^1].Assumed : own[^1].Old)
            )
            .Column(new("Is", "É"), own => Value(own[^1].New))
            .Noting($"In the units of each series' file.", $"Nas unidades do arquivo de cada série.");
    }
}
