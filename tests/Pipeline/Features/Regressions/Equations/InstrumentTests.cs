using EstimationPipeline.Pipeline.Models;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class InstrumentTests : IDisposable
{
    private const string Hybrid = """
        [equations.pi]
        terms = ["const", "pi(+1)", "pi(-1)", "h"]
        instruments = ["pi(-1)", "pi(-2)", "pe(-1)", "h(-1)", "r(-1)"]

        """;

    private const string Crisis = "dummies = ['2002Q4']\n";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private List<CoefficientRow> Estimates => workspace.Rows(EstimateFiles.Coefficients);

    private List<HypothesisRow> Tests => workspace.Rows(EstimateFiles.Tests);

    [Fact]
    public void Two_stages_agree_with_gretl()
    {
        workspace.Estimate(Hybrid + Crisis).Succeeds();
        Check.Near(Peers.Gretl("2sls estimate"), Estimates.Select(row => row.Estimate), 1e-8);
        Check.Near(Peers.Gretl("2sls std_error"), Estimates.Select(row => row.StdError), 1e-8);
        Check.Near(Peers.Gretl("sargan"), [Tests[0].Statistic, Tests[0].PValue], 1e-7);
        Assert.Equal(["pi(+1)", "h"], workspace.Rows(EstimateFiles.FirstStages).Select(row => row.Regressor));

        // The dummy keeps its classical error.
        workspace.Estimate(Hybrid + Crisis, "estimation={errors='newey_west',newey_west_lags=2}").Succeeds();
        Check.Near(
            [.. Peers.Gretl("2sls newey_west")[..^1], Peers.Gretl("2sls std_error")[^1]],
            Estimates.Select(row => row.StdError),
            1e-8
        );
        Check.Near(Peers.Python("gmm with dummy j"), [Tests[1].Statistic, Tests[1].PValue], 1e-6);
    }

    [Theory]
    [InlineData("gmm", "")]
    [InlineData("gmm with dummy", Crisis)]
    public void GMM_agrees_with_statsmodels(string name, string dummies)
    {
        workspace.Estimate(Hybrid + dummies, "estimation={method='gmm',newey_west_lags=2}").Succeeds();
        Check.Near(Peers.Python($"{name} estimate"), Estimates[..4].Select(row => row.Estimate), 1e-7);
        Check.Near(Peers.Python($"{name} std_error"), Estimates[..4].Select(row => row.StdError), 1e-7);
        Check.Near(Peers.Python($"{name} j"), [Tests[0].Statistic, Tests[0].PValue], 1e-6);
    }

    [Fact]
    public void Instrumented_and_restricted_estimates_reach_the_policy_stage()
    {
        workspace
            .RunUntil(
                "policy",
                "equations.pi.method=gmm",
                "equations.pi.restrictions=['pi(-1) + pi(-2) + pe(-2) = 1']",
                "equations.pi.instruments=['pi(-2)','pi(-3)','pe(-1)','pe(-2)','h(-2)','dc(-1)']"
            )
            .Succeeds();
        var state = workspace.Result("policy/state_space.csv").Rows[0];
        Check.Near(Estimates[0].Estimate, state.Number("pi"), 1e-12);
        Check.Near(1, state.Number("pi") + state.Number("pi(-1)") + state.Number("pe(-1)"), 1e-12);
    }

    [Theory]
    [InlineData(
        "equations.pi.instruments=['pi(-1)','h(-1)']",
        "4 coefficients are not identified by its 3 instruments"
    )]
    [InlineData(
        "equations.pi.instruments=['pi(-1)','i(-1)','pe(-1)','r(-1)']",
        "i(-1), pe(-1) and r(-1) are collinear"
    )]
    [InlineData("equations.pi.instruments=['pi(+2)']", "is a lead")]
    [InlineData("equations.pi={terms=['pi(+1)']}", "An equation with a lead needs instruments")]
    [InlineData("equations.pi={terms=['h'],method='gmm'}", "needs instruments")]
    [InlineData("equations.pi.method=ols", "uses no instruments")]
    [InlineData("estimation.method=sur", "without instruments")]
    [InlineData("equations.pi.newey_west_lags=2", "needs errors")]
    [InlineData("sample=2002Q1:2004Q1", "too few rows")]
    public void A_fault_is_named(string assignment, string message) =>
        workspace.Estimate(Hybrid, assignment).Fails(2, "equations.pi", message);
}
