namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>The [consumption] section.</summary>
internal sealed class ConsumptionPlan(Study study, Setting section)
{
    public static readonly string[] Keys =
    [
        "income",
        "consumption",
        "agents",
        "wealth",
        "shares",
        "memories",
        "simulate",
    ];

    private const int FewestPeriods = 8;

    private readonly (string Income, string Actual) names = (
        Name(study, section, "income"),
        Name(study, section, "consumption")
    );
    private readonly int[]? memories = section["memories"]?.WholeSteps(1, 1_000_000);
    private readonly (Period First, Period? Last)? span = study["sample"] is { } sample ? Sample.Bounds(sample) : null;

    public int Agents { get; } = section["agents"]?.Integer(2, 1_000_000) ?? 100;

    public double Wealth { get; } = section["wealth"]?.Number(0, 1e9) ?? 100;

    public bool AlwaysSimulates { get; } = section["simulate"]?.Flag() ?? false;

    public double[] Shares { get; } =
        section["shares"]?.Steps(0, 100) is not { } shares ? [.. Enumerable.Range(0, 51).Select(step => 2.0 * step)]
        : shares.Max() is 0 or > 1 ? shares
        : throw section["shares"]!.Error("shares are percentages, from 0 to 100. Multiply these by 100.");

    public int[] Memories(int periods) =>
        memories?.Max() >= periods
            ? throw section.Error(
                $"a memory of {memories.Max()} is longer than the sample allows: there are {periods} periods. Use at most {periods - 1}."
            )
            : memories ?? [.. Enumerable.Range(1, periods - 1)];

    /// <summary>A name is a variable if there is one, and otherwise a series. The span is the one that both cover, within any sample.</summary>
    public (Period[] Periods, double[] Income, double[] Actual) Read(RunFiles files)
    {
        var (series, table) = (IngestFiles.ReadSeries(files), VariableTable.TryRead(files));
        Dictionary<Period, double> Values(string name) =>
            table?.Columns.GetValueOrDefault(name) is { } column
                ? table.Sample.Periods.Zip(column).Where(pair => double.IsFinite(pair.Second)).ToDictionary()
                : series.GetValueOrDefault(name)?.Observations.ToDictionary(item => item.Period, item => item.Value)
                    ?? [];

        var (income, actual) = (Values(names.Income), Values(names.Actual));
        var shared = income.Keys.Intersect(actual.Keys).Order();
        var periods = shared.Where(period => span is null || Sample.Holds(span.Value, period)).ToArray();
        if (periods.Length < FewestPeriods)
        {
            throw section.Error(
                $"too few rows: {names.Income} and {names.Actual} share {periods.Length} period(s), and {FewestPeriods} are needed. Check their spans and frequencies."
            );
        }

        foreach (var (period, _) in periods.Zip(periods.Skip(1)).Where(pair => pair.Second - pair.First > 1))
        {
            throw section.Error(
                $"{names.Income} or {names.Actual} has a gap in {period + 1}. Supply the value, or set a sample that avoids it."
            );
        }

        foreach (var period in periods.Where(period => income[period] <= 0))
            throw section.Error($"{names.Income} is not positive in {period}. Use its level, not its log or growth.");
        return (periods, [.. periods.Select(when => income[when])], [.. periods.Select(when => actual[when])]);
    }

    private static string Name(Study study, Setting section, string key)
    {
        var known = study.Entries("series").Select(entry => entry.Key).Concat(new Definitions(study).Names);
        return (section[key] ?? section.With(key)).Choice([.. known]);
    }
}
