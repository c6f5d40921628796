namespace EstimationPipeline.Tests.Pipeline.Features.Posterior;

/// <summary>Inputs whose answer would be wrong, or would ignore part of what was asked.</summary>
public sealed class UnfaithfulAnswerTests : IDisposable
{
    private const string Autoregression =
        "var y; varexo e; parameters rho; rho = 0.5;\nmodel; y - 100 = rho*(y(-1) - 100) + e; end;\nsteady_state_model; y = 100; end;\nshocks; var e = 1; end;\n";
    private const string Backtest = "backtest={ first = '2013Q4', horizon = 1, variables = ['y'] }";
    private const string AtInitialValues = "estimation(mode_compute=0, mh_replic=0";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private Outcome Run(string commands, params string[] sets)
    {
        workspace.Write(
            "studies/m.mod",
            $"{Autoregression}estimated_params; rho, beta_pdf, 0.7, 0.1; end;\nvarobs y;\n{commands}"
        );
        workspace.Write(
            "studies/main.toml",
            "data = '../data/raw'\nsample = '2000Q1:2014Q4'\nseries.s.file = 'gdp_sa.csv'\nvariables.y = 's'\nmodel.file = 'm.mod'"
        );
        return workspace.Run(Workspace.Sets(sets));
    }

    /// <summary>The variance is 1 / (1 - 0.9²).</summary>
    [Theory]
    [InlineData("set_dynare_seed(1)")]
    [InlineData("model_diagnostics(M_, options_,\n oo_)")]
    public void A_call_without_a_semicolon_ends_with_its_line(string call)
    {
        var model = workspace.Write("m.mod", $"{Autoregression}{call}\nrho = 0.9;\nstoch_simul(order=1, irf=0);");
        Workspace.Tool("solve", model, "--out", workspace.Output).Succeeds();
        Check.Near(1 / 0.19, workspace.Result("moments.csv").Numbers("variance")[0], 1e-10);
    }

    [Theory]
    [InlineData($"{AtInitialValues}, loglinear);", "are in logs", Backtest)]
    [InlineData(
        $"{AtInitialValues}, loglinear);",
        "are in logs",
        "forecast.band={ variable = 'y', lower = 95, upper = 105 }"
    )]
    [InlineData(
        $"observation_trends; y (0.5); end;\n{AtInitialValues});",
        "which a window moves",
        Backtest,
        "backtest.window=20"
    )]
    [InlineData($"{AtInitialValues});\nforecast;", "starts from histval")]
    [InlineData($"varexo_det g;\n{AtInitialValues}, forecast=4);", "varexo_det")]
    public void It_is_refused_with_its_cause(string commands, string cause, params string[] sets) =>
        Run(commands, sets).Fails(2, cause);

    /// <summary>
    /// Integrating out a diffuse level whose loading is b divides the likelihood by |b|. A root under 1 bounds it, as does a
    /// loading that stays above zero, and a beta(2.6, 2.6) prior vanishes faster than that.
    /// </summary>
    [Theory]
    [InlineData("1", "b", "uniform_pdf, , , 0, 1", "0")]
    [InlineData("1", "b", "normal_pdf, 0.5, 0.3", "0")]
    [InlineData("1", "(1 - b)", "uniform_pdf, , , 0, 1", "1")]
    [InlineData("0.999", "b", "uniform_pdf, , , 0, 1", null)]
    [InlineData("1", "(b + 0.0001)", "uniform_pdf, , , 0, 1", null)]
    [InlineData("1", "b", "beta_pdf, 0.5, 0.2", null)]
    public void A_posterior_without_finite_mass_is_the_first_finding(
        string root,
        string loading,
        string prior,
        string? spike
    )
    {
        workspace.Write("y.csv", "y\n1\n3\n2\n4\n3\n5\n6\n4\n7\n8\n");
        var model = workspace.Write(
            "m.mod",
            $"var y level; varexo e u; parameters b; b = 0.5;\nmodel(linear); level = {root}*level(-1) + u; y = {loading}*level + e; end;\n"
                + $"shocks; var e = 1; var u = 4; end;\nestimated_params; b, 0.5, , , {prior}; end;\nvarobs y;\n"
                + "estimation(datafile='y.csv', diffuse_filter, mh_replic=0);"
        );
        Workspace.Tool("estimate", model, "--out", workspace.Output).Succeeds();
        Assert.Equal(spike ?? "", workspace.Result("posterior/parameters.csv").Rows[0]["spike"]);
        Assert.Equal(
            spike is not null,
            workspace.Result("report/findings.csv").Rows[0]["en"].Contains($"without limit as b nears {spike},")
        );
    }

    [Fact]
    public void A_backtest_refuses_a_mode_file()
    {
        workspace.Write("studies/found.mat", "# name: xparam1\n# type: matrix\n# rows: 1\n# columns: 1\n 0.6\n");
        Run($"{AtInitialValues}, mode_file=found);", Backtest).Fails(2, "may have seen later data");
    }

    [Fact]
    public void A_change_of_variance_outside_the_sample_draws_a_warning() =>
        Assert.Contains(
            "variance of e lies outside",
            Run($"{AtInitialValues});", "model.variances=[{ shock = 'e', periods = '1990Q1:1991Q4', scale = 10 }]")
                .Succeeds()
                .Error
        );
}
