using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>The bundled replication, against the Relatório de Inflação of June 2024 and the bank's own gap.</summary>
public class BcbStudyTests
{
    private static Workspace Run => BundledRun.Of("bcb");

    [Fact]
    public void On_the_banks_sample_at_least_16_of_21_modes_lie_in_its_intervals_and_the_report_names_each_miss()
    {
        var modes = Run.Result("sensitivity/parameters.csv")
            .Where("variant", "bcb_sample")
            .ToDictionary(row => row["parameter"], row => row.Number("mode"));
        var figures = new FinishedRun(Run.Output).Study["published"]!["modes"]!["figures"]!.Items();
        var misses = (
            from figure in figures
            let name = figure["label"]!.Text()
            where modes[name] < figure["lower"]!.Number() || modes[name] > figure["upper"]!.Number()
            select name
        ).ToArray();
        Assert.Equal(21, figures.Count);
        Assert.InRange(misses.Length, 0, 5);
        var finding = Assert.Single(Run.Result("report/findings.csv").Rows, row =>
            row["en"].Contains($"{21 - misses.Length} of 21")
        );
        Assert.All(misses, name => Assert.Contains($"{name} (", finding["en"]));
        Assert.Contains("not the BCB", Run.Text("report/report.html"));
    }

    [Theory]
    [InlineData("smoothed")]
    [InlineData("filtered")]
    public void The_gap_moves_with_the_banks(string column)
    {
        var ours = Run.Result("sensitivity/states.csv")
            .Where("variant", "bcb_sample")
            .Where(row => row["variable"] == "h")
            .ToArray();
        var theirs = new Sheet(File.ReadAllBytes(Run.PathOf("data/raw/bcb_output_gap.csv"))).Numbers("value");
        Assert.Equal(("2003Q4", "2023Q4"), (ours[0]["period"], ours[^1]["period"]));
        Assert.InRange(
            MathNet.Numerics.Statistics.Correlation.Pearson(
                ours.Select(row => row.Number(column)),
                theirs[..ours.Length]
            ),
            0.9,
            1
        );
    }

    [Theory]
    [InlineData("bcb")]
    [InlineData("bcb_preferences")]
    public void The_posterior_has_no_spike(string study) =>
        Assert.All(BundledRun.Of(study).Result("posterior/parameters.csv").Rows, row => Assert.Empty(row["spike"]));

    [Theory]
    [InlineData("bcb", "smooth.variables=['hh']")]
    [InlineData("bcb", "smooth.responses.shocks=['hh']")]
    [InlineData("bcb", "experiments.gap.variables=['hh']")]
    [InlineData("bcb", "forecast.variables=['hh']")]
    [InlineData("copom", "forecast.scenarios.reference.paths.i.shocks='hh'")]
    [InlineData("bcb_preferences", "weights.tracking.variable=hh")]
    public void A_mistyped_name_is_refused_before_the_estimation(string study, string setting)
    {
        using var workspace = new Workspace().Using(study);
        workspace.Run(Workspace.Sets(setting)).Fails(2, "hh");
        workspace.Run([.. Workspace.Sets(setting), "--dry-run"]).Fails(2, "hh");
        Assert.False(Directory.Exists(workspace.Output));
    }

    [Fact]
    public void A_quick_run_on_a_later_sample_claims_nothing_that_it_did_not_compute()
    {
        using var workspace = new Workspace().Using("bcb");
        var printed = workspace
            .Run(
                Workspace.Sets(
                    BundledRun.HeldEconomy,
                    "model.draws=0",
                    "sensitivity=false",
                    "model.sample=2010Q1:",
                    "backtest.first=2024Q4",
                    "backtest.reestimate=12",
                    "forecast.scenarios.fall.paths.dx={ values = [100], shocks = 'e_dx' }"
                )
            )
            .Succeeds();
        var findings = workspace.Text("report/findings.csv");
        Assert.DoesNotContain("published intervals", findings);
        Assert.Contains("too few origins to test", findings);
        Assert.DoesNotContain("the model is", findings);
        Assert.DoesNotContain("seasonal", printed.Error);
        Assert.Matches("scenario \"fall\".*finds it unlikely", printed.Out);
        Assert.Matches("from 2026Q3, where the model infers.*risk premium.*GDP cycle", printed.Out);
        Assert.Matches(
            @"The main forecasts \S+\s+(ipca|i|h) 202\dQ4",
            Workspace.Tool("diff", Run.Output, workspace.Output).Succeeds().Out
        );
    }

    [Fact]
    public void The_sample_runs_to_the_last_quarter_with_any_data() =>
        Assert.Equal("2026Q3", Run.Result("smooth/states.csv").Where("variable", "h")[^1]["period"]);
}
