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
