using System.Text;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class UnitsTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("log(1 + s / 100)", "LogPercent")]
    [InlineData("log(1 + 0.01 * s)", "LogPercent")]
    [InlineData("log((100 + mean(s)) / 100)", "LogPercent")]
    [InlineData("log(share + 1)", "LogPercent")]
    [InlineData("4 * sum(log(1 + s / 100))", "LogPercent")]
    [InlineData("diff(log(s)) * 12", "LogPercent")]
    [InlineData("0.01 * s", "Fraction")]
    [InlineData("share / 12", "Fraction")]
    [InlineData("log(1 + s)", "Log")]
    [InlineData("100 * diff(log(s))", "None")]
    [InlineData("4 * log(s)", "None")]
    [InlineData("s * share", "None")]
    public void A_scale_is_read_off_a_formula_however_it_is_spelt(string formula, string scale)
    {
        var study = Study.Parse(
            "t.toml",
            Encoding.UTF8.GetBytes($"series.s = {{}}\nvariables = {{ share = 's / 100', x = '{formula}' }}"),
            []
        );
        Assert.Equal(scale, $"{new Labels(study, new Definitions(study))["x"].Scale}");
    }

    [Theory]
    [InlineData("policy.loss=['pi - 4.5', 'h', 'di']", "policy.loss=['pi - 0.045', 'h', 'di']", "has a target of 4.5")]
    [InlineData("variables.i=mean(selic)", "variables.i=mean(selic) / 100", "seems to be in percent")]
    [InlineData(
        "projection.scenarios.cut={rate=[0.09]}",
        "projection.scenarios.cut={rate=[9]}",
        "sets the rate to 0.09"
    )]
    [InlineData("projection.scenarios.cut={rate=[900]}", "projection.scenarios.cut={hold=2}", "sets the rate to 900")]
    public void A_number_in_the_wrong_units_draws_a_warning(string wrong, string right, string warning)
    {
        string[] others = ["calibration=false", "policy.preferences={own={discount=0.9,weights=[1,1,1]}}"];
        Assert.Contains(warning, workspace.RunUntil("project", [.. others, wrong]).Succeeds().Error);
        Assert.DoesNotContain(warning[..14], workspace.RunUntil("project", [.. others, right]).Succeeds().Error);
    }

    [Fact]
    public void A_tiny_weight_that_shapes_the_rule_is_not_shown_as_zero()
    {
        // Smoothing in units a million times as large needs 1e-12 times the weight: 0.4366 / 0.5634 of that, as in SciPy.
        var outcome = workspace
            .Run(
                Workspace.Sets("policy.loss=['pi', '1000000 * di']", "calibration.discount=0.9885", "projection=false")
            )
            .Succeeds();
        Assert.Contains("is tiny but shapes the rule", outcome.Error);
        Assert.DoesNotContain("bound of zero", outcome.Error);
        Assert.Matches(@"weight on 1000000 \* di +7\.7\de-13", outcome.Out);
        Assert.Contains("under 1% on 1000000 * di", workspace.Text("report/report.html"));
    }
}
