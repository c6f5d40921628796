using EstimationPipeline.Data;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features.BehaviourFamily;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;
using Xunit.Abstractions;

namespace EstimationPipeline.Tests.Estimation;

/// <summary>Simulated panels of 30 forecasters over 60 months, who enter at different times and skip a fifth of the surveys.</summary>
public class MonteCarloRelevance(ITestOutputHelper output)
{
    private const int Panels = 60;
    private const double LargestSize = 0.12;

    private static readonly DriversPlan Plan = new(
        Study.Parse(
            "simulated.toml",
            """
        sample = "2015-01:2019-12"
        variables = { relevant = "0", irrelevant = "0" }
        panels.answers.file = "none"
        drivers = { panel = "answers", inputs = ["relevant", "irrelevant"], effects = [], hidden = { from = 1, to = 4 }, starts = 3, draws = 199 }
        """u8.ToArray(),
            // A size is judged on many replications, so outside the full study each one does less.
            Replications.IsFull
                ? []
                : ["drivers.hidden=2", "drivers.starts=1", "drivers.draws=39"]
        )
    );

    /// <summary>y = 0.5 y(-1) + cos(relevant) + noise, so the relevant input has no linear effect. The result is by scheme, then input.</summary>
    private static Dictionary<string, bool[]> Rejections(RandomStream random, double commonShock)
    {
        var table = new VariableTable(
            new Sample(Period.Parse("2015-01"), Period.Parse("2019-12")),
            new() { ["relevant"] = random.Normals(60), ["irrelevant"] = random.Normals(60) }
        );
        var common = random.Normals(60, commonShock);
        var answers = new List<PanelEntryRow>();
        for (var unit = 0; unit < 30; unit++)
        {
            var (entry, value) = (random.Below(20), 1.0);
            for (var month = 0; month < 60; month++)
            {
                value =
                    0.5 * value + Math.Cos(table.Columns["relevant"][month]) + common[month] + 0.5 * random.Normal();
                if (month >= entry && random.Uniform() > 0.2)
                    answers.Add(new("answers", $"{unit}", table.Sample.First + month, value));
            }
        }

        var rows = new PanelRows(Plan, table, answers);
        var network = rows.Candidates(Workers.Serial, random.Child(0), Plan.Decay).MinBy(own => own.Trained.Schwarz)!;
        return Plan.Schemes.ToDictionary(
            scheme => scheme,
            scheme =>
                rows.Test(Workers.Serial, random.Child(0), network, scheme) is var tests
                    ? new[] { tests.PValue([1]) <= 0.05, tests.PValue([2]) <= 0.05 }
                    : []
        );
    }

    [Fact]
    public void Every_scheme_keeps_its_size_and_has_power()
    {
        var rejected = Replications.Run(Panels, "relevance", random => Rejections(random, 0));
        Replications.Report(
            output,
            [
                .. Plan.Schemes.SelectMany(scheme =>
                    new[]
                    {
                        Replications.Share(
                            $"Relevant input rejected, resampling {scheme}",
                            rejected.Select(own => own[scheme][0]),
                            0.9,
                            1
                        ),
                        Replications.Share(
                            $"Irrelevant input rejected, resampling {scheme}",
                            rejected.Select(own => own[scheme][1]),
                            0,
                            LargestSize
                        ),
                    }
                ),
            ]
        );
    }

    [Theory]
    [InlineData(3, 8, true)]
    [InlineData(1, 4, true)]
    [InlineData(1, 20, false)]
    public void The_check_of_size_fails_a_test_that_rejects_too_often(int rejections, int outOf, bool fails)
    {
        var rejected = Enumerable.Range(0, Panels).Select(panel => panel < Panels * rejections / outOf);
        Assert.Equal(fails, Replications.Share("", rejected, 0, LargestSize).EndsWith("OUT OF RANGE"));
    }

    [Fact]
    public void When_forecasters_share_shocks_blocks_reject_falsely_least_often()
    {
        // No scheme keeps a size of 5% here. The claim is only that blocks err in a minority of panels, and the others in most.
        var rejected = Replications.Run(16, "common", random => Rejections(random, 0.3));
        Replications.Report(
            output,
            [
                .. Plan.Schemes.Select(scheme =>
                    Replications.Share(
                        $"With common shocks, irrelevant input rejected, resampling {scheme}",
                        rejected.Select(own => own[scheme][1]),
                        scheme == DriversPlan.Blocks ? 0 : 0.5,
                        scheme == DriversPlan.Blocks ? 0.25 : 1
                    )
                ),
            ]
        );
    }
}
