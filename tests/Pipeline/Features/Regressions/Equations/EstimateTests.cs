namespace EstimationPipeline.Tests.Pipeline;

public sealed class EstimateTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("plain", "")]
    [InlineData("intercept", "'const',")]
    public void Measures_of_fit_agree_with_statsmodels(string name, string intercept)
    {
        workspace
            .RunUntil("estimate", $"equations.pi.terms=[{intercept}'pi(-1)','pi(-2)','pe(-2)','h(-2)','dc(-1)']")
            .Succeeds();
        var reference = Workspace.Reference("regression.csv");
        foreach (var measure in new[] { "r_squared", "f", "aic", "sic", "condition_number" })
        {
            Check.Relative(
                reference.Value($"{name} {measure}"),
                workspace.Result("estimate/fit.csv").Rows[0].Number(measure),
                1e-8
            );
        }

        Check.Near(
            reference.Value($"{name} p_value"),
            workspace.Result("estimate/coefficients.csv").Where("term", "h(-2)")[0].Number("p_value"),
            1e-8
        );
        Check.Near(
            reference.Value($"{name} upper"),
            workspace.Result("estimate/fitted.csv").Where("equation", "pi")[^1].Number("upper"),
            1e-8
        );
    }

    [Theory]
    [InlineData("sic", true)]
    [InlineData("aic", false)]
    [InlineData("out_of_sample", true)]
    public void Lag_search_agrees_with_a_statsmodels_loop(string criterion, bool adopt)
    {
        workspace
            .RunUntil(
                "estimate",
                $"equations.pi.search={{variables=['pi','pe','h','dc'],criterion='{criterion}',adopt={(adopt ? "true" : "false")}}}"
            )
            .Succeeds();
        var expected = Workspace
            .Reference("regression.csv")
            .Rows.Where(row => row["name"].StartsWith($"search {criterion}:"))
            .ToArray();
        var found = workspace.Result("estimate/lag_search.csv").Rows;
        Assert.Equal(expected.Select(row => row["name"].Split(": ")[1]), found.Take(5).Select(row => row["terms"]));
        Check.Near(expected.Select(row => row.Number("value")), found.Take(5).Select(row => row.Number("score")), 1e-8);
        var fitted = workspace
            .Result("estimate/coefficients.csv")
            .Where("equation", "pi")
            .Select(row => row["term"])
            .SkipLast(2);
        Assert.Equal(adopt ? found[0]["terms"] : "pi(-1) pi(-2) pe(-2) h(-2) dc(-1)", string.Join(" ", fitted));
    }

    [Fact]
    public void A_dummy_outside_the_rows_is_dropped_with_a_note()
    {
        Assert.Contains(
            "dropped: 2002Q4 and 2003Q1",
            workspace.RunUntil("estimate", "sample=2004Q1:2012Q4").Succeeds().Error
        );
        Assert.Empty(workspace.Result("estimate/coefficients.csv").Where("term", "dummy(2002Q4)"));
    }

    [Fact]
    public void A_dummy_that_is_always_on_gives_way_to_the_intercept()
    {
        workspace.RunUntil("estimate", "equations.h={terms=['const','h(-1)'],dummies=['1999Q1:']}").Succeeds();
        Assert.Equal(
            ["const", "h(-1)"],
            workspace.Result("estimate/coefficients.csv").Where("equation", "h").Select(row => row["term"])
        );
    }
}
