using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Pipeline.Features.Weights;

public sealed class WeightsTests : IDisposable
{
    private readonly Workspace workspace = new();

    /// <summary>Simulated data: 80 quarters with a weight of 0.25 on the gap, and 80 with a weight of 2.</summary>
    public WeightsTests()
    {
        var random = new RandomStream(1);
        double[][] rows =
        [
            .. PlannedEconomy.Simulate(random, 80, 0.25, 2),
            .. PlannedEconomy.Simulate(random, 80, 2, 2),
        ];
        var lines = rows.Select(
            (row, index) =>
                FormattableString.Invariant($"{1980 + index / 4}Q{index % 4 + 1},{row[0]:F6},{row[1]:F6},{row[2]:F6}")
        );
        workspace.Write("studies/simulated.csv", string.Join('\n', lines.Prepend("date,gap,inflation,rate")));
        workspace.Write("studies/m.mod", PlannedEconomy.Model);
        workspace.Write(
            "studies/main.toml",
            """
            data = "."
            sample = "1980Q1:2019Q4"
            series.gap = { file = "simulated.csv", column = "gap" }
            series.inflation = { file = "simulated.csv", column = "inflation" }
            series.rate = { file = "simulated.csv", column = "rate" }
            variables = { y = "gap", p = "inflation", i = "rate" }
            labels.wy = { name = "weight on the gap" }
            model = { file = "m.mod", draws = 0, presample = 2 }
            sensitivity.variants.taylor = { title = "Taylor", set = ["model.define.taylor=true"] }
            """
        );
    }

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_change_of_weights_is_found_between_spans()
    {
        workspace
            .RunUntil(
                "weights",
                "weights={draws=1000,also=['stderr(ei)'],periods={early='1980Q1:1999Q4',late='2000Q3:',before='1970Q1:1975Q4'}}"
            )
            .Succeeds();
        var rows = workspace.Result("weights/weights.csv").Where("parameter", "wy");
        Assert.Equal(["all", "early", "late"], rows.Select(row => row["span"]));
        Assert.Equal(["1980Q3", "2000Q3"], rows[1..].Select(row => row["first"]));
        Assert.True(rows[1].Number("upper") < 0.7 && rows[2].Number("lower") > 0.7);
        Assert.Contains("before is left out", workspace.Text("weights/warnings.csv"));
    }

    [Fact]
    public void Tracking_a_variable_that_no_weight_moves_gives_a_verdict_and_no_weights()
    {
        workspace.Write(
            "studies/m.mod",
            "var noise;\n"
                + PlannedEconomy.Model.Replace("model(linear);", "model(linear);\nnoise = 0.5*noise(-1) + eg;")
        );
        var outcome = workspace
            .Run(Workspace.Sets("sample=1980Q1:1999Q4", "weights={tracking={variable='noise',runs=1}}"))
            .Succeeds();
        Assert.Contains("No weight moves the path of noise", outcome.Error);
        Assert.DoesNotContain("finds these weights", workspace.Text("report/findings.csv"));
    }

    [Fact]
    public void On_data_from_one_loss_tracking_finds_it_and_a_Taylor_rule_fits_worse()
    {
        workspace
            .Run(Workspace.Sets("sample=1980Q1:1999Q4", "weights={regimes=['taylor'],tracking={variable='i',runs=1}}"))
            .Succeeds();
        var runs = workspace.Result("weights/tracking.csv").Rows;
        Check.Near(0.25, runs[0].Number("wy"), 0.1);
        Check.Near(2, runs[0].Number("wdi"), 0.6);

        // What is left is the policy shock, whose variance is 0.01.
        Check.Near(0.01, runs[0].Number("msd"), 0.004);
        Assert.True(runs[0].Number("msd") <= runs[1].Number("msd"));
        Assert.Contains("“Taylor” fits worse", workspace.Text("report/findings.csv"));
    }

    /// <summary>With 160 periods both posteriors are nearly normal, so Laplace's figure checks that of the chains.</summary>
    [Fact]
    public void Regimes_are_compared_by_their_chains_when_both_have_them()
    {
        workspace
            .Run(
                Workspace.Sets(
                    "model.draws=2000",
                    "sensitivity.variants.taylor.sampled=true",
                    "weights.regimes=['taylor']"
                )
            )
            .Succeeds();
        var fits = workspace.Result("sensitivity/fit.csv");
        var marginals = fits.Numbers("log_marginal");
        Check.Near(fits.Numbers("log_marginal_laplace"), marginals, 0.5);
        Assert.All(fits.Numbers("rhat"), rhat => Assert.InRange(rhat, 0.99, 1.05));
        Assert.Matches(
            FormattableString.Invariant(
                $"one's chains: “Taylor” fits [a-z ]+ .{marginals[1] - marginals[0]:[+]0.0;-0.0}"
            ),
            workspace.Text("report/findings.csv")
        );
    }

    [Theory]
    [InlineData("sensitivity.variants.taylor.set=['model.draws=500']", "Add sampled = true")]
    [InlineData("weights.regimes=['other']", "taylor")]
    [InlineData("weights.draws=1000", "applies to the estimates by period")]
    [InlineData("weights.periods.all='1980Q1:'", "stands for the whole sample")]
    public void Bad_settings_are_refused(string setting, string message) =>
        workspace.RunUntil("weights", setting).Fails(2, message);
}
