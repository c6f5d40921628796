namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>
/// What a scenario says of one variable or shock. A lasting path has a single value, which holds to the horizon. One with
/// no values takes them from the series that the scenario continues.
/// </summary>
internal sealed record StatedValues(
    string Name,
    Setting Setting,
    double[] Values,
    Setting? From,
    IReadOnlyList<Setting> Shocks,
    bool IsAnticipated
)
{
    public bool IsLasting { get; private init; }

    /// <summary>The periods in which the shocks may act, which make the values a target.</summary>
    public Setting? Acting { get; private init; }

    /// <summary>Why the values are added to the forecast; null unless this is a judgment.</summary>
    public Phrase? Reason { get; private init; }

    public bool IsAdjustment => Acting is not null || Reason is not null;

    /// <summary>Whether it is about particular periods, and so would mean something else on another day.</summary>
    public bool IsDated => Reason is not null || (Values.Length > 0 && (!IsLasting || From is not null));

    public static StatedValues OfPath(string name, Setting table)
    {
        if (
            table.Only("values", "from", "shocks", "foreseen", "acting")["values"] is null
            && (table["from"] ?? table["acting"]) is not null
        )
        {
            table.Required("values");
        }

        if (table["acting"] is { } acting && acting.Text().Split(':').Length > 2)
            throw acting.Error("expected the first and last period, as in \"2026Q2:2027Q2\".");
        var isLasting = table["values"] is { IsList: false } && table["acting"] is null;
        return OfTable(name, table, table.Required("shocks").SomeItems()) with
        {
            IsLasting = isLasting,
            Acting = table["acting"],
        };
    }

    public static StatedValues OfJudgment(string name, Setting table)
    {
        table.Only("values", "from", "shocks", "foreseen", "reason").Required("values");
        return OfTable(name, table, table.Required("shocks").SomeItems()) with
        {
            Reason = table.Required("reason").Phrase(),
        };
    }

    public static StatedValues OfShock(string name, Setting entry)
    {
        if (!entry.IsTable)
            return new(name, entry, Numbers(entry), null, [], false);
        entry.Only("values", "from", "foreseen").Required("values");
        return OfTable(name, entry, []);
    }

    private static StatedValues OfTable(string name, Setting table, IReadOnlyList<Setting> shocks) =>
        new(
            name,
            table,
            table["values"] is { } values ? Numbers(values) : [],
            table["from"],
            shocks,
            table["foreseen"]?.Flag() ?? false
        );

    private static double[] Numbers(Setting values) => [.. values.SomeItems().Select(item => item.Number(-1e15, 1e15))];
}
