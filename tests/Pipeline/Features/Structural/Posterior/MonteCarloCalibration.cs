using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Models;
using MathNet.Numerics.Distributions;
using Xunit.Abstractions;

namespace EstimationPipeline.Tests.Pipeline.Features.Posterior;

/// <summary>
/// Simulation-based calibration (Talts and others, 2018): when parameters are drawn from the prior and data from the
/// model, the truth's rank among the posterior's draws is uniform. The simulation uses the model's closed form.
/// </summary>
public class MonteCarloCalibration(ITestOutputHelper output)
{
    private const int Periods = 30;

    private const string Model = """
        var x p; varexo e; parameters rho level;
        model(linear); x = rho*x(-1) + e; p = 0.5*level + 0.5*p(+1) + x; end;
        shocks; var p; stderr 0.5; end;
        estimated_params; stderr e, gamma_pdf, 1, 0.5; rho, uniform_pdf, , , 0, 0.95; level, normal_pdf, 2, 1; end;
        varobs p;
        estimation(mh_replic=1500, mh_nblocks=2, mh_drop=0.3);
        """;

    [Fact]
    public void The_truth_ranks_uniformly_among_the_draws()
    {
        using var workspace = new Workspace();
        var model = ModelStudy.Load(workspace.Write("calibration.mod", Model));
        var ranks = Replications.Run(30, "calibration", random =>
        {
            // A gamma variable of shape 4 is a sum of four exponential ones.
            double[] truth =
            [
                Enumerable.Range(0, 4).Sum(_ => -0.25 * Math.Log(1 - random.Uniform())),
                0.95 * random.Uniform(),
                2 + random.Normal(),
            ];
            var (deviation, rho, level) = (truth[0], truth[1], truth[2]);
            var x = deviation * random.Normal() / Math.Sqrt(1 - rho * rho);
            double[] observed =
            [
                .. random
                    .Normals(Periods, deviation)
                    .Select(shock => level + (x = rho * x + shock) / (1 - 0.5 * rho) + 0.5 * random.Normal()),
            ];
            var estimate = ModelEstimate
                .Seek(
                    model,
                    ModelData.OfTable(model, new([observed], null, [])),
                    Workers.Serial,
                    random,
                    0,
                    model.Initial
                )
                .Sampled(Workers.Serial, random);
            return truth
                .Select((value, index) => estimate.Pooled(index).Average(draw => draw < value ? 1 : 0))
                .ToArray();
        });

        foreach (var (index, unknown) in model.Unknowns.Index())
        {
            var counts = Enumerable
                .Range(0, 5)
                .Select(fifth => ranks.Count(rank => Math.Min(4, (int)(5 * rank[index])) == fifth))
                .ToArray();
            var expected = ranks.Length / 5.0;
            var pValue = 1 - ChiSquared.CDF(4, counts.Sum(count => Math.Pow(count - expected, 2) / expected));
            output.WriteLine(
                FormattableString.Invariant(
                    $"{unknown.Name}: ranks by fifths {string.Join(" ", counts)}, p = {pValue:F3}"
                )
            );
            Assert.True(pValue > 0.003, $"The ranks of {unknown.Name} are not uniform: {string.Join(" ", counts)}.");
        }

        Replications.Report(
            output,
            [
                .. model.Unknowns.Select(
                    (unknown, index) =>
                        Replications.Share(
                            $"{unknown.Name} in its 90% interval",
                            ranks.Select(rank => rank[index] is > 0.05 and < 0.95),
                            0.84,
                            0.96
                        )
                ),
            ]
        );
    }
}
