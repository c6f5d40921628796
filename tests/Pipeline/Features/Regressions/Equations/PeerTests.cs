namespace EstimationPipeline.Tests.Pipeline;

public sealed class PeerTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("one_sided", "one_sided_hp_cycle(log(gdp), 1600)", 1e-9)]
    [InlineData("hamilton", "hamilton_cycle(log(gdp), 8, 4)", 1e-9)]
    [InlineData("quadratic", "quadratic_cycle(log(gdp))", 1e-9)]
    [InlineData("kalman", "kalman_cycle(log(gdp))", 1e-5)]
    public void Filters_agree_with_statsmodels(string name, string formula, double tolerance)
    {
        workspace.RunUntil("transform", "sample=2001Q4:2019Q4", $"variables.h={formula}").Succeeds();
        Check.Near(
            Workspace.Reference("filters.csv").Numbers(name),
            workspace.Result("transform/variables.csv").Numbers("h"),
            tolerance
        );
    }

    [Fact]
    public void Newey_West_errors_agree_with_statsmodels()
    {
        workspace
            .RunUntil("estimate", "estimation.errors=newey_west", "equations.pi={terms=['pi(-1)','pe(-2)','h(-2)']}")
            .Succeeds();
        Check.Near(
            Workspace.Reference("newey_west.csv").Numbers("std_error"),
            workspace.Result("estimate/coefficients.csv").Numbers("std_error")[..3],
            1e-8
        );
    }

    [Fact]
    public void SUR_agrees_with_systemfit()
    {
        workspace
            .RunUntil(
                "estimate",
                "estimation.method=sur",
                "equations={pi={terms=['const','pi(-1)','h']},h={terms=['const','h(-1)','r(-1)','pi']}}"
            )
            .Succeeds();
        foreach (var column in new[] { "estimate", "std_error" })
        {
            Check.Near(
                Workspace.Reference("systems.csv").Where("method", "sur").Select(row => row.Number(column)),
                workspace.Result("estimate/coefficients.csv").Numbers(column),
                1e-6
            );
        }
    }
}
