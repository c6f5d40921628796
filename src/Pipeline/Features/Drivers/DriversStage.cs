using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Explains expectations with a neural network, and tests which of its inputs matter.</summary>
internal sealed class DriversStage : IStage
{
    public string Name => "drivers";

    public IReadOnlyList<string> Sections => ["drivers"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results => [new("Relevance of inputs", "drivers/relevance.csv", 3, "share")];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new DriversPlan(study);
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var rows = new PanelRows(
                plan,
                table,
                plan.Panel is null
                    ? table
                        .Sample.Periods.Zip(table.Columns[plan.Explained], (period, value) => ("", period, value))
                        .Where(item => double.IsFinite(item.value))
                    : context
                        .Files.Sheet("ingest/panels.csv")
                        .Where("panel", plan.Panel)
                        .Select(row => (row["unit"], row.Period, row.Number("value")))
            );
            var inference = new NetworkInference(plan, rows, context.Workers, context.Random);
            var candidates = inference.Candidates();
            var full = candidates.MinBy(network => network.Trained.Schwarz)!;
            if (full.Trained.Hits == 1)
            {
                context.Warn(
                    new Phrase(
                        "Only one random start reached the chosen network, so another seed may give other results. Raise drivers.starts.",
                        "Só um início aleatório chegou à rede escolhida; outra semente pode dar outros resultados. Aumente drivers.starts."
                    )
                );
            }

            var tests = plan.Schemes.ToDictionary(scheme => scheme, scheme => inference.Test(full, scheme));
            var (final, steps) = inference.Eliminate(tests[plan.Scheme]);

            var (random, problem) = (context.Random.Child("linearity"), full.Problem);
            var white = Linearity.white(
                [
                    .. Enumerable
                        .Range(0, 10)
                        .Select(_ =>
                            Enumerable.Range(0, plan.Inputs.Length + 1).Select(_ => 4 * random.Uniform() - 2).ToArray()
                        ),
                ],
                problem.Data,
                problem.Targets
            );
            context.Write(
                "linearity.csv",
                ["test", "statistic", "p_value"],
                new[] { ("terasvirta", Linearity.terasvirta(problem.Data, problem.Targets)), ("white", white) }.Select(
                    test => new object?[] { test.Item1, test.Item2.Statistic, test.Item2.PValue }
                )
            );
            context.Write(
                "summary.csv",
                ["name", "value"],
                [
                    ["forecasters", rows.Units],
                    ["forecasters_dropped", rows.Dropped],
                    ["training_rows", rows.Training.Length],
                    ["validation_rows", rows.All.Length - rows.Training.Length],
                    ["hidden", full.Trained.Hidden],
                    ["sic", full.Trained.Schwarz],
                ]
            );
            context.Write(
                "hidden_units.csv",
                ["hidden", "weights", "loss", "sic", "converged"],
                candidates.Select(network =>
                    new object?[]
                    {
                        network.Trained.Hidden,
                        network.Weights.Length,
                        network.Trained.Minimum.Value,
                        network.Trained.Schwarz,
                        network.Trained.Minimum.HasConverged,
                    }
                )
            );
            context.Write(
                "elimination.csv",
                ["input", "p_value", "sic", "dropped"],
                steps.Select(step =>
                    new object?[] { plan.Inputs[step.Input], step.PValue, step.Schwarz, step.IsDropped }
                )
            );
            context.Write(
                "weights.csv",
                ["unit", "input", "weight"],
                final
                    .Network.Weights.Chunk(final.Network.Inputs.Length + 2)
                    .SelectMany(
                        (unit, number) =>
                            unit.Zip(
                                ["bias", .. final.Network.Inputs.Select(input => plan.Inputs[input]), "output"],
                                (weight, name) =>
                                    new object?[] { unit.Length == 1 ? "output" : number + 1, name, weight }
                            )
                    )
            );
            DriversFiles.WriteTests(
                context,
                plan,
                [.. tests.Select(pair => ("full", pair.Key, pair.Value)), ("final", plan.Scheme, final)]
            );
            DriversFiles.WriteFit(context, rows, final.Network, full);
            DriversFiles.WriteSensitivities(context, plan, rows, final);
        };
    }

    public Chapter Describe(Study study, RunFiles files) => new DriversChapter(study, files).Write();

    public IEnumerable<string> Summarise(RunFiles files) =>
        DriversFiles
            .Verdicts(files.Sheet("drivers/relevance.csv"))
            .Select(row =>
                FormattableString.Invariant(
                    $"  {row["input"], -24} {100 * row.Number("share"), 5:F1}%  p = {row.Number("p_value"):F3} ({row["resampling"]})"
                )
            )
            .Prepend("Relevance of the inputs:");
}
