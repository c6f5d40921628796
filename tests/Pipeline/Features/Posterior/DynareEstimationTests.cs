using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features;

namespace EstimationPipeline.Tests.Pipeline.Features.Posterior;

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

        if (model.Requests.SeeksMode)
            Assert.InRange(
                ModelEstimate.AtMode(model, data, Workers.Serial, new(1)).Mode.Peak.Value,
                value - 1e-6,
                double.MaxValue
            );
        else
            Check.Near(point, model.Initial, 1e-12);
    }
}
