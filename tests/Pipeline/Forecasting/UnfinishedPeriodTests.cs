namespace EstimationPipeline.Tests.Pipeline.Forecasting;

/// <summary>bcb.toml at its file's own values, when new data arrive inside a quarter. The added figures are invented.</summary>
public sealed class UnfinishedPeriodTests : IDisposable
{
    /// <summary>Focus's median for December 2026, on 2026-10-23.</summary>
    private const double December = 0.58;

    private readonly Workspace workspace = new Workspace().Using("bcb");

    public UnfinishedPeriodTests() =>
        workspace.Edit("studies/main.toml", "draws = 20000\nchains = 2\n", "estimate = false\n");

    public void Dispose() => workspace.Dispose();

    private Outcome Forecast(params string[] settings) => workspace.RunUntil("forecast", settings).Succeeds();

    private void Append(string file, string rows) => File.AppendAllText(workspace.PathOf($"data/raw/{file}.csv"), rows);

    private void AddTwoMonths()
    {
        Append("ipca", "2026-10,0.45\n2026-11,0.10\n");
        Append("ipca_free", "2026-10,0.50\n2026-11,0.20\n");
        Append("ipca_administered", "2026-10,0.30\n2026-11,-0.20\n");
    }

    private (double Value, double Width) Year(string scenario = "baseline") =>
        workspace
            .Result("forecast/table.csv")
            .Where("scenario", scenario)
            .First(row => row["variable"] == "ipca" && row["period"] == "2026Q4")
            is var row
            ? (row.Number("value"), row.Number("upper") - row.Number("lower"))
            : default;

    private double Compounded(params double[] rest)
    {
        var known = File.ReadLines(workspace.PathOf("data/raw/ipca.csv"))
            .Where(line => line.StartsWith("2026-0", StringComparison.Ordinal));
        return 100
                * known
                    .Select(line => double.Parse(line[8..]))
                    .Concat(rest)
                    .Aggregate(1.0, (product, rate) => product * (1 + rate / 100))
            - 100;
    }

    [Fact]
    public void Two_new_months_count_at_once_and_narrow_the_band()
    {
        Forecast();
        var before = Year();
        AddTwoMonths();
        var outcome = Forecast();
        Assert.DoesNotContain("posterior", outcome.StagesRun);
        Assert.Contains("focus_months is stale", outcome.Error);
        Check.Near(Compounded(0.45, 0.10, December), Year().Value, 1e-9);
        Assert.InRange(Year().Width / before.Width, 0.1, 0.7);
    }

    [Fact]
    public void The_band_is_as_wide_as_the_same_completion_erred_before()
    {
        AddTwoMonths();
        Forecast("unfinished={headline='last'}");

        // Taking each quarter's second month for its third, in the twenty quarters to 2026Q3.
        double[] rates =
        [
            .. File.ReadLines(workspace.PathOf("data/raw/ipca.csv"))
                .Skip(1)
                .SkipLast(2)
                .Select(line => 1 + double.Parse(line[8..]) / 100),
        ];
        var errors = Enumerable
            .Range(0, 20)
            .Select(back => rates[^(3 * back + 12)..^(3 * back)])
            .Select(year => 100 * year[..^1].Aggregate((left, right) => left * right) * (year[^1] - year[^2]));
        Check.Near(2 * 1.6448536269514722 * Math.Sqrt(errors.Average(error => error * error)), Year().Width, 1e-8);
        Check.Near(Compounded(0.45, 0.10, 0.10), Year().Value, 1e-9);
    }

    [Fact]
    public void The_users_own_view_comes_before_the_survey()
    {
        AddTwoMonths();
        Forecast("unfinished.headline=[{'2026-12'=0.2}, 'focus_months']");
        Check.Near(Compounded(0.45, 0.10, 0.2), Year().Value, 1e-9);
        Assert.True(Year().Width > 0.1);
    }

    [Fact]
    public void Quoted_prints_for_a_whole_quarter_give_the_arithmetic_answer()
    {
        Forecast("forecast.scenarios.prints.series.headline=[0.3, 0.2, 0.7]");
        Check.Near(Compounded(0.3, 0.2, 0.7), Year("prints").Value, 1e-9);
        Assert.Equal(0, Year("prints").Width);
    }

    [Fact]
    public void A_study_that_completes_nothing_is_told_which_values_go_unused()
    {
        AddTwoMonths();
        Assert.Contains("The values of headline for 2026-10 to 2026-11 go unused", Forecast("unfinished=false").Error);
    }

    [Fact]
    public void One_new_Selic_row_leaves_the_year_and_a_path_for_prices_in_the_forecast()
    {
        Append("selic_target_mean", "2026-Q4,13.5\n");
        var outcome = Forecast(
            "unfinished=false",
            "forecast.scenarios.dear.paths.pL={from='2026Q4',values=[2],shocks='e_pL'}"
        );
        Assert.DoesNotContain("dropped", outcome.Error);
        var paths = workspace.Result("forecast/paths.csv").Where("scenario", "dear").ToLookup(row => row["variable"]);
        Assert.Equal(
            ["2026Q4", "2027Q1", "2026Q3"],
            new[] { "ipca", "i", "gdp" }.Select(name => paths[name].First()["period"])
        );
        Assert.Equal(2, paths["pL"].First().Number("median"));

        // With nothing held, a period that has some data is forecast as the smoother infers it.
        var smoothed = workspace.Result("smooth/states.csv").Where("variable", "ipca")[^1];
        Check.Near(
            [smoothed.Number("smoothed"), smoothed.Number("upper") - smoothed.Number("lower")],
            [Year().Value, Year().Width],
            1e-7
        );
    }

    [Fact]
    public void A_shock_that_a_path_cancels_draws_a_warning() =>
        Assert.Contains(
            "the stated shock e_i is cancelled where the path of i",
            Forecast("forecast.scenarios.both={paths.i={values=[13],shocks='e_i'},shocks.e_i=[1]}").Error
        );
}
