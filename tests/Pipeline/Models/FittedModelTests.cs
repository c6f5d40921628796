using EstimationPipeline.Data;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Forecasting;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Models;

/// <summary>Two finished runs of an AR(1), whose forecasts have a closed form. Their sources are deleted before they are loaded.</summary>
public sealed class FittedModelTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private FittedModel Finish(string name, string sample, string estimated)
    {
        var model = workspace.Write(
            "studies/ar.mod",
            $"""
            var i; varexo e; parameters rho mu; rho = 0.9; mu = 10;
            model(linear); i = mu + rho*(i(-1) - mu) + e; end;
            shocks; var e; stderr 1; end;
            varobs i;
            estimated_params; {estimated} end;
            """
        );
        var study = workspace.Write(
            "studies/ar.toml",
            $$"""
            data = "../data/raw"
            sample = "{{sample}}"
            series.selic = { file = "selic_target.csv" }
            variables.i = "mean(selic)"
            model = { file = "ar.mod" }
            """
        );
        Workspace.Tool("run", study, "--out", workspace.PathOf(name), "--until", "posterior").Succeeds();
        File.Delete(model);
        File.Delete(study);
        return FittedModel.Load(new FinishedRun(workspace.PathOf(name)));
    }

    private Sheet Result(string file) => new(File.ReadAllBytes(workspace.PathOf(file)));

    [Fact]
    public void One_runs_parameters_forecast_from_the_others_data()
    {
        var early = Finish("early", "2004Q1:2012Q4", "rho, 0.9, 0, 0.999; mu, 10, 0, 30;");
        var late = Finish("late", "2010Q1:2021Q4", "mu, 10, 0, 30; rho, 0.9, 0, 0.999;");
        Directory.Delete(workspace.PathOf("data"), recursive: true);
        var modes = Result("early/posterior/parameters.csv");
        var (rho, mu) = (
            modes.Where("parameter", "rho")[0].Number("mode"),
            modes.Where("parameter", "mu")[0].Number("mode")
        );
        var last = Result("late/transform/variables.csv").Numbers("i")[^1];
        Assert.True(Math.Abs(mu - late.Mode[0]) > 1);

        foreach (var mixed in new[] { late.WithEstimatesOf(early), early with { Data = late.Data } })
        {
            var steps = new ModelForecast(new(mixed, Workers.Serial), new() { StatedHorizon = 4 }, Workers.Serial)
                .Baseline.Paths.Single()
                .Steps;
            Assert.Equal(["2022Q1", "2022Q2", "2022Q3", "2022Q4"], steps.Select(step => step.Period));
            Check.Near(
                Enumerable.Range(1, 4).Select(ahead => mu + Math.Pow(rho, ahead) * (last - mu)),
                steps.Select(step => step.Value),
                1e-9
            );

            // The normal's upper quartile, times the deviation of e(1) rho + e(2).
            Check.Near(0.6744897501960817 * Math.Sqrt(1 + rho * rho), steps[1].Bands[1].Upper - steps[1].Value, 1e-9);
        }
    }

    [Fact]
    public void Estimates_of_other_parameters_are_refused()
    {
        var both = Finish("both", "2004Q1:2012Q4", "rho, 0.9, 0, 0.999; mu, 10, 0, 30;");
        var one = Finish("one", "2004Q1:2012Q4", "rho, 0.9, 0, 0.999;");
        Assert.Contains("estimates mu", Assert.Throws<InputException>(() => both.WithEstimatesOf(one)).Message);
        Assert.Contains("estimates mu", Assert.Throws<InputException>(() => one.WithEstimatesOf(both)).Message);
    }

    [Fact]
    public void A_run_without_a_model_is_refused()
    {
        workspace.RunUntil("transform").Succeeds();
        var fault = Assert.Throws<InputException>(() => FittedModel.Load(new FinishedRun(workspace.Output)));
        Assert.Contains("holds no estimated model", fault.Message);
    }
}
