using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Features.Posterior;

public sealed class EstimateCommandTests : IDisposable
{
    private readonly ModelFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_closed_economy_has_the_fit_mode_and_gap_that_Dynare_finds_and_verifies_without_its_files()
    {
        folder.Estimate("closed").Succeeds();
        var (fit, expected) = (folder.Values("posterior/fit.csv", "value"), ModelFolder.Expected("closed.fit.csv"));
        Check.Near(expected["log_likelihood_initial"], fit["log_likelihood_initial"], 1e-6);
        Check.Near(expected["log_posterior_initial"], fit["log_posterior_initial"], 1e-6);
        Check.Near(expected["log_posterior_mode"], fit["log_posterior_mode"], 1e-3);
        Check.Near(expected["log_marginal_laplace"], fit["log_marginal_laplace"], 0.1);
        var modes = folder.Values("posterior/parameters.csv", "mode");
        Assert.Equal(ModelFolder.Expected("closed.mode.csv").Keys, modes.Keys);
        Check.Near(ModelFolder.Expected("closed.mode.csv").Values, modes.Values, 1e-3);
        var gap = folder.Result("smooth/states.csv").Where("variable", "y");
        Assert.Equal(ModelFolder.Expected("closed.smoothed.csv").Keys, gap.Select(row => row["period"]));
        Check.Near(ModelFolder.Expected("closed.smoothed.csv").Values, gap.Select(row => row.Number("smoothed")), 1e-3);
        Assert.DoesNotContain("cannot tell", folder.Text("report/findings.csv"));

        Directory.Delete(folder.PathOf("models"), recursive: true);
        Assert.Contains("posterior: identical", Workspace.Tool("verify", folder.Output).Succeeds().Out);
        var explained = Workspace.Tool("explain", folder.Output, "kappa").Succeeds().Out;
        Assert.All(["gamma (0.1, 0.05)", "file closed_data.csv", "dy, infl, rate"], part =>
            Assert.Contains(part, explained)
        );
    }

    [Fact]
    public void Chains_do_not_depend_on_threads_and_short_ones_are_called_unconverged_in_both_languages()
    {
        folder.Estimate("missing", "--draws", "3000", "--threads", "1").Succeeds();
        var alone = folder.Text("posterior/draws.csv");
        Assert.Contains("The chains have converged", folder.Text("report/report.html"));
        Directory.Move(folder.Output, folder.PathOf("first"));
        folder.Estimate("missing", "--draws", "3000", "--threads", "3").Succeeds();
        Assert.Equal(alone, folder.Text("posterior/draws.csv"));

        var outcome = folder
            .Estimate("missing", "--draws", "40", "--chains", "3", "--set", "language=pt-BR")
            .Succeeds();
        Assert.StartsWith("The chains have not converged", outcome.Out);
        Assert.Contains("As cadeias não convergiram", folder.Text("report/report.html"));
        var moves = Workspace.Tool("diff", folder.PathOf("first"), folder.Output).Succeeds().Out;
        Assert.All(["model.draws: 3000 -> 40", "Posterior means (posterior/parameters.csv):\n"], part =>
            Assert.Contains(part, moves)
        );
    }

    [Fact]
    public void The_report_names_confounded_idle_and_bounded_parameters()
    {
        folder.Change("missing", "mode_compute=0, ", "");
        folder.Change("missing", "parameters rho", "parameters twin idle rho");
        folder.Change("missing", "kappa*x", "twin*kappa*x");
        folder.Change(
            "missing",
            "rho, beta_pdf, 0.6, 0.2;",
            "rho, uniform_pdf, , , 0, 0.4; twin, normal_pdf, 1, 0.2; idle, gamma_pdf, 1, 0.5;"
        );
        var said = folder.Estimate("missing").Succeeds().Out;
        Assert.Contains("The data cannot tell twin and kappa apart", said);
        Assert.Contains("nothing about idle: the posterior is the prior", said);
        Assert.Contains("The mode is on a bound for rho (upper, 0.4)", said);
    }

    [Fact]
    public void A_start_with_no_solution_is_left_by_the_search()
    {
        folder.Change("likelihood", "rho, 0.5, 0, 0.99", "rho, 1.4, 0, 1.5");
        Assert.Contains("at the initial values. The search found", folder.Estimate("likelihood").Succeeds().Error);
        Check.Near(
            ModelFolder.Expected("likelihood.expected.csv")["fit log_posterior_mode"],
            folder.Values("posterior/fit.csv", "value")["log_likelihood_mode"],
            1e-5
        );

        // Dynare prints these to four places.
        Check.Near(
            [0.0642, 0.1259, 0.0822, 0.0656, 0.1834],
            folder.Values("posterior/parameters.csv", "std_dev").Values,
            2e-4
        );
    }

    [Theory]
    [InlineData("missing", "varobs y p;", "varobs y p z;", "'z' is missing from the data")]
    [InlineData("missing", "var ex; stderr 1;", "", "more observed variables than shocks: 2, against 1")]
    [InlineData(
        "missing",
        "beta_pdf, 0.6, 0.2",
        "beta_pdf, 0.6, 0.5",
        "missing.mod:15: the beta prior of rho cannot have a mean of 0.6 and a standard deviation of 0.5"
    )]
    [InlineData("diffuse_start", "diffuse_filter, ", "", "unit root, so the filter cannot have a stationary start")]
    [InlineData(
        "likelihood",
        "rho, 0.5, 0, 0.99",
        "rho, 1.4, 1.2, 1.5",
        "a search found no values at which the model has a stable solution"
    )]
    [InlineData("missing", "kappa, 0.25;", "kappa, -1;", "kappa starts at -1, outside")]
    [InlineData("missing", "kappa, gamma_pdf, 0.3, 0.1", "kappa, 0.3", "kappa has no prior, while other")]
    [InlineData("missing", "pbar, normal_pdf", "pbr, normal_pdf", "'pbr' is not a declared parameter")]
    [InlineData("missing", "presample=2", "dsge_var=0.5", "the option dsge_var could change the results")]
    [InlineData("missing", "presample=2", "lik_init=4", "lik_init=4 is not supported")]
    [InlineData("missing", "nobs=57", "nobs=[40:57]", "nobs=[40:57] is not supported")]
    [InlineData("missing", "nobs=57", "nobs=59", "the data have 60 rows")]
    [InlineData("missing", "presample=2", "presample=57", "leaves none of the 57 periods")]
    [InlineData("missing", "presample=2", "prefilter=1", "steady state of 'p' is not zero")]
    [InlineData("missing", "gaps.csv", "absent.csv", "'absent.csv' is not beside the model")]
    [InlineData("missing", "presample=2", "mode_file=absent", "'absent.mat' is not beside")]
    [InlineData("missing", "stderr ez, inv", "stderr z, inv", "'z' is not in varobs")]
    [InlineData("variances", "periods 21 35:38", "periods 21 21:38", "changed twice in one period")]
    public void Bad_input_is_refused_with_its_cause(string model, string old, string replacement, string cause)
    {
        folder.Change(model, old, replacement);
        folder.Estimate(model).Fails(2, cause);
    }

    [Fact]
    public void A_mode_file_is_matched_by_name_and_other_data_can_be_named()
    {
        static string Text(string name) =>
            $"# name: <cell-element>\n# type: sq_string\n# elements: 1\n# length: {name.Length}\n{name}\n\n";
        folder.Write(
            "models/saved.mat",
            "# Created by Octave\n# name: xparam1\n# type: matrix\n# rows: 4\n# columns: 1\n 1.9\n 0.55\n 0.35\n 0.45\n\n"
                + $"# name: parameter_names\n# type: cell\n# rows: 4\n# columns: 1\n{Text("pbar")}{Text("rho")}{Text("kappa")}{Text("SE_ez")}"
        );
        folder.Change("missing", "presample=2", "mode_file=saved");
        File.Move(folder.PathOf("models/gaps.csv"), folder.PathOf("other.csv"));
        folder.Estimate("missing", "--data", folder.PathOf("other.csv")).Succeeds();
        Assert.Equal([0.45, 0.55, 0.35, 1.9], folder.Values("posterior/parameters.csv", "mode").Values);
        Assert.DoesNotContain(folder.PathOf(""), folder.Text(Manifest.FileName));
    }

    [Theory]
    [InlineData("closed")]
    [InlineData("measurement")]
    [InlineData("variances")]
    [InlineData("diffuse_start")]
    [InlineData("priors")]
    public void An_evaluation_allocates_nothing(string name)
    {
        var model = ModelStudy.Load(Workspace.ReferenceFile($"estimation/{name}.mod"));
        var (posterior, point) = (
            new EstimationPipeline.Estimation.LogPosterior(model.Target(model.ReadDataFile())),
            model.Initial
        );
        var first = posterior.At(point);
        point[0] *= 1.01;
        var before = GC.GetAllocatedBytesForCurrentThread();
        var second = posterior.At(point);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
        Assert.InRange(Math.Abs(first - second), 1e-6, 10);
    }
}
