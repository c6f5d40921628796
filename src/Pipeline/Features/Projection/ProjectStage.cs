using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Iterates each rule's closed loop from the last observed state, and scores it against what happened.</summary>
internal sealed class ProjectStage : IStage
{
    public string Name => "project";

    public IReadOnlyList<string> Sections => ["projection"];

    public IReadOnlyList<KeyResult> Results => [new("Projections", "project/projections.csv", 3, "projected")];

    /// <summary>The instrument's path, then each modelled variable's.</summary>
    public static IEnumerable<(string Name, double[] Values)> Variables(
        Economy economy,
        string instrument,
        Projection.Path path
    ) =>
        economy
            .States.Index()
            .Where(state => state.Item.Lag == 0 && !StateSpace.isConstant(state.Item))
            .Select(state => (state.Item.Variable, path.States.Select(values => values[state.Index]).ToArray()))
            .Prepend((instrument, path.Instrument));

    public Action<StageContext> Prepare(Study study)
    {
        var setting = study["projection"]!.Only("horizon", "origin_rate", "paths", "scenarios");
        var horizon = setting["horizon"]?.Integer(1, 400) ?? 8;
        var keepsOriginRate = setting["origin_rate"]?.Choice("rule", "observed") == "observed";
        var fanPaths = setting["paths"]?.Integer(20, 200_000) ?? 1000;
        var definitions = new Definitions(study);
        var labels = new Labels(study, definitions);
        var whole = study.Fresh();
        if (
            whole.Required("policy", "[projection]")["preferences"] is not { Entries.Count: > 0 }
            && whole["calibration"] is null
        )
        {
            throw setting.Error(
                "there is no rule to project with. Add [calibration], or a set under [policy.preferences]."
            );
        }

        var scenarios = setting["scenarios"]?.Entries ?? [];
        foreach (var (name, scenario) in scenarios)
        {
            scenario.Only("title", "hold", "rate")["title"]?.Phrase();
            if (
                name is PreferenceSet.Calibrated or PreferenceSet.NoChange
                || whole["policy"]!["preferences"]?[name] is not null
            )
            {
                throw scenario.Error($"the name '{name}' is taken. Choose another.");
            }

            Prescribed(scenario, 1, labels[whole["policy"]!.Required("instrument").Text()], horizon);
        }

        return context =>
        {
            var model = PolicyFiles.Read(context.Files);
            var table = VariableTable.Read(context.Files);
            var origin = model.Periods[^1];

            // Filters see the longer sample, so an output gap's outcome has the benefit of hindsight.
            var later = new VariableEvaluator(
                definitions,
                IngestStage.ReadSeries(context.Files),
                table.Sample with
                {
                    Last = origin + horizon,
                }
            ).Table();
            var (rules, rate) = (Rules(context.Files).ToArray(), model.Evidence.Instrument[^1]);
            double[] start = keepsOriginRate ? [rate] : [];
            FanChart.Write(context, model, rules[0].Coefficients, start, horizon, fanPaths, labels);
            var plans = rules
                .Select(rule => (rule.Set, rule.Coefficients, Path: start))
                .Concat(
                    scenarios.Select(scenario =>
                        (
                            Set: scenario.Key,
                            rules[0].Coefficients,
                            Path: Prescribed(scenario.Value, rate, labels[model.Instrument], horizon)
                        )
                    )
                );
            double[] InNaturalUnits(double[] values) => Array.ConvertAll(values, labels[model.Instrument].Natural);
            foreach (var (set, _, path) in plans)
            {
                foreach (
                    var warning in UnitsCheck.Scenario(
                        set,
                        InNaturalUnits(path),
                        InNaturalUnits(model.Evidence.Instrument)
                    )
                )
                {
                    context.Warn(warning);
                }
            }

            var paths = plans
                .SelectMany(plan =>
                    Variables(
                            model.Economy,
                            model.Instrument,
                            Projection.simulate(
                                model.Economy,
                                plan.Coefficients,
                                model.Evidence.States[^1],
                                plan.Path,
                                [],
                                horizon
                            )
                        )
                        .Select(variable => (plan.Set, variable.Name, variable.Values))
                )
                .ToList();
            paths.AddRange([
                .. paths
                    .Select(path => path.Name)
                    .Distinct()
                    .Select(name =>
                        (
                            PreferenceSet.NoChange,
                            name,
                            Enumerable.Repeat(table.Columns[name][origin - table.Sample.First], horizon + 1).ToArray()
                        )
                    ),
            ]);

            List<object?[]> projections = [],
                scores = [];
            foreach (var (set, name, values) in paths)
            {
                var natural = values.Select(labels[name].Natural).ToArray();
                var outcomes = later.Columns[name][^(horizon + 1)..].Select(labels[name].Natural).ToArray();
                var steps = Enumerable.Range(1, horizon).ToArray();
                projections.AddRange(
                    steps.Select(step =>
                        new object?[] { set, name, origin + step, natural[step], outcomes[step], values[step] }
                    )
                );
                if (steps.Where(step => double.IsFinite(outcomes[step])).ToArray() is { Length: > 0 } known)
                {
                    var accuracy = Projection.accuracy(
                        [.. known.Select(step => natural[step])],
                        [.. known.Select(step => outcomes[step])]
                    );
                    scores.Add([
                        set,
                        name,
                        known.Length,
                        accuracy.MeanRelative,
                        accuracy.RootMeanSquared,
                        accuracy.MeanAbsolute,
                    ]);
                }
            }

            context.Write(
                "projections.csv",
                ["set", "variable", "period", "projected", "outcome", "projected_model_units"],
                projections
            );
            context.Write("scores.csv", ["set", "variable", "n", "mre", "rmse", "mae"], scores);
        };
    }

    public Chapter Describe(Study study, RunFiles files) => ProjectionChapter.Write(study, files);

    /// <summary>The calibrated rule, if there is one, then the named ones.</summary>
    private static IEnumerable<(string Set, double[] Coefficients)> Rules(RunFiles files)
    {
        if (files.Optional("calibrate/rule.csv") is { } calibrated)
            yield return (PreferenceSet.Calibrated, calibrated.Numbers("coefficient"));
        foreach (var set in files.Sheet("policy/rules.csv").By("set"))
            yield return (set.Key, [.. set.Select(row => row.Number("coefficient"))]);
    }

    /// <summary>The observed rate at the origin, then the scenario's. The rule takes over where they end.</summary>
    private static double[] Prescribed(Setting scenario, double observed, Label instrument, int horizon)
    {
        if (scenario["hold"] is null == scenario["rate"] is null)
            throw scenario.Error("give either hold, a number of periods, or rate, a list of values in natural units.");
        double[] path = scenario["hold"] is { } hold
            ? [.. Enumerable.Repeat(observed, hold.Integer(1, 400))]
            : [.. scenario["rate"]!.SomeItems().Select(item => instrument.Stored(item.Number()))];
        return path.All(double.IsFinite)
            ? [observed, .. path.Take(horizon)]
            : throw scenario.Error("a rate is outside the values that the instrument can take.");
    }
}
