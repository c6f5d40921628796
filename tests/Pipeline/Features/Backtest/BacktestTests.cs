namespace EstimationPipeline.Tests.Pipeline;

public sealed class BacktestTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Data_after_an_origin_does_not_change_its_forecast()
    {
        string[] Forecasts(string origin)
        {
            workspace.RunUntil("backtest", "backtest={first='2008Q2',step=4}", "projection=false").Succeeds();
            return
            [
                .. workspace
                    .Result("backtest/forecasts.csv")
                    .Where("origin", origin)
                    .Select(row => $"{row["forecast"]} {row["no_change"]}"),
            ];
        }

        var (early, late) = (Forecasts("2008Q2"), Forecasts("2009Q2"));
        foreach (var file in Directory.GetFiles(workspace.PathOf("data/raw"), "*.csv"))
        {
            File.WriteAllLines(
                file,
                File.ReadAllLines(file)
                    .Select(line =>
                        line.Split(',') is [var date, var value]
                        && EstimationPipeline.Data.Period.TryParse(date)?.FirstDay >= new DateOnly(2008, 7, 1)
                            ? FormattableString.Invariant($"{date},{1.07 * double.Parse(value):F5}")
                            : line
                    )
            );
        }

        Assert.Equal(20, early.Length);
        Assert.Equal(early, Forecasts("2008Q2"));
        Assert.NotEqual(late, Forecasts("2009Q2"));
    }

    /// <summary>A VAR of the rate alone, with one lag, is the line that least squares fits to its past.</summary>
    [Fact]
    public void The_calibrated_rule_is_scored_against_rivals()
    {
        workspace
            .Run(
                Workspace.Sets(
                    "backtest={first='2008Q2',step=4,var={variables=['i'],lags=1},rivals.focus={title='Focus',horizon=4,forecasts={pi='pe'}}}",
                    "calibration.discount=0.9",
                    "projection=false"
                )
            )
            .Succeeds();
        var known = workspace
            .Result("transform/variables.csv")
            .Rows.TakeWhile(row => row["period"] != "2008Q3")
            .ToArray();
        var rates = Array.ConvertAll(known, row => row.Number("i"));
        var (intercept, slope) = MathNet.Numerics.Fit.Line(rates[..^1], rates[1..]);
        var rivals = workspace.Result("backtest/rivals.csv").Where("origin", "2008Q2");
        Check.Near(100 * Math.Exp(intercept + slope * rates[^1]) - 100, rivals[0].Number("forecast"), 1e-9);
        Check.Near(
            100 * Math.Exp(known[^1].Number("pe")) - 100,
            rivals.Single(row => row["rival"] == "focus").Number("forecast"),
            1e-9
        );
        Assert.Equal(
            ["var", "focus"],
            workspace.Result("backtest/rival_scores.csv").By("rival").Select(rows => rows.Key)
        );
        Assert.Matches("(?s)for no change .* for VAR .* for Focus", workspace.Text("report/findings.csv"));
    }

    [Fact]
    public void A_backtest_accepts_a_quarter_that_ends_on_a_holiday()
    {
        var days = Enumerable
            .Range(0, 4000)
            .Select(new DateOnly(2000, 1, 1).AddDays)
            .Where(day =>
                day.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday) && day != new DateOnly(2009, 6, 30)
            );
        workspace.Write(
            "data/raw/days.csv",
            string.Concat(days.Select(day => $"{day:O},{day.Year - 1990 + day.Month % 5}\n").Prepend("date,v\n"))
        );
        workspace
            .RunUntil(
                "backtest",
                "series.selic.file=days.csv",
                "variables.i=last(selic) / 100",
                "calibration.discount=0.9",
                "backtest={first='2009Q2',step=8}",
                "projection=false"
            )
            .Succeeds();
        Check.Near(20, workspace.Result("backtest/forecasts.csv").Where("variable", "i")[0].Number("no_change"), 1e-12);
    }
}
