using EstimationPipeline.Agents;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class ExpectationsTests : IDisposable
{
    private static readonly string[] Quick = ["expectations.sweep=2", "expectations.trials=2"];

    private readonly Workspace workspace = new Workspace().Using("expectations");

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Whole_sample_fits_give_the_independently_recomputed_figures()
    {
        // Those figures take the real rate as the annual Selic less the month's inflation.
        workspace
            .RunUntil(
                "expectations",
                [
                    .. Quick,
                    "expectations.fit=whole",
                    "variables.real_rate_change=diff(selic - ipca)",
                    "expectations.agents=60000",
                    "expectations.network=false",
                ]
            )
            .Succeeds();
        var summary = workspace
            .Result("expectations/summary.csv")
            .Rows.ToDictionary(row => row["name"], row => row.Number("value"));
        Check.Near(
            [0.352, 0.324, 0.324, 0.541],
            new[] { "probability_static", "probability_adaptive", "probability_regression", "mean_inflation" }.Select(
                name => summary[name]
            ),
            0.0005
        );

        // The mean is simulated: 60,000 agents and 186 months leave an error of about 0.00005.
        Check.Near(0.537, summary["mean_expectation"], 0.0005 + 0.00015);
    }

    [Fact]
    public void Forecasts_on_past_data_ignore_later_data()
    {
        workspace.RunUntil("expectations", [.. Quick, "sample=1996-01:2008-12"]).Succeeds();
        var shorter = workspace.Result("expectations/predictors.csv").Rows.Select(row => row.Fields).ToArray();
        Assert.Equal(
            shorter,
            BundledRun
                .Of("expectations")
                .Result("expectations/predictors.csv")
                .Rows.Take(shorter.Length)
                .Select(row => row.Fields)
        );
    }

    [CorpusFact]
    public void With_the_Focus_series_the_study_calibrates_and_fits_better()
    {
        var file = Corpus.File("focus/brinf_mean_sd.csv");
        var outcome = workspace
            .Run(
                Workspace.Sets([
                    .. Quick,
                    "expectations.starts=200",
                    $"series.focus_mean={{file='{file}',column='fmean'}}",
                    $"series.focus_sd={{file='{file}',column='fdp'}}",
                ])
            )
            .Succeeds();
        Assert.DoesNotContain("not calibrated", outcome.Error);
        var survey = workspace.Result("expectations/predictors.csv");
        var published = SwitchingCalibration.distance(
            new(survey.Numbers("survey_mean"), survey.Numbers("survey_sd")),
            Agents.SwitchingTests.Run(Agents.SwitchingTests.World(144), 2.973, costs: [0.0125, 0.0417, 0.0667])
        );
        Assert.All(workspace.Result("expectations/summary.csv").Where("name", "distance"), row =>
            Assert.InRange(row.Number("value"), 0, published)
        );
    }

    [Fact]
    public void Without_them_the_report_says_how_to_get_them() =>
        Assert.Contains(
            "not calibrated. To get the Focus series, run with --fetch",
            BundledRun.Of("expectations").Text("report/report.html")
        );

    [Fact]
    public void Settings_that_change_nothing_draw_warnings()
    {
        string[] settings =
        [
            "survey=false",
            "network.social=0",
            "plain=false",
            "regressors=['const','free(-1)']",
            "fit=whole",
        ];
        var printed = workspace
            .RunUntil("expectations", [.. Quick, .. settings.Select(setting => $"expectations.{setting}")])
            .Succeeds();
        Assert.All(["starts", "network.radius", "network.rewiring"], key =>
            Assert.Contains($"expectations.{key} has no effect", printed.Error)
        );
        Assert.DoesNotContain("no effect", BundledRun.Of("expectations").Text("report/report.html"));
    }

    [Theory]
    [InlineData("expectations.network.radius=72", "half of a ring of 144")]
    [InlineData("expectations.memory=500", "the memory is 500")]
    [InlineData("expectations.regressors=['free']", "Give it a lag")]
    public void Impossible_settings_are_refused(string assignment, string message) =>
        workspace.Run("--set", assignment).Fails(2, message);
}
