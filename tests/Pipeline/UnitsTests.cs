using System.Text;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class UnitsTests
{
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
        Assert.Equal(scale, $"{new Labels(study)["x"].Scale}");
    }
}
