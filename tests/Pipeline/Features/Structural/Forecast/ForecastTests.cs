using EstimationPipeline.Pipeline.Runs;
using MathNet.Numerics.Distributions;

namespace EstimationPipeline.Tests.Pipeline.Features;

public sealed class ForecastTests : IDisposable
{
    private readonly Workspace workspace = new Workspace().WithSmallModel(
        """
        [forecast]
        horizon = 6
        variables = ["p", "i"]
        band = { variable = "p", lower = 2.5, upper = "pe" }

        [forecast.scenarios.tight]
        paths.i = { from = "2015Q3", values = [15, 16, 17], shocks = "ei", foreseen = true }
        """
    );

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void The_chance_of_leaving_the_band_is_that_of_the_fan()
    {
        Assert.Matches(
            "^(.*\n)?Forecast of p, .*\nForecast of i, ",
            workspace.Run().Succeeds().Out.ReplaceLineEndings("\n")
        );
        var ceiling = workspace.Result("transform/variables.csv").Numbers("pe")[^1];
        var chances = workspace.Result("forecast/chances.csv").Where("scenario", "baseline");
        Assert.Equal(["2015Q4", "2016Q4"], chances.Select(row => row["period"]));
        var last = Path("baseline", "p")[^1];
        var normal = new Normal(
            last.Number("median"),
            (last.Number("upper") - last.Number("median")) / 1.6448536269514722
        );
        Check.Near(normal.CumulativeDistribution(2.5), chances[1].Number("below"), 1e-9);
        Check.Near(1 - normal.CumulativeDistribution(ceiling), chances[1].Number("above"), 1e-9);
        var findings = workspace.Result("report/findings.csv").Rows;
        Assert.StartsWith("The median p forecast is ", findings[0]["en"]);
        Assert.StartsWith("The chance that p ends the year outside its band", findings[1]["en"]);
    }

    [Fact]
    public void Over_draws_a_scenario_hits_its_path_and_the_baseline_changes_nothing()
    {
        string[] sampled = ["model.draws=300", "forecast.draws=10"];
        workspace.RunUntil("forecast", sampled).Succeeds();
        foreach (var column in new[] { "median", "lower", "upper" })
            Check.Near([15, 16, 17], Path("tight", "i").Take(3).Select(row => row.Number(column)), 1e-9);
        Assert.True(Path("tight", "p")[^1].Number("median") < Path("baseline", "p")[^1].Number("median"));

        var same = string.Join(", ", Path("baseline", "i").Select(row => row["median"]));
        workspace.RunUntil("forecast", [.. sampled, $"forecast.scenarios.tight.paths.i.values=[{same}]"]).Succeeds();
        IEnumerable<double> Medians(string scenario) =>
            workspace.Result("forecast/paths.csv").Where("scenario", scenario).Select(row => row.Number("median"));
        Check.Near(Medians("baseline"), Medians("tight"), 1e-9);
    }

    [Fact]
    public void Values_that_the_data_have_overtaken_are_dropped_with_a_warning()
    {
        var outcome = workspace.RunUntil("forecast", "sample=2004Q1:2015Q4").Succeeds();
        Assert.Contains("2 of the 3 values for i fall within the sample", outcome.Error);
        Assert.Equal(("2016Q1", "17"), (Path("tight", "i")[0]["period"], Path("tight", "i")[0]["median"]));
    }

    [Fact]
    public void A_year_that_the_ragged_sample_ends_still_has_its_chance()
    {
        var file = workspace.PathOf("data/raw/ipca.csv");
        File.WriteAllLines(
            file,
            [.. File.ReadLines(file).TakeWhile(line => !line.StartsWith("2015-12", StringComparison.Ordinal))]
        );
        workspace.RunUntil("forecast", "sample=2004Q1:2015Q4", "forecast.band.upper=9").Succeeds();
        var (last, chance) = (
            workspace.Result("smooth/states.csv").Where("variable", "p")[^1],
            workspace.Result("forecast/chances.csv").Rows[0]
        );
        Assert.Equal("2015Q4", chance["period"]);
        Check.Near(1 - Normal.CDF(last.Number("smoothed"), last.Number("std_dev"), 9), chance.Number("above"), 1e-9);
    }

    [Theory]
    [InlineData(
        "forecast.scenarios.tight.paths.h={ values = [1], shocks = \"ei\" }",
        "paths.h",
        "in period 2015Q3 by ei"
    )]
    [InlineData("forecast.scenarios.tight.paths.i.shocks=e", "paths.i.shocks", "unknown")]
    [InlineData("forecast.horizon=2", "1 period(s) past the horizon")]
    [InlineData("forecast.band.lower=50", "`lower` is not under `upper`")]
    public void An_impossible_scenario_is_refused_by_name(string assignment, params string[] fragments) =>
        workspace.RunUntil("forecast", assignment).Fails(2, fragments);

    private Row[] Path(string scenario, string variable) =>
        [
            .. workspace
                .Result("forecast/paths.csv")
                .Where("scenario", scenario)
                .Where(row => row["variable"] == variable),
        ];
}
