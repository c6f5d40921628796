using System.Text.RegularExpressions;

namespace EstimationPipeline.Tests.Pipeline.Features;

public sealed class ModelBacktestTests : IDisposable
{
    private readonly Workspace workspace = new Workspace().WithSmallModel(
        """
        [backtest]
        first = "2012Q4"
        variables = ["p", "i"]
        no_change = { i = "last_selic" }
        var = { variables = ["p", "i", "gdp"], lags = 1 }
        rivals.focus = { title = "Focus", horizon = 4, forecasts = { p = "pe" } }
        """
    );

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void The_gap_in_real_time_is_that_of_a_run_which_ends_at_the_origin()
    {
        workspace
            .Run(Workspace.Sets("backtest.real_time=['h']", "backtest.reestimate=1", "backtest.search=true"))
            .Succeeds();
        var row = workspace.Result("backtest/real_time.csv").Where("period", "2013Q4").Single();
        double Gap() =>
            workspace
                .Result("smooth/states.csv")
                .Where("variable", "h")
                .Single(own => own["period"] == "2013Q4")
                .Number("smoothed");
        Assert.Equal(Gap(), row.Number("final"));
        Assert.Contains("was later revised by", workspace.Text("report/findings.csv"));
        workspace.RunUntil("smooth", "sample=2004Q1:2013Q4", "backtest=false").Succeeds();
        Check.Near(Gap(), row.Number("real_time"), 1e-4);
        Assert.True(Math.Abs(row.Number("final") - row.Number("real_time")) > 0.1);
    }

    [Fact]
    public void Changing_data_after_an_origin_does_not_change_its_forecasts()
    {
        ILookup<bool, string> Forecasts()
        {
            workspace.RunUntil("backtest").Succeeds();
            return workspace
                .Result("backtest/forecasts.csv")
                .Rows.Concat(workspace.Result("backtest/rivals.csv").Rows)
                .ToLookup(row => string.CompareOrdinal(row["origin"], "2014") < 0, row => row["forecast"]);
        }

        var before = Forecasts();
        foreach (
            var file in new[] { "ipca", "gdp_sa", "selic_target", "ipca_expected_12m" }.Select(name =>
                workspace.PathOf($"data/raw/{name}.csv")
            )
        )
        {
            File.WriteAllText(file, Regex.Replace(File.ReadAllText(file), @"(?m)^(201[45]-\w+,-?)", "${1}1"));
        }

        var after = Forecasts();
        Assert.Equal(5 * (8 + 8 + 1), before[true].Count());
        Assert.Equal(before[true], after[true]);
        Assert.Empty(before[false].Intersect(after[false]));
    }

    [Fact]
    public void A_figure_that_is_not_out_at_an_origin_is_not_used()
    {
        string[] Forecasts(int wait)
        {
            workspace
                .RunUntil("backtest", "series.output.published_after=65", $"backtest.days_after={wait}")
                .Succeeds();
            return
            [
                .. workspace.Result("backtest/forecasts.csv").Where("origin", "2013Q4").Select(row => row["forecast"]),
            ];
        }

        var (early, late) = (Forecasts(64), Forecasts(65));
        var file = workspace.PathOf("data/raw/gdp_sa.csv");
        File.WriteAllText(file, Regex.Replace(File.ReadAllText(file), @"(?m)^(2013-Q4,).*", "${1}170"));
        Assert.Equal(early, Forecasts(64));
        Assert.Empty(late.Intersect(Forecasts(65)));
    }

    [Fact]
    public void Each_forecast_is_that_of_a_study_that_ends_at_its_origin()
    {
        workspace.Run().Succeeds();
        var (variables, forecasts) = (
            workspace.Result("transform/variables.csv").Where("period", "2013Q4")[0],
            workspace.Result("backtest/forecasts.csv").Where("origin", "2013Q4")
        );
        Assert.Equal(
            ["2012Q4", "2013Q4", "2014Q4"],
            workspace.Result("backtest/modes.csv").Rows.Select(row => row["origin"])
        );
        Assert.Equal(variables["last_selic"], forecasts.First(row => row["variable"] == "i")["no_change"]);
        var focus = workspace
            .Result("backtest/rivals.csv")
            .Where("origin", "2013Q4")
            .Single(row => row["rival"] == "focus");
        Assert.Equal(("2014Q4", variables["pe"]), (focus["period"], focus["forecast"]));
        Assert.Matches("for no change .* for VAR .* for Focus", workspace.Text("report/findings.csv"));

        workspace.RunUntil("forecast", "sample=2004Q1:2013Q4", "forecast.horizon=4").Succeeds();
        Check.Near(
            workspace
                .Result("forecast/paths.csv")
                .Rows.Where(row => row["variable"] is "p" or "i")
                .Select(row => row.Number("median")),
            forecasts.Select(row => row.Number("forecast")),
            1e-3
        );
    }
}
