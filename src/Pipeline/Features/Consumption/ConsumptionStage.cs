using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Sweeps the planners' share and memory for the pair whose aggregate consumption is closest to the data.</summary>
internal sealed class ConsumptionStage : IStage
{
    private const int FewestPeriods = 8;

    public string Name => "consumption";

    public IReadOnlyList<string> Sections => ["consumption"];

    public IReadOnlyList<KeyResult> Results => [new("Best consumption model", "consumption/best.csv", 1, "value")];

    public Action<StageContext> Prepare(Study study)
    {
        var section = study["consumption"]!.Only(
            "income",
            "consumption",
            "agents",
            "wealth",
            "shares",
            "memories",
            "simulate"
        );
        string[] known = [.. study.Entries("series").Select(entry => entry.Key), .. new Definitions(study).Names];
        var names = new[] { "income", "consumption" }
            .Select(key => (section[key] ?? section.With(key)).Choice(known))
            .ToArray();
        var (agents, wealth, isForced) = (
            section["agents"]?.Integer(2, 1_000_000) ?? 100,
            section["wealth"]?.Number(0, 1e9) ?? 100,
            section["simulate"]?.Flag() ?? false
        );
        var shares = section["shares"]?.Steps(0, 100) ?? [.. Enumerable.Range(0, 51).Select(step => 2.0 * step)];
        if (shares.Max() is > 0 and <= 1)
            throw section["shares"]!.Error("shares are percentages, from 0 to 100. Multiply these by 100.");

        // Planners are whole agents, and the share reported is the one simulated.
        shares =
        [
            .. shares.Select(share => Math.Round(100 * Math.Round(share * agents / 100) / agents, 10)).Distinct(),
        ];
        var stated = section["memories"]
            ?.Steps(1, 1e6)
            .Select(memory =>
                memory % 1 == 0 ? (int)memory : throw section["memories"]!.Error("expected whole numbers.")
            )
            .ToArray();
        var span = study["sample"] is { } sample ? Sample.Bounds(sample) : default((Period First, Period? Last)?);
        return context =>
        {
            var (periods, income, actual) = Read(context.Files, section, names, span);
            var memories = stated ?? [.. Enumerable.Range(1, periods.Length - 1)];
            if (memories.Max() >= periods.Length)
            {
                throw section.Error(
                    $"a memory of {memories.Max()} is longer than the sample allows: there are {periods.Length} periods. Use at most {periods.Length - 1}."
                );
            }

            var societies = shares
                .SelectMany(share => memories.Select(memory => new Consumption.Society(agents, share, memory, wealth)))
                .ToArray();
            var isExact = memories.ToDictionary(
                memory => memory,
                memory => !isForced && Consumption.isAmple(new(agents, 0, memory, wealth), income)
            );
            var random = isExact.ContainsValue(false) ? context.Random : null;
            double[] Path(int index) =>
                isExact[societies[index].Memory]
                    ? Consumption.closedForm(societies[index], income)
                    : Consumption.simulate(random!.Child(index), societies[index], income).Consumption;

            var fits = context.Workers.Map("sweep", societies.Length, index => Consumption.index(Path(index), actual));
            var ranked = Enumerable
                .Range(0, fits.Length)
                .Where(index => double.IsFinite(fits[index]))
                .OrderBy(index => Math.Round(fits[index], 12))
                .ToArray();
            if (ranked.Length == 0)
                throw section.Error("income or consumption is constant, so it has no z-scores. Check the series.");
            var best = societies[ranked[0]];
            if (best.Memory == 1 || best.PlannerShare == 0)
            {
                context.Warn(
                    new Phrase(
                        "No pair fits better than consuming one's income, so the share and the memory are not identified.",
                        "Nenhum par se ajusta melhor do que consumir a própria renda; a parcela e a memória não estão identificadas."
                    )
                );
            }

            WarnOfEdge(context, "shares", best.PlannerShare, shares, (0, 100));
            WarnOfEdge(context, "memories", best.Memory, [.. memories], (1, periods.Length - 1));
            context.Write(
                "fit.csv",
                ["planner_share", "memory", "index", "method"],
                societies.Select(
                    (society, index) =>
                        new object?[]
                        {
                            society.PlannerShare,
                            society.Memory,
                            fits[index],
                            isExact[society.Memory] ? "closed_form" : "agents",
                        }
                )
            );
            context.Write(
                "best.csv",
                ["name", "value"],
                [
                    ["planner_share", best.PlannerShare],
                    ["memory", best.Memory],
                    ["index", fits[ranked[0]]],
                    ["index_of_income", Consumption.index(income, actual)],
                ]
            );
            WritePaths(
                context,
                periods,
                [("income", income), ("actual", actual), ("best", Path(ranked[0])), ("worst", Path(ranked[^1]))]
            );
        };
    }

    public Chapter Describe(Study study, RunFiles files) => ConsumptionChapter.Write(files);

    public IEnumerable<string> Summarise(RunFiles files)
    {
        var best = files.Sheet("consumption/best.csv");
        return
        [
            FormattableString.Invariant(
                $"Best fit: {best.Value("planner_share")}% planners, a memory of {best.Value("memory")}, index {best.Value("index"):F6}"
            ),
        ];
    }

    private static void WarnOfEdge(
        StageContext context,
        string key,
        double best,
        double[] tried,
        (double Low, double High) limits
    )
    {
        if (
            tried.Length > 1
            && best != limits.Low
            && best != limits.High
            && (best == tried.Min() || best == tried.Max())
        )
        {
            context.Warn(
                Phrase.Of(
                    $"The best fit, at {best}, is on the edge of consumption.{key}, so a better one may lie beyond. Its values can run from {limits.Low} to {limits.High}.",
                    $"O melhor ajuste, em {best}, está na borda de consumption.{key}; pode haver um melhor além dela. Os valores podem ir de {limits.Low} a {limits.High}."
                )
            );
        }
    }

    /// <summary>A name is a variable if there is one, and otherwise a series. The span is the one that both cover, within any sample.</summary>
    private static (Period[] Periods, double[] Income, double[] Actual) Read(
        RunFiles files,
        Setting section,
        string[] names,
        (Period First, Period? Last)? span
    )
    {
        var (series, table) = (
            IngestStage.ReadSeries(files),
            files.Optional(VariableTable.File) is null ? null : VariableTable.Read(files)
        );
        var both = names
            .Select(name =>
                table?.Columns.GetValueOrDefault(name) is { } column
                    ? table.Sample.Periods.Zip(column).Where(pair => double.IsFinite(pair.Second)).ToDictionary()
                    : series.GetValueOrDefault(name)?.Observations.ToDictionary(item => item.Period, item => item.Value)
                        ?? []
            )
            .ToArray();
        var periods = both[0]
            .Keys.Intersect(both[1].Keys)
            .Where(period => span is null || Sample.Holds(span.Value, period))
            .Order()
            .ToArray();
        if (periods.Length < FewestPeriods)
        {
            throw section.Error(
                $"too few rows: {names[0]} and {names[1]} share {periods.Length} period(s), and {FewestPeriods} are needed. Check their spans and frequencies."
            );
        }

        foreach (var (period, _) in periods.Zip(periods.Skip(1)).Where(pair => pair.Second - pair.First > 1))
        {
            throw section.Error(
                $"{names[0]} or {names[1]} has a gap in {period + 1}. Supply the value, or set a sample that avoids it."
            );
        }

        foreach (var period in periods.Where(period => both[0][period] <= 0))
            throw section.Error($"{names[0]} is not positive in {period}. Use its level, not its log or growth.");
        return (
            periods,
            [.. periods.Select(period => both[0][period])],
            [.. periods.Select(period => both[1][period])]
        );
    }

    private static void WritePaths(StageContext context, Period[] periods, (string Name, double[] Values)[] paths)
    {
        var scores = paths.Select(path => Consumption.zScores(path.Values)).ToArray();
        context.Write(
            "paths.csv",
            ["period", .. paths.Select(path => path.Name)],
            periods.Select((period, row) => (object?[])[period, .. scores.Select(values => values[row]).Boxed()])
        );
        context.Write(
            "correlogram.csv",
            ["series", "lag", "acf", "pacf"],
            paths.SelectMany(path =>
            {
                var correlations = Correlogram.autocorrelations(Math.Min(20, periods.Length / 2), path.Values);
                return Correlogram
                    .partials(correlations)
                    .Select((partial, lag) => new object?[] { path.Name, lag + 1, correlations[lag], partial });
            })
        );
        context.Write(
            UnitRootTests.FileOf("consumption"),
            paths.SelectMany(path => UnitRootTests.Of(path.Name, path.Values, 9))
        );
    }
}
