using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Sweeps the planners' share and memory for the pair whose aggregate consumption is closest to the data.</summary>
internal sealed class ConsumptionStage : IStage
{
    private static readonly Phrase Unidentified = new(
        "No pair fits better than consuming one's income, so the share and the memory are not identified.",
        "Nenhum par se ajusta melhor do que consumir a própria renda; a parcela e a memória não estão identificadas."
    );

    public string Name => "consumption";

    public IReadOnlyList<KeyResult> Results => [KeyResult.OfAll("Best consumption model", ConsumptionFiles.Best)];

    public Action<StageContext> Prepare(Study study)
    {
        var section = study["consumption"]!.Only(ConsumptionPlan.Keys);
        var plan = new ConsumptionPlan(study, section);
        return context =>
        {
            var (periods, income, actual) = plan.Read(context.Files);
            var memories = plan.Memories(periods.Length);
            var societies = Consumption.societies(plan.Agents, plan.Wealth, plan.Shares, memories);
            var fits = Consumption.sweep(
                context.Workers,
                () => context.Random,
                plan.AlwaysSimulates,
                societies,
                income,
                actual
            );
            if (Consumption.ranked(fits) is not ([var best, ..] and [.., var worst]))
                throw section.Error("income or consumption is constant, so it has no z-scores. Check the series.");

            var (share, memory) = (best.Society.PlannerShare, best.Society.Memory);
            var result = new BestSociety(share, memory, best.Index, Consumption.index(income, actual));
            if (!result.IsIdentified)
                context.Warn(Unidentified);
            WarnOfEdge(context, "shares", share, [.. societies.Select(society => society.PlannerShare)], 0, 100);
            WarnOfEdge(context, "memories", memory, [.. memories], 1, periods.Length - 1);

            context.Write(ConsumptionFiles.Fits, fits.Select(Row));
            context.Write(ConsumptionFiles.Best, [result]);
            WritePaths(
                context,
                periods,
                new()
                {
                    ["income"] = income,
                    ["actual"] = actual,
                    ["best"] = best.Path.Invoke(),
                    ["worst"] = worst.Path.Invoke(),
                }
            );
        };
    }

    public IEnumerable<string> Uses(Study study, RunFiles files) =>
        new[] { "income", "consumption" }.Select(key => study["consumption"]![key]?.Text() ?? key);

    public IEnumerable<Verdict> Verdicts(Study study, RunFiles files) =>
        files.Read(ConsumptionFiles.Best).Single().IsIdentified ? [] : [new(Name, Unidentified)];

    public Chapter Describe(Study study, RunFiles files) => new ConsumptionChapter(files).Write();

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var (share, memory, index, _) = files.Read(ConsumptionFiles.Best).Single();
        return [FormattableString.Invariant($"Best fit: {share}% planners, a memory of {memory}, index {index:F6}")];
    }

    private static SocietyRow Row(Consumption.Fit fit)
    {
        var method = fit.IsExact ? SocietyMethod.ClosedForm : SocietyMethod.Agents;
        return new(fit.Society.PlannerShare, fit.Society.Memory, fit.Index, method);
    }

    private static void WarnOfEdge(StageContext context, string key, double best, double[] tried, int low, int high)
    {
        if (tried.Min() < tried.Max() && best != low && best != high && (best == tried.Min() || best == tried.Max()))
        {
            context.Warn(
                Phrase.Of(
                    $"The best fit, at {best}, is on the edge of consumption.{key}, so a better one may lie beyond. Its values can run from {low} to {high}.",
                    $"O melhor ajuste, em {best}, está na borda de consumption.{key}; pode haver um melhor além dela. Os valores podem ir de {low} a {high}."
                )
            );
        }
    }

    private void WritePaths(StageContext context, Period[] periods, OrderedDictionary<string, double[]> paths)
    {
        var scores = paths.Values.Select(Dense.zScores).ToArray();
        var rows = periods.Select((period, row) => new ConsumptionPathRow(period, [.. scores.Select(own => own[row])]));
        context.Write(ConsumptionFiles.Paths, rows, paths.Keys);
        context.Write(
            ConsumptionFiles.Correlogram,
            from path in paths
            let correlations = Correlogram.autocorrelations(Math.Min(20, periods.Length / 2), path.Value)
            from lag in Correlogram.partials(correlations).Index()
            select new CorrelogramRow(path.Key, lag.Index + 1, correlations[lag.Index], lag.Item)
        );
        context.Write(UnitRootTests.FileOf(Name), paths.SelectMany(path => UnitRootTests.Of(path.Key, path.Value, 9)));
    }
}
