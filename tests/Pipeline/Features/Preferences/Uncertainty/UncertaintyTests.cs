using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class UncertaintyTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_variant_equals_a_run_with_that_setting()
    {
        workspace.RunUntil("variants", "variants.fixed.set='calibration.discount=0.98'").Succeeds();
        var expected = Workspace.Reference("meirelles_discount_profile.csv").Where("discount", "0.98")[0];
        Check.Near(
            expected.Numbers(..),
            workspace
                .Result("variants/preferences.csv")
                .Where("variant", "fixed")
                .Take(5)
                .Select(row => row.Number("value")),
            1e-4
        );
    }

    [Fact]
    public void The_current_study_runs_to_the_last_quarter_and_admits_what_it_cannot_tell()
    {
        var run = BundledRun.Of("current");
        Assert.Equal("2026Q2", run.Result("transform/variables.csv").Rows[^1]["period"]);
        Assert.Equal(
            ["Fraga", "Goldfajn", "Galípolo"],
            run.Result("periods/spans.csv").Where("status", "too_few_rows").Select(row => row["name"])
        );
        Assert.Equal("2026Q2", run.Result("periods/rolling.csv").Rows[^1]["period"]);
        Assert.Contains("the weights are not identified", run.Result("report/findings.csv").Rows[0]["en"]);
        Assert.Contains("bcb_preferences.toml", run.Text("report/report.html"));

        // Hamilton's filter loses eight rows. NumPy gives the baseline 0.768 on the rest.
        var hamilton = run.Result("variants/same_rows.csv").Where("variant", "hamilton")[0];
        Check.Near([87, 0.796, 0.768], hamilton.Numbers(1..), 5e-4);
        Assert.All(run.Result("project/projections.csv").Where("variable", "target"), row =>
            Check.Near(3, row.Number("projected"), 1e-10)
        );
    }

    [Theory]
    [InlineData("seed=1", "With about the same fit")]
    [InlineData("bootstrap.draws=19", "With 90% confidence")]
    public void A_target_that_the_data_leave_free_is_the_first_thing_said(string setting, string basis)
    {
        var outcome = workspace
            .Run(
                Workspace.Sets(
                    "calibration={discount=0.98,profile=[0.98],islands=1}",
                    "policy.implicit_target={term='h',range=[-0.001,0.001]}",
                    "projection=false",
                    setting
                )
            )
            .Succeeds();
        var verdict = $"The implicit target is not identified. {basis}";
        Assert.InRange(
            outcome.Out.IndexOf(verdict, StringComparison.Ordinal),
            0,
            outcome.Out.IndexOf("Preferences:", StringComparison.Ordinal)
        );
        var findings = workspace.Result("report/findings.csv").Rows.Select(row => row["en"]);
        Assert.Single(findings.TakeWhile(text => text.Contains("not identified")), text =>
            text.StartsWith(verdict, StringComparison.Ordinal)
        );
    }

    [Fact]
    public void The_bootstrap_re_estimates_by_instruments()
    {
        double[] Draws(string method, string instruments)
        {
            workspace
                .RunUntil(
                    "bootstrap",
                    $"equations={{pi={{terms=['pi(-1)','h(-1)']{instruments}}},h={{terms=['h(-1)','i(-1)']{instruments}}}}}",
                    $"estimation.method={method}",
                    "calibration={discount=0.9,profile=[0.9],islands=1}",
                    "bootstrap.draws=19"
                )
                .Succeeds();
            return workspace
                .Result("bootstrap/systems.csv")
                .Where("state", "pi")
                .Select(row => row.Number("h"))
                .ToArray();
        }

        // Terms that are among their own instruments make 2SLS least squares, draw by draw.
        const string own = ",instruments=['pi(-1)','h(-1)','i(-1)']";
        var plain = Draws("ols", "");
        Check.Near(plain, Draws("2sls", own), 1e-9);
        Assert.NotEqual(plain[0], Draws("gmm", own)[0], 1e-6);
    }

    [Fact]
    public void Intervals_follow_Efrons_formula()
    {
        // With a sixth of the draws below the estimate, z = -0.967, and the lower end moves to Φ(2z - 1.645).
        double[] draws = [.. Enumerable.Range(0, 60_001).Select(index => index / 60_000.0)];
        var (centred, skewed) = (Resampling.interval(0.9, 0.5, draws), Resampling.interval(0.9, 1 / 6.0, draws));
        Check.Near([0.05, 0.95, 0.000172, 0.95], [centred.Item1, centred.Item2, skewed.Item1, skewed.Item2], 1e-4);
    }

    [Fact]
    public void Signs_change_only_between_blocks()
    {
        var signs = Resampling.blockSigns(new RandomStream(1), 4, 400);
        Assert.Single(Enumerable.Range(1, 399).Where(row => signs[row] != signs[row - 1]).DistinctBy(row => row % 4));
    }
}
