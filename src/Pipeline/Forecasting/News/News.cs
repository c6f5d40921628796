namespace EstimationPipeline.Pipeline.Forecasting;

internal sealed record NewsRow(
    string Scenario,
    string Variable,
    string Period,
    Cause Cause,
    string Source,
    double Effect,
    Units Units
);

internal sealed record ChangeRow(string Scenario, string Variable, string Period, double Old, double New, Units Units);

/// <summary>
/// A release's effect on the first forecast of changes.csv. <paramref name="Variable"/> is the model's, in quoted units. It
/// is empty for what a series does through other periods.
/// </summary>
internal sealed record ReleaseRow(
    string Series,
    string Variable,
    string Period,
    double Expected,
    double Actual,
    double Effect,
    Units Units
);

/// <summary>A value of the user's that was added, revised or withdrawn. <paramref name="Assumed"/> stood for it in the old forecast.</summary>
internal sealed record ValueRow(string Series, string Period, double Old, double New, double Assumed);

/// <summary>The files of some news, in a folder such as "backtest/".</summary>
internal sealed record NewsFiles(string Folder)
{
    public StageFile<NewsRow> Parts => new($"{Folder}news.csv");

    public StageFile<ChangeRow> Changes => new($"{Folder}changes.csv");

    public StageFile<ReleaseRow> Releases => new($"{Folder}releases.csv");

    public StageFile<ValueRow> Values => new($"{Folder}values.csv");

    public IStageFile[] All => [Parts, Changes, Releases, Values];
}

/// <summary>Why forecasts moved. The first of <paramref name="Changes"/> is the one that a report is about.</summary>
internal sealed record News(
    IReadOnlyList<ChangeRow> Changes,
    IReadOnlyList<NewsRow> Parts,
    IReadOnlyList<ReleaseRow> Releases,
    IReadOnlyList<ValueRow> Values
)
{
    /// <summary>An effect this small, against the forecast or 1, is rounding.</summary>
    private const double Negligible = 1e-12;

    public static News? TryRead(RunFiles files, NewsFiles names) =>
        files.TryRead(names.Changes) is [_, ..] changes
            ? new(changes, files.Read(names.Parts), files.Read(names.Releases), files.Read(names.Values))
            : null;

    /// <summary>
    /// For one scenario, in the units of the new forecast's files. The <paramref name="published"/> old and new figures,
    /// in the model's units, are by default the means.
    /// </summary>
    public static News Between(
        ForecastBasis old,
        ForecastBasis fresh,
        (Scenario? Old, Scenario? New) scenario,
        ForecastCell[] cells,
        (double[] Old, double[] New)? published = null
    )
    {
        var (data, labels, units) = (new DataChange(old, fresh), fresh.Labels, fresh.Settings.Units);
        var (start, end, parts) = new NewsDecomposition(old, fresh, data, cells).Of(scenario.Old, scenario.New);
        var (from, to) = published ?? (start.Own, end.Own);
        parts.Add(
            new(
                Cause.Other,
                NewsDecomposition.Median,
                [.. cells.Select((_, cell) => to[cell] - end.Own[cell] - (from[cell] - start.Own[cell]))]
            )
        );

        var name = scenario.New?.Name ?? Scenario.Baseline;
        double In(int cell, double value) => labels[cells[cell].Variable].Convert(value, Units.Model, units);
        double Effect(int cell, double effect) =>
            effect * labels[cells[cell].Variable].Slope(from[cell], to[cell], Units.Model, units);
        var sources = parts.GroupBy(part => (part.Cause, part.Source)).OrderBy(own => own.Key.Cause).ToArray();
        var rows =
            from cell in cells.Index()
            from source in sources
            let effect = source.Sum(part => part.Effects[cell.Index])
            where
                Math.Abs(effect) > Negligible * (1 + Math.Abs(to[cell.Index]))
                || source.Key is (Cause.Estimates, _) or (Cause.Other, NewsDecomposition.Median)
            select new NewsRow(
                name,
                cell.Item.Variable,
                cell.Item.Period,
                source.Key.Cause,
                source.Key.Source,
                Effect(cell.Index, effect),
                units
            );
        var releases =
            from part in parts
            where part.Cause == Cause.Release
            let own = part.Surprise ?? new("", "", double.NaN, double.NaN)
            let label = labels[part.Surprise?.Variable ?? cells[0].Variable]
            select new ReleaseRow(
                part.Source,
                own.Variable,
                own.Period,
                label.Quoted(own.Expected),
                label.Quoted(own.Actual),
                Effect(0, part.Effects[0]),
                units
            );

        var continued = start.Inputs.Continued;
        var assumed = continued
            .Assumed.Concat(continued.Completed)
            .SelectMany(own => own.Value, (own, value) => ((own.Key, value.Period), value.Value))
            .ToDictionary();
        var values = data.Changes.Select(own => new ValueRow(
            own.Series,
            data.Label(own.Change.Period),
            data.InFile(own.Change.Old),
            data.InFile(own.Change.New),
            assumed.GetValueOrDefault((own.Series, own.Change.Period), double.NaN)
        ));
        return new(
            [
                .. cells.Select(
                    (cell, place) =>
                        new ChangeRow(
                            name,
                            cell.Variable,
                            cell.Period,
                            In(place, from[place]),
                            In(place, to[place]),
                            units
                        )
                ),
            ],
            [.. rows],
            [.. releases],
            [.. values]
        );
    }

    public (string File, byte[] Content)[] Format(NewsFiles names) =>
        [
            (names.Parts, names.Parts.Format(Parts)),
            (names.Changes, names.Changes.Format(Changes)),
            (names.Releases, names.Releases.Format(Releases)),
            (names.Values, names.Values.Format(Values)),
        ];
}
