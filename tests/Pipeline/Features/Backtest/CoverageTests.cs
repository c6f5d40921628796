using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Features;

/// <summary>Backtests of x = 0.6 x(-1) + e, with a deviation of 1, on simulated months.</summary>
public sealed class CoverageTests : IDisposable
{
    private const string Study = """
        sample = "1900-01:"
        series.raw = { file = "x.csv" }
        variables = { x = "raw", zero = "0 * raw" }
        model.file = "x.mod"
        forecast = { horizon = 12, band = { variable = "x", lower = -2, upper = 2 } }

        [backtest]
        first = "1900-06"
        horizon = 2
        variables = ["x"]
        record = true
        rivals.zero = { horizon = 2, forecasts = { x = "zero" } }
        rivals.half = { average = "zero" }
        """;

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private Outcome Run(int months, Func<int, double> deviation, params string[] settings)
    {
        var value = 0.0;
        var rows = new RandomStream(1)
            .Child("coverage")
            .Normals(months)
            .Select(
                (shock, month) =>
                    $"{1900 + month / 12}-{month % 12 + 1:00},{Sheet.Format(value = 0.6 * value + deviation(month) * shock)}\n"
            );
        workspace.Write("studies/x.csv", $"date,value\n{string.Concat(rows)}");
        workspace.Write(
            "studies/x.mod",
            "var x; varexo e; model(linear); x = 0.6*x(-1) + e; end; shocks; var e; stderr 1; end; varobs x;"
        );
        workspace.Write("studies/main.toml", Study);
        return workspace.Run(Workspace.Sets(settings)).Succeeds();
    }

    [Fact]
    public void On_the_models_own_data_both_kinds_of_band_hold()
    {
        Assert.DoesNotContain("too narrow", Run(1440, _ => 1).Out);
        var rows = workspace.Result("backtest/coverage.csv").Rows;
        Assert.Equal(["model", "record", "model", "record"], rows.Select(row => row["band"]));
        Assert.All(rows, row => Assert.InRange(row.Number("covered"), 0.87, 0.93));

        // A right normal forecast has an expected CRPS of σ / √π.
        Assert.All(rows, row =>
            Check.Relative(Math.Sqrt((row["horizon"] == "1" ? 1 : 1.36) / Math.PI), row.Number("crps"), 0.06)
        );
    }

    [Fact]
    public void Where_shocks_are_twice_the_models_the_report_says_so_and_the_record_widens_todays_band()
    {
        var outcome = Run(359, _ => 2);
        Assert.Contains("The model's own 90% bands for x are too narrow", outcome.Out);
        Assert.Contains("The bands from the record for x held", outcome.Out);
        var today = workspace.Result("backtest/bands.csv").Rows[0];
        Assert.InRange((today.Number("upper") - today.Number("median")) / 1.645, 1.8, 2.2);
        var chance = workspace.Result("backtest/chances.csv").Rows.Single();
        Check.Near(
            MathNet.Numerics.Distributions.Normal.CDF(today.Number("median"), 2, -2),
            chance.Number("below"),
            0.03
        );
        Assert.Contains($"{100 * chance.Number("outside"):F0}% in 1929-12", outcome.Out);
        Assert.Contains("own band", workspace.Text("report/charts/forecast-baseline-x.svg"));
    }

    [Fact]
    public void A_band_uses_no_outcome_that_came_out_after_its_origin()
    {
        string[] Bands(int change)
        {
            Run(60, month => month >= change ? 5 : 1, "series.raw.published_after=20");
            return
            [
                .. workspace
                    .Result("backtest/forecasts.csv")
                    .Where("origin", "1903-01")
                    .Select(row => row["record_upper"]),
            ];
        }

        // Month 36 is the origin's own, and is not yet out.
        Assert.Equal(Bands(60), Bands(36));
        Assert.NotEqual(Bands(60), Bands(35));
    }

    [Fact]
    public void A_rival_can_be_an_average_and_no_change_can_be_dropped()
    {
        Run(40, _ => 1, "backtest.no_change={x=false}");
        var own = workspace
            .Result("backtest/forecasts.csv")
            .Where("horizon", "2")
            .Select(row => row.Number("forecast") / 2);
        Check.Near(
            own,
            workspace.Result("backtest/rivals.csv").Where("rival", "half").Select(row => row.Number("forecast")),
            1e-12
        );
        Assert.Empty(workspace.Result("backtest/scores.csv").Rows);
        Assert.Contains("error in forecasting x", workspace.Text("report/findings.csv"));
    }

    [Fact]
    public void A_short_backtest_has_the_p_value_of_Rs_dm_test()
    {
        Workspace
            .Tool("run", Workspace.ReferenceFile("studies/short_backtest.toml"), "--out", workspace.Output)
            .Succeeds();
        Check.Near(0.1026, workspace.Result("backtest/scores.csv").Rows[0].Number("p_value"), 5e-5);
    }
}
