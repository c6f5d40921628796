using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Models;
using Xunit.Abstractions;

namespace EstimationPipeline.Tests.Policy;

/// <summary>The posterior on 100 quarters simulated under discretion, with priors that are not centred on the truth.</summary>
public class MonteCarloWeights(ITestOutputHelper output)
{
    private const int Quarters = 100;

    private static readonly Dictionary<string, double> Truth = new() { ["wy"] = 0.25, ["wdi"] = 2 };

    [Fact]
    public void Intervals_of_90_percent_cover_the_weights()
    {
        using var workspace = new Workspace();
        var model = ModelStudy.Load(workspace.Write("m.mod", PlannedEconomy.Model), "model.draws=2000");
        var covered = Replications.Run(24, "weights", random =>
        {
            var values = Dense
                .ofColumns(PlannedEconomy.Simulate(random, Quarters, Truth["wy"], Truth["wdi"]))
                .Transpose()
                .ToArray();
            var data = new ModelData(new Observations(values, Start.Stationary, 0, []), null, 1, []);
            var estimate = ModelEstimate
                .Seek(model, data, Workers.Serial, random, 1, model.Initial)
                .Sampled(Workers.Serial, random);
            return Truth.ToDictionary(
                weight => weight.Key,
                weight =>
                    Marginals.ofDraws(
                        0.9,
                        estimate.Chains(Array.FindIndex(model.Unknowns, unknown => unknown.Name == weight.Key))
                    )
                        is var found
                    && found.Lower <= weight.Value
                    && weight.Value <= found.Upper
            );
        });
        Replications.Report(
            output,
            [
                .. Truth.Keys.Select(name =>
                    Replications.Share($"Coverage of {name}", covered.Select(hits => hits[name]), 0.8, 0.97)
                ),
            ]
        );
    }
}
