using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Models;

namespace EstimationPipeline.Tests.Pipeline.Features.Posterior;

/// <summary>Needs a published model, which is not in the repository.</summary>
internal sealed class ModelsFactAttribute : FactAttribute
{
    public ModelsFactAttribute() =>
        Skip = SmetsWouters is null ? "MODELS names no folder that holds Smets_Wouters_2007.mod." : null;

    public static string? SmetsWouters { get; } =
        Environment.GetEnvironmentVariable("MODELS") is { } folder && Directory.Exists(folder)
            ? Directory.GetFiles(folder, "Smets_Wouters_2007.mod", SearchOption.AllDirectories).FirstOrDefault()
            : null;
}

public class DynareEstimationTests
{
    public static TheoryData<string> Models =>
        [
            .. Directory
                .GetFiles(Workspace.ReferenceFile("estimation"), "*.expected.csv")
                .Select(file => Path.GetFileName(file).Split('.')[0])
                .Order(),
        ];

    [Fact]
    public void A_solution_after_estimation_has_the_variances_at_the_estimate()
    {
        using var workspace = new Workspace();
        var outcome = Workspace.Tool(
            "solve",
            Workspace.ReferenceFile("models/estimation_then_simul.mod"),
            "--out",
            workspace.Output
        );
        Assert.Contains("solved at the mode: ru = ", outcome.Succeeds().Error);
        Check.Near(
            Workspace.Reference("models/estimation_then_simul.expected.csv").Numbers("variance"),
            workspace.Result("moments.csv").Numbers("variance"),
            1e-4
        );
    }

    [Fact]
    public void Chains_under_solve_follow_the_seed_and_not_the_threads()
    {
        using var workspace = new Workspace();
        workspace.Write("data.csv", "y\n0.5\n0.9\n0.2\n-0.4\n-0.8\n-0.1\n0.3\n0.7\n");
        const string Calibrated = """
            var y; varexo e; parameters rho; rho = 0.5;
            model(linear); y = rho*y(-1) + e; end;
            shocks; var e; stderr 1; end;

            """;
        var model = workspace.Write(
            "ar.mod",
            Calibrated
                + "varobs y; estimated_params; rho, beta_pdf, 0.5, 0.2; end;\nestimation(datafile='data.csv', mh_replic=600);\nstoch_simul(irf=0);"
        );
        double Variance(params string[] options)
        {
            Workspace.Tool(["solve", model, "--out", workspace.Output, .. options]).Succeeds();
            return workspace.Result("moments.csv").Numbers("variance")[0];
        }

        var seeded = Variance("--seed", "7", "--threads", "1");
        Assert.Equal(seeded, Variance("--seed", "7", "--threads", "2"));
        Assert.NotEqual(seeded, Variance());

        // The variance of an AR(1), at the mean of the chains that `estimate` draws with that seed.
        Workspace.Tool("estimate", model, "--seed", "7", "--out", workspace.PathOf("out/run")).Succeeds();
        var mean = workspace.Result("run/posterior/parameters.csv").Numbers("mean")[0];
        Check.Near(1 / (1 - mean * mean), seeded, 1e-10);
        Workspace
            .Tool("solve", workspace.Write("plain.mod", Calibrated), "--seed", "7")
            .Fails(2, "--seed has no effect");
    }

    [Fact]
    public void The_search_passes_the_point_where_the_default_of_Dynare_stops()
    {
        var model = ModelStudy.Load(Workspace.ReferenceFile("estimation/flat_priors.mod"));
        var mode = ModelEstimate.AtMode(model, model.ReadDataFile(), Workers.Serial, new(1)).Mode;
        Assert.True(
            mode.LogPosterior > ModelFolder.Expected("flat_priors.expected.csv")["fit log_posterior_mode"] + 22
        );
        Assert.True(mode.LocalModes.Length > 1);
    }

    [ModelsFact]
    public void The_posterior_of_Smets_and_Wouters_Agrees_with_Dynare()
    {
        var model = ModelStudy.Load(ModelsFactAttribute.SmetsWouters!);
        Check.Near(-1762.508, new LogPosterior(model.Target(model.ReadDataFile())).At(model.Initial), 5e-4);
    }

    [Theory]
    [MemberData(nameof(Models))]
    public void The_posterior_Agrees_with_Dynare(string name)
    {
        var (model, expected) = (
            ModelStudy.Load(Workspace.ReferenceFile($"estimation/{name}.mod")),
            ModelFolder.Expected($"{name}.expected.csv")
        );
        var (data, value) = (model.ReadDataFile(), expected["fit log_posterior_mode"]);
        double[] point = [.. model.Unknowns.Select(unknown => expected[$"mode {unknown.Name}"])];
        Check.Near(value, new LogPosterior(model.Target(data)).At(point), 1e-6);
        foreach (var (unknown, at) in model.Unknowns.Zip(point).Where(_ => model.IsBayesian))
            Check.Near(expected[$"prior {unknown.Name}"], Priors.logDensity(unknown.Prior.Value, at), 1e-6);

        if (!model.Requests.SeeksMode)
            Check.Near(point, model.Initial, 1e-12);
    }
}
