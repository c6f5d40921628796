using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>A rule, with its preferences if their horizon is infinite.</summary>
internal sealed record ProjectedRule(string Set, double[] Coefficients, Preferences? Preferences);

/// <summary>Iterates each rule's closed loop from the last observed state, and scores it against what happened.</summary>
internal sealed class ProjectStage : IStage
{
    public string Name => "project";

    public IReadOnlyList<string> Sections => ["projection"];

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Projections", ProjectionFiles.Paths, row =>
                new($"{row.Set} {row.Variable} {row.Period}", row.Projected)
            ),
            KeyResult.Of("The projections' fans", ProjectionFiles.Fan, row =>
                new($"{Sheet.Format(row.Uncertainty)} {row.Variable} {row.Period}", row.Q50)
                {
                    Band = (row.Q05, row.Q95),
                }
            ),
        ];

    public string BuildsOn => "policy";

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new ProjectionPlan(study);
        return context => new Work(context, plan, PolicyFiles.Read(context.Files)).Run();
    }

    public Chapter Describe(Study study, RunFiles files) => new ProjectionChapter(study, files).Write();

    private sealed class Work(StageContext context, ProjectionPlan plan, PolicyModel model)
    {
        private readonly VariableTable table = VariableTable.Read(context.Files);
        private readonly List<ScenarioShockRow> shocks = [];
        private readonly Period origin = model.Periods[^1];
        private readonly double[] start = plan.KeepsOriginRate ? [model.Evidence.Instrument[^1]] : [];

        public void Run()
        {
            var rules = Rules().ToList();
            context.Write(ProjectionFiles.Fan, Fans(rules[0].Coefficients));

            // Filters see the longer sample, so an output gap's outcome has the benefit of hindsight.
            var longer = table.Sample with { Last = origin + plan.Horizon };
            var later = new VariableEvaluator(plan.Definitions, IngestFiles.ReadSeries(context.Files), longer).Table();
            List<ProjectionRow> rows =
            [
                .. from path in Paths(rules)
                from variable in model.Variables.Index()
                from step in Enumerable.Range(1, plan.Horizon)
                let label = plan.Labels[variable.Item]
                let value = path.Values[variable.Index][step]
                let outcome = label.Quoted(later.Columns[variable.Item][origin + step - longer.First])
                select new ProjectionRow(
                    path.Set,
                    variable.Item,
                    origin + step,
                    label.Quoted(value),
                    outcome,
                    value,
                    Units.Quoted
                ),
            ];
            context.Write(ProjectionFiles.Paths, rows);
            if (shocks.Count > 0)
                context.Write(ProjectionFiles.Shocks, shocks);
            var known = rows.Where(row => double.IsFinite(row.Outcome));
            context.Write(
                ProjectionFiles.Scores,
                known.GroupBy(row => (row.Set, row.Variable), (_, own) => Score([.. own]))
            );
        }

        private static ProjectionScoreRow Score(List<ProjectionRow> rows)
        {
            var errors = Projection.accuracy(
                [.. rows.Select(row => row.Projected)],
                [.. rows.Select(row => row.Outcome)]
            );
            var (set, name) = (rows[0].Set, rows[0].Variable);
            return new(
                set,
                name,
                rows.Count,
                errors.MeanRelative,
                errors.RootMeanSquared,
                errors.MeanAbsolute,
                rows[0].Units
            );
        }

        /// <summary>The calibrated rule, if there is one, then the named ones.</summary>
        private IEnumerable<ProjectedRule> Rules()
        {
            if (context.Files.TryRead(CalibrationFiles.Rule) is { } calibrated)
            {
                var best = context.Files.Read(CalibrationFiles.Best)[0].Preferences;
                yield return new(PreferenceSet.Calibrated, [.. calibrated.Select(row => row.Coefficient)], best);
            }

            var rules = context.Files.Read(PolicyFiles.Rules).ToLookup(row => row.Set, row => row.Coefficient);
            foreach (var set in plan.Policy.Sets)
                yield return new(set.Name, [.. rules[set.Name]], set.Horizon is null ? set.Preferences : null);
        }

        private double[][] Under(RuleScenario scenario, ProjectedRule rule)
        {
            var rates = model.Evidence.Instrument;
            if (scenario.Stated is { } stated)
            {
                var held = new HeldScenario(context, plan, model, stated);
                var values = held.Run(
                    rule,
                    plan.KeepsOriginRate ? rates[^1] : model.Evidence.Prescribed(rule.Coefficients)[^1]
                );
                shocks.AddRange(held.Shocks);
                return values;
            }

            if (scenario.Hold + scenario.Rates.Length > plan.Horizon)
            {
                context.Warn(
                    Phrase.Of(
                        $"The scenario {scenario.Name} runs past the horizon of {plan.Horizon} periods, and the rest has no effect.",
                        $"O cenário {scenario.Name} passa do horizonte de {plan.Horizon} períodos, e o restante não tem efeito."
                    )
                );
            }

            var (path, label) = (scenario.Prescribed(rates[^1], plan.Horizon), plan.Labels[model.Instrument]);
            context.Warn(
                new ObservedRange(rates.Select(label.Quoted)).OfScenario(
                    scenario.Name,
                    new("the rate", "a taxa"),
                    path.Select(label.Quoted)
                )
            );
            return Projection.expected(model.Evidence, rule.Coefficients, path, plan.Horizon);
        }

        /// <summary>Under each rule, each scenario and no change; by variable, then period from the origin.</summary>
        private IEnumerable<(string Set, double[][] Values)> Paths(List<ProjectedRule> rules)
        {
            foreach (var rule in rules)
                yield return (rule.Set, Projection.expected(model.Evidence, rule.Coefficients, start, plan.Horizon));
            foreach (var scenario in plan.Scenarios)
                yield return (scenario.Name, Under(scenario, rules[0]));

            double[] Held(string name) =>
                [.. Enumerable.Repeat(table.Columns[name][origin - table.Sample.First], plan.Horizon + 1)];
            yield return (PreferenceSet.NoChange, [.. model.Variables.Select(Held)]);
        }

        /// <summary>Quantiles of the paths when past shocks, and departures from the rule, recur.</summary>
        private IEnumerable<FanRow> Fans(double[] rule)
        {
            var residuals =
                from row in context.Files.Read(PolicyFiles.Shocks)
                join departure in model.Periods.Zip(model.Evidence.Departures(rule))
                    on row.Period equals departure.First
                select row.Values.Append(departure.Second).ToArray();
            Projection.Fan fan = new(model.Evidence.States[^1], start, [.. residuals], plan.Horizon, plan.FanPaths);
            IEnumerable<FanRow> Of(FanSource source, ClosedLoop[] loops) =>
                from variable in model.Variables.Zip(Projection.fan(context.Workers, context.Random, fan, loops))
                from step in Enumerable.Range(1, plan.Horizon)
                let quantiles = Resampling.quantiles([0.05, 0.25, 0.5, 0.75, 0.95], variable.Second[step])
                let at = Array.ConvertAll(quantiles, plan.Labels[variable.First].Quoted)
                select new FanRow(
                    source,
                    variable.First,
                    origin + step,
                    at[0],
                    at[1],
                    at[2],
                    at[3],
                    at[4],
                    Units.Quoted
                );

            var own = Of(FanSource.Shocks, [new(model.Economy, rule)]);
            var draws = UncertaintyFiles.ReadDraws(context.Files, model.Economy);
            return draws.Length > 0 ? own.Concat(Of(FanSource.ShocksAndParameters, draws)) : own;
        }
    }
}
