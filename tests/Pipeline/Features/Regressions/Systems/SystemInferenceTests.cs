using EstimationPipeline.Pipeline.Models;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class SystemInferenceTests : IDisposable
{
    private const string Robust = "estimation={errors='newey_west',newey_west_lags=2}";

    private const string Single = """
        [systems.s]
        method = "ols"
        equations.h = "h = a + b*h(-1) + g*r(-1)"
        parameters = ["a", "b", "g"]
        tests = ["b = g = 0"]
        """;

    private const string Pair = """
        [systems.s]
        equations = { pi = "pi = a0 + a1*pi(-1) + a2*h", h = "h = b0 + b1*h(-1) + b2*r(-1) + b3*pi" }
        parameters = ["a0", "a1", "a2", "b0", "b1", "b2", "b3"]
        instruments = ["const", "pi(-1)", "h(-1)", "r(-1)", "c(-1)", "pe(-1)"]
        """;

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private List<SystemEstimateRow> Estimates => workspace.Rows(SystemsFiles.Coefficients);

    [Fact]
    public void OLS_agrees_with_lm_and_sandwich()
    {
        workspace.Estimate(Single).Succeeds();
        Check.Near(Peers.R("ols p_value"), Estimates.Select(row => row.PValue), 1e-8);
        Assert.Contains(
            "estimation.adf_lags has no effect",
            workspace.Estimate(Single, Robust, "estimation.adf_lags=2").Succeeds().Error
        );
        Check.Near(Peers.R("ols newey_west"), Estimates.Select(row => row.StdError), 1e-8);
        Check.Near(Peers.R("robust wald"), [workspace.Rows(SystemsFiles.Tests)[0].Statistic], 1e-6);
    }

    [Fact]
    public void Several_equations_agree_with_the_matrix_formulas()
    {
        workspace.Estimate(Pair, "systems.s.method=2sls").Succeeds();
        Check.Near(
            Peers.Python("separate sargan"),
            workspace.Rows(SystemsFiles.Tests)[1..].Select(row => row.Statistic),
            1e-6
        );
        workspace.Estimate(Pair, Robust).Succeeds();
        Check.Near(Peers.Python("3sls newey_west"), Estimates.Select(row => row.StdError), 1e-7);
        workspace.Estimate(Pair, Robust, "systems.s.method=gmm").Succeeds();
        Check.Near(Peers.Python("system gmm estimate"), Estimates.Select(row => row.Estimate), 1e-7);
        Check.Near(Peers.Python("system gmm std_error"), Estimates.Select(row => row.StdError), 1e-7);
        Check.Near(Peers.Python("system gmm j"), [workspace.Rows(SystemsFiles.Fits)[0].Overidentification], 1e-6);
    }

    [Fact]
    public void A_dummy_in_a_system_keeps_its_classical_error()
    {
        string[] crisis = ["variables.d=dummy('2008Q4')", "systems.s.equations.h=h = a + b*h(-1) + g*d"];
        workspace.Estimate(Single, crisis).Succeeds();
        var classical = Estimates[2].StdError;
        Assert.Contains(
            "Newey-West errors are invalid for g in s.",
            workspace.Estimate(Single, [.. crisis, Robust]).Succeeds().Error
        );
        Assert.Equal(classical, Estimates[2].StdError);
        Assert.Equal("classical", workspace.Rows(SystemsFiles.Tests)[0].Errors);
    }

    [Theory]
    [InlineData("systems.s.tests=['a3 = 0']", "'a3' is not an estimated parameter")]
    [InlineData("systems.s.errors=classical", "GMM always has Newey-West errors")]
    [InlineData("sample=2002Q1:2004Q4", "GMM cannot weigh 12 moments with 11 rows")]
    public void A_fault_is_named(string assignment, string message) =>
        workspace.Estimate(Pair, "systems.s.method=gmm", assignment).Fails(2, message);
}
