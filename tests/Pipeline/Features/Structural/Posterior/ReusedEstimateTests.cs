namespace EstimationPipeline.Tests.Pipeline.Features;

public sealed class ReusedEstimateTests : IDisposable
{
    private static readonly string[] Later = Workspace.Sets("sample=2004Q1:2016Q2", "model.draws=300");

    private readonly Workspace workspace = new Workspace().WithSmallModel("[forecast]\nhorizon = 8\n");

    public ReusedEstimateTests() =>
        Workspace.Tool("run", workspace.Study, "--out", Earlier, "--set", "model.draws=300").Succeeds();

    private string Earlier => workspace.PathOf("earlier");

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_run_takes_an_earlier_estimate_says_so_and_verifies_without_it()
    {
        var outcome = workspace
            .Run([.. Later, "--estimates", Earlier, "--set", "sensitivity.variants.a.set=['model.presample=4']"])
            .Succeeds();
        Assert.Contains("those of the run ../earlier, on the data from 2004Q1 to 2015Q2", outcome.Out);
        Assert.Contains("[sensitivity] is left out", outcome.Error);
        Assert.DoesNotContain("sensitivity", outcome.StagesRun);
        Assert.Equal(File.ReadAllText($"{Earlier}/posterior/draws.csv"), workspace.Text("posterior/draws.csv"));
        Assert.Equal("2016Q3", workspace.Result("forecast/paths.csv").Rows[0]["period"]);

        Workspace.Tool("news", Earlier, workspace.Output, "--out", workspace.PathOf("out/news")).Succeeds();
        Assert.All(workspace.Result("news/news.csv").Where("cause", "estimates"), row =>
            Assert.InRange(row.Number("effect"), -1e-10, 1e-10)
        );
        Directory.Delete(Earlier, recursive: true);
        Assert.Contains("Verified.", Workspace.Tool("verify", workspace.Output).Succeeds().Out);
        Assert.Contains(
            "reused from the run ../earlier",
            Workspace.Tool("explain", workspace.Output, "model.root").Succeeds().Out
        );
    }

    [Fact]
    public void The_forecast_is_that_of_the_model_held_at_those_values()
    {
        Workspace.Tool("run", workspace.Study, "--out", Earlier).Succeeds();
        workspace.Run("--set", "sample=2004Q1:2016Q2", "--estimates", Earlier).Succeeds();
        var reused = workspace.Result("forecast/paths.csv").Numbers("median").ToArray();
        var held = workspace
            .Result("posterior/parameters.csv")
            .Rows.Select(row => $"model.parameters.{row["parameter"]}={row["mode"]}");
        workspace.RunUntil("forecast", ["sample=2004Q1:2016Q2", .. held]).Succeeds();
        Check.Near(workspace.Result("forecast/paths.csv").Numbers("median"), reused, 1e-10);
    }

    [Fact]
    public void An_estimate_that_is_reused_twice_keeps_its_origin_and_a_changed_model_draws_a_warning()
    {
        workspace.Run([.. Later, "--estimates", Earlier]).Succeeds();
        var outcome = workspace
            .Run([.. Later, "--estimates", workspace.Output, "--set", "model.priors.root=beta_pdf, 0.5, 0.1"])
            .Succeeds();
        Assert.Contains("the run ../earlier, on the data from 2004Q1 to 2015Q2", outcome.Out);
        Assert.Contains("made with another model.priors", outcome.Error);
    }

    [Fact]
    public void Other_units_and_hindsight_draw_warnings_but_a_later_sample_does_not()
    {
        Assert.DoesNotContain("reused estimate", workspace.Run([.. Later, "--estimates", Earlier]).Succeeds().Error);
        var warnings = workspace
            .Run("--estimates", Earlier, "--as-of", "2012-01-15", "--set", "variables.gdp=hp_cycle(log(output), 1600)")
            .Succeeds()
            .Error;
        Assert.Contains("quite other values of gdp.", warnings);
        var earlier = workspace.Run("--estimates", Earlier, "--set", "sample=2004Q1:2012Q4").Succeeds().Error;
        Assert.Contains("saw data up to 2015Q2", earlier);
    }

    [Fact]
    public void An_estimate_that_does_not_fit_is_refused()
    {
        workspace.Run("--estimates", workspace.PathOf("studies")).Fails(2, "is not a run");
        workspace.Run("--estimates", BundledRun.Of("meirelles").Output).Fails(2, "holds no estimated model");
        workspace
            .Run("--estimates", Earlier, "--set", "model.parameters.root=0.5")
            .Fails(2, "only one of the two models estimates root");
        File.AppendAllText($"{Earlier}/posterior/draws.csv", "\n");
        workspace.Run("--estimates", Earlier).Fails(2, "draws.csv was changed");
    }
}
