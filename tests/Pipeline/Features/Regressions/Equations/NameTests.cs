namespace EstimationPipeline.Tests.Pipeline;

/// <summary>A name that is also a column of ours, or a word of ours, changes no number.</summary>
public sealed class NameTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("period", "n")]
    [InlineData("value", "run")]
    [InlineData("state", "discount")]
    [InlineData("dummy", "estimate")]
    [InlineData("series", "period")]
    public void Any_name_serves_for_a_variable_or_a_coefficient(string variable, string coefficient)
    {
        workspace.Write(
            "studies/main.toml",
            $$"""
            data = "../data/raw"
            sample = "2001Q3:2010Q2"
            series.{{variable}} = { file = "gdp_sa.csv" }
            variables.{{variable}} = "hp_cycle(log({{variable}}), 1600)"
            equations.{{variable}}.terms = ["{{variable}}(-1)"]
            [systems.s]
            method = "ols"
            equations.only = "{{variable}} = {{coefficient}}*{{variable}}(-1)"
            parameters = ["{{coefficient}}"]
            """
        );
        workspace.Run().Succeeds();

        // The slope through the origin, on the gap that statsmodels computed.
        var gap = Workspace.Reference("meirelles_variables.csv").Numbers("h");
        var slope = gap.Zip(gap[1..], (before, now) => before * now).Sum() / gap[..^1].Sum(value => value * value);
        Check.Near([slope], workspace.Result("estimate/coefficients.csv").Numbers("estimate"), 1e-8);
        Check.Near([slope], workspace.Result("systems/coefficients.csv").Numbers("estimate"), 1e-8);
        Assert.Distinct(workspace.Result("transform/variables.csv").Columns);
        foreach (var subject in new[] { $"{variable}.{variable}(-1)", $"s.{coefficient}" })
            Assert.Contains("36 values", Workspace.Tool("explain", workspace.Output, subject).Succeeds().Out);
    }
}
