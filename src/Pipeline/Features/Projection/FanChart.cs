using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Quantiles of projected paths when past shocks recur and, after a bootstrap, when the parameters vary too.</summary>
internal static class FanChart
{
    private static readonly double[] Probabilities = [0.05, 0.25, 0.5, 0.75, 0.95];

    public static void Write(
        StageContext context,
        PolicyFiles model,
        double[] rule,
        double[] prescribed,
        int horizon,
        int paths,
        Labels labels
    )
    {
        var shocks = Shocks(context.Files, model, rule);
        (string Name, (Economy Economy, double[] Rule)[] Systems)[] sources =
        [
            ("shocks", [(model.Economy, rule)]),
            ("shocks_and_parameters", BootstrapStage.ReadDraws(context.Files, model.Economy)),
        ];
        var random = context.Random;
        context.Write(
            "fan.csv",
            ["uncertainty", "variable", "period", .. Probabilities.Select(probability => $"q{100 * probability:00}")],
            sources
                .Where(source => source.Systems.Length > 0)
                .SelectMany(source =>
                {
                    var simulated = context.Workers.Map("fan chart", paths, index =>
                    {
                        var (stream, (economy, coefficients)) = (
                            random.Child(index),
                            source.Systems[index % source.Systems.Length]
                        );
                        double[][] drawn =
                        [
                            .. Enumerable.Range(0, horizon).Select(_ => shocks[stream.Below(shocks.Length)]),
                        ];
                        return ProjectStage
                            .Variables(
                                economy,
                                model.Instrument,
                                Projection.simulate(
                                    economy,
                                    coefficients,
                                    model.Evidence.States[^1],
                                    prescribed,
                                    drawn,
                                    horizon
                                )
                            )
                            .ToArray();
                    });
                    return simulated[0]
                        .SelectMany(
                            (variable, place) =>
                                Enumerable
                                    .Range(1, horizon)
                                    .Select(step =>
                                        (object?[])
                                            [
                                                source.Name,
                                                variable.Name,
                                                model.Periods[^1] + step,
                                                .. Resampling
                                                    .quantiles(
                                                        Probabilities,
                                                        Array.ConvertAll(simulated, path => path[place].Values[step])
                                                    )
                                                    .Select(labels[variable.Name].Natural)
                                                    .Boxed(),
                                            ]
                                    )
                        );
                })
        );
    }

    /// <summary>Each period's residuals, then the bank's departure from the rule, all centred.</summary>
    private static double[][] Shocks(RunFiles files, PolicyFiles model, double[] rule)
    {
        var rows = files
            .Sheet(PolicyFiles.ShocksFile)
            .Rows.Select(row => (Row: row, Place: Array.IndexOf(model.Periods, row.Period)))
            .Where(item => item.Place >= 0)
            .Select(item =>
                (double[])
                    [
                        .. item.Row.Numbers(1..),
                        model.Evidence.Instrument[item.Place] - Dense.dot(rule, model.Evidence.States[item.Place]),
                    ]
            )
            .ToArray();
        var means = rows[0].Select((_, column) => rows.Average(row => row[column])).ToArray();
        return [.. rows.Select(row => row.Zip(means, (value, mean) => value - mean).ToArray())];
    }
}
