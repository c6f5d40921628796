namespace EstimationPipeline.Tests.Pipeline.Forecasting;

/// <summary>A model of log(1 + x/100), whose band and scenario are written in percent.</summary>
public sealed class ForecastUnitsTests : IDisposable
{
    private readonly Workspace workspace = new();

    public ForecastUnitsTests()
    {
        workspace.Write(
            "studies/logs.mod",
            """
            var p i; varexo e u;
            model(linear); p = 0.05 + 0.8*(p(-1) - 0.05) + e; i = 0.1 + 0.8*(i(-1) - 0.1) + u; end;
            shocks; var e; stderr 0.01; var u; stderr 0.01; end;
            varobs p i;
            """
        );
        workspace.Write(
            "studies/main.toml",
            """
            data = "../data/raw"
            sample = "2005Q1:2024Q4"
            series = { ipca = { file = "ipca.csv" }, selic = { file = "selic_target.csv" } }
            variables = { pi = "log(1 + last(rolling_sum(ipca, 12)) / 100)", i = "log(1 + mean(selic) / 100)" }
            model = { file = "logs.mod", observed = { p = "pi" } }
            backtest = { first = "2023Q4", variables = ["p"] }
            [forecast]
            horizon = 4
            band = { variable = "p", lower = 1.5, upper = 4.5 }
            scenarios.hold.paths.i = { values = [12, 12], shocks = "u" }
            """
        );
    }

    public void Dispose() => workspace.Dispose();

    private double Expected(int ahead) =>
        0.05 + Math.Pow(0.8, ahead) * (workspace.Result("transform/variables.csv").Numbers("pi")[^1] - 0.05);

    private string UnitsOf(string file) => workspace.Result(file).Rows.Select(row => row["units"]).Distinct().Single();

    [Fact]
    public void Each_file_names_its_units_and_values_in_others_draw_a_warning()
    {
        var outcome = workspace.Run().Succeeds();
        Assert.Matches(
            "The band of p runs from 1.5 to 4.5, far from the observed 0.0.*units = \"quoted\"",
            outcome.Error
        );
        Assert.Matches("The scenario hold sets i to 12, far from the observed 0.0.*units = \"quoted\"", outcome.Error);
        Assert.Equal(
            ["model", "model", "quoted", "quoted"],
            new[]
            {
                "forecast/paths.csv",
                "forecast/chances.csv",
                "backtest/forecasts.csv",
                "backtest/scores.csv",
            }.Select(UnitsOf)
        );
        Check.Near(Expected(1), workspace.Result("forecast/paths.csv").Numbers("median")[0], 1e-12);
        Assert.Contains(
            FormattableString.Invariant($"forecast is {100 * Math.Exp(Expected(4)) - 100:F2}% for 2025Q4"),
            workspace.Text("report/findings.csv")
        );
    }

    [Fact]
    public void Quoted_units_convert_the_band_the_paths_and_the_files()
    {
        Assert.DoesNotContain("far from", workspace.RunUntil("forecast", "forecast.units=quoted").Succeeds().Error);
        var paths = workspace.Result("forecast/paths.csv");
        Assert.Equal("quoted", UnitsOf("forecast/paths.csv"));
        Check.Near(100 * Math.Exp(Expected(1)) - 100, paths.Numbers("median")[0], 1e-9);
        Check.Near(12, paths.Where("scenario", "hold").First(row => row["variable"] == "i").Number("median"), 1e-9);

        var deviation = 0.01 * Math.Sqrt((1 - Math.Pow(0.8, 8)) / (1 - 0.64));
        Check.Near(
            1 - MathNet.Numerics.Distributions.Normal.CDF(Expected(4), deviation, Math.Log(1.045)),
            workspace.Result("forecast/chances.csv").Numbers("above")[0],
            1e-9
        );
    }

    [Fact]
    public void Quoted_units_are_refused_where_nothing_needs_converting() =>
        workspace
            .RunUntil(
                "forecast",
                "forecast.units=quoted",
                "variables={pi='last(rolling_sum(ipca, 12))',i='mean(selic)'}"
            )
            .Fails(2, "forecast.units", "no effect");
}
