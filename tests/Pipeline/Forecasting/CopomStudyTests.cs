using EstimationPipeline.Data;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Forecasting;

public sealed class CopomStudyTests : IDisposable
{
    private readonly Workspace workspace = new Workspace().Using("copom");

    private static Workspace Bundled => BundledRun.Of("copom");

    public void Dispose() => workspace.Dispose();

    private static Dictionary<string, double> Path(Workspace run, string scenario, string variable) =>
        run.Result("forecast/paths.csv")
            .Where("scenario", scenario)
            .Where(row => row["variable"] == variable)
            .ToDictionary(row => row["period"], row => row.Number("median"));

    private Outcome Forecast(params string[] settings) => workspace.RunUntil("forecast", settings);

    [Fact]
    public void It_previews_the_next_meeting_beside_the_last_published_figures()
    {
        Assert.Contains("2026-R7, on 2026-11-04", Bundled.Text("report/findings.csv"));
        var rows = Bundled.Result("forecast/table.csv").Where("scenario", "reference");
        Assert.Equal(["ipca", "ipca_free", "ipca_administered"], rows.Select(row => row["variable"]).Distinct());
        Assert.Equal(["2026Q4", "2027Q4", "2028Q1", "2028Q2"], rows.Select(row => row["period"]).Distinct());
        Assert.Equal(
            [5.2, 3.9, 3.2],
            Bundled.Result("forecast/previous.csv").Where("variable", "ipca").Select(row => row.Number("value"))
        );
        var page = Bundled.Text("report/report.html");
        Assert.InRange(
            page.IndexOf("Published on 2026-09-16", StringComparison.Ordinal),
            0,
            page.IndexOf("class=\"lead\"", StringComparison.Ordinal)
        );
        Assert.Contains("Verified.", Workspace.Tool("verify", Bundled.Output).Succeeds().Out);
    }

    [Fact]
    public void The_Selic_is_the_mean_of_days_and_the_dollar_follows_parity()
    {
        // 13.75 to November 4, 13.5 to December 9, and then 13.25.
        Check.Near((35 * 13.75 + 35 * 13.5 + 22 * 13.25) / 92, Path(Bundled, "reference", "i")["2026Q4"], 1e-9);

        // The calendar ends in 2027, so 2028's meetings fall every 365/8 days, from half of that: on January 23 and March 9.
        Check.Near((23 * 11.75 + 46 * 11.5 + 22 * 11.25) / 91, Path(Bundled, "reference", "i")["2028Q1"], 1e-9);
        Check.Near(25 * Math.Log(1.01) - 0.25, Path(Bundled, "reference", "dx")["2027Q3"], 1e-9);
    }

    /// <summary>Perfect-foresight iteration of the same equations in NumPy, from the same data, with exact compounding.</summary>
    [Fact]
    public void The_reference_agrees_with_a_direct_simulation()
    {
        var ipca = Path(Bundled, "reference", "ipca");
        Assert.All(new[] { ("2027Q4", 4.131), ("2028Q1", 3.518), ("2028Q2", 3.050) }, own =>
            Assert.InRange(ipca[own.Item1] - own.Item2, -0.03, 0.03)
        );
    }

    [Fact]
    public void The_target_is_reached_from_the_reference_path_with_moves_of_one_sign()
    {
        Check.Near(3, Path(Bundled, "target", "ipca")["2028Q2"], 1e-9);
        var (reference, target) = (Path(Bundled, "reference", "i"), Path(Bundled, "target", "i"));
        Assert.All(reference.Take(7), own => Assert.InRange(target[own.Key] - own.Value, 0, 0.5));
    }

    [Fact]
    public void The_record_has_every_published_figure_and_says_that_the_previous_one_does_better()
    {
        var rows = Bundled.Result("backtest/published.csv").Where("variable", "ipca");
        Assert.Equal((46, 18), (rows.Length, rows.DistinctBy(row => row["origin"]).Count()));

        // The figure of a separate calculation from the minutes.
        var previous = rows.Where(row => row["previous"] != "")
            .Average(row => Math.Abs(row.Number("previous") - row.Number("published")));
        Assert.Equal(0.19, previous, 2);
        Assert.Contains("The previous published figure has been a better guide", Bundled.Text("report/findings.csv"));
    }

    [Fact]
    public void The_adjusted_figure_learns_its_share_only_from_earlier_meetings()
    {
        var rows = Bundled.Result("backtest/published.csv").Where("variable", "ipca");
        Assert.All(rows.Where(row => row["origin"] == "2024-09-18"), row =>
            Assert.Equal(row["previous"], row["adjusted"])
        );
        Assert.Contains("learned only from earlier days", Bundled.Text("report/findings.csv"));

        // On the day of the last meeting, its figures are not yet known.
        workspace.RunUntil("backtest", "as_of=2026-09-16").Succeeds();
        Check.Near(
            rows[^3..].Select(row => row.Number("adjusted")),
            workspace.Result("backtest/preview.csv").Where("variable", "ipca").Select(row => row.Number("adjusted")),
            1e-9
        );

        // With all of the move, the adjusted figure keeps our previous distance from the published one.
        workspace.RunUntil("backtest", "backtest.share=1").Succeeds();
        var year = workspace
            .Result("backtest/published.csv")
            .Where("variable", "ipca")
            .Where(row => row["period"] == "2026Q4")
            .ToArray();
        Check.Near(
            year[..^1].Select(row => row.Number("published") - row.Number("forecast")),
            year[1..].Select(row => row.Number("adjusted") - row.Number("forecast")),
            1e-9
        );
    }

    [Fact]
    public void A_diff_leads_with_what_the_study_shows_and_lists_changed_bands()
    {
        workspace.Run("--as-of", "2026-09-16", "--until", "forecast").Succeeds();
        var lines = Workspace.Tool("diff", workspace.Output, Bundled.Output).Succeeds().Out.Split('\n');
        var titles = lines.Where(line => !line.StartsWith(' ')).ToArray();
        Assert.StartsWith("The main forecasts", titles[2]);
        var moves = lines
            .SkipWhile(line => !line.StartsWith("The model's forecasts", StringComparison.Ordinal))
            .Skip(1)
            .Take(10);
        Assert.All(moves, line => Assert.Matches("^  reference (ipca[a-z_]*|i|h) ", line));
        Assert.Contains(lines, line => line.StartsWith("  reference ipca 2026Q4, band: ", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("2024-07-31")]
    [InlineData("2025-12-10")]
    public void A_run_as_of_a_meeting_gives_the_records_forecast(string day)
    {
        workspace.Run("--as-of", day, "--until", "forecast").Succeeds();
        var ours = Path(workspace, "reference", "ipca");
        var rows = Bundled
            .Result("backtest/published.csv")
            .Where("origin", day)
            .Where(row => row["variable"] == "ipca")
            .ToArray();
        Assert.NotEmpty(rows);
        Check.Near(rows.Select(row => row.Number("forecast")), rows.Select(row => ours[row["period"]]), 1e-9);
    }

    /// <summary>The lags are written out here, so that a series which the study lets in too early fails too.</summary>
    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void Nothing_published_after_the_day_changes_any_number(int seed)
    {
        var random = new RandomStream((ulong)seed);
        var day = new DateOnly(2024, 10, 1).AddDays((int)(700 * random.Uniform()));
        Dictionary<string, string?> Numbers()
        {
            workspace.Run("--as-of", $"{day:O}").Succeeds();
            return workspace
                .Snapshot()
                .Where(file => !file.Key.Contains("inputs") && file.Key != "manifest.json")
                .ToDictionary();
        }

        bool IsLater(string file, string date) =>
            Period.Parse(date) is var period
            && file switch
            {
                "inflation_target" or "inflation_target_band" => period.FirstDay,
                "ipca" or "ipca_free" or "ipca_administered" or "icbr" or "oni" => period.LastDay.AddDays(10),
                "copom_meetings" or "copom_projections" => period.LastDay.AddDays(1),
                "focus_ipca_monthly" or "focus_selic_meeting" => period.LastDay.AddDays(3),
                _ => period.LastDay,
            } > day;
        var (before, changed) = (Numbers(), 0);
        foreach (var file in Directory.GetFiles(workspace.PathOf("data/raw"), "*.csv"))
        {
            var lines = File.ReadAllLines(file).Select(line => line.Split(',')).ToArray();
            foreach (
                var fields in lines
                    .Skip(1)
                    .Where(own => own[^1] != "" && IsLater(System.IO.Path.GetFileNameWithoutExtension(file), own[0]))
            )
            {
                (fields[^1], changed) = (
                    Sheet.Format(Math.Round(double.Parse(fields[^1]) * (0.8 + 0.4 * random.Uniform()) + 0.01, 4)),
                    changed + 1
                );
            }

            File.WriteAllLines(file, lines.Select(fields => string.Join(',', fields)));
        }

        Assert.True(changed > 100);
        Assert.Equal(before, Numbers());
    }

    [Fact]
    public void A_scenario_builds_on_its_base_with_a_meeting_a_level_and_a_judgment()
    {
        var outcome = workspace
            .Run(
                Workspace.Sets(
                    "forecast.scenarios.pause={base='reference',series.selic=[{'2026-R7'=13.75},'decisions','focus_path']}",
                    "forecast.scenarios.weak={base='reference',series.dollar=5.5}",
                    "forecast.scenarios.tariff={base='reference',judgment.ipca={from='2027Q1',values=[0.3],shocks='e_pA',reason='A new tariff'}}"
                )
            )
            .Succeeds();
        Check.Near((70 * 13.75 + 22 * 13.25) / 92, Path(workspace, "pause", "i")["2026Q4"], 1e-9);
        Check.Near(
            100 * Math.Log(5.5 / ((5.1139 + 5.1532 + 5.1447) / 3)) - 0.25,
            Path(workspace, "weak", "dx")["2026Q4"],
            1e-9
        );
        Check.Near(
            0.3,
            Path(workspace, "tariff", "ipca")["2027Q1"] - Path(workspace, "reference", "ipca")["2027Q1"],
            1e-9
        );
        Check.Near(
            Path(workspace, "reference", "i").Values.Take(8),
            Path(workspace, "tariff", "i").Values.Take(8),
            1e-9
        );
        Assert.Contains("A new tariff", workspace.Text("report/tables/assumptions.csv"));
        Assert.Contains("Against \"Reference\"", outcome.Out);
        Assert.Equal(
            ["pause", "weak"],
            outcome
                .Out.Split('\n')
                .Where(line => line.Contains("no effect on IPCA in 2026Q4"))
                .Select(line => line.Split('"')[1])
        );
    }

    [Fact]
    public void Values_stated_for_today_stay_out_of_the_record()
    {
        var outcome = workspace
            .RunUntil("backtest", "forecast.scenarios.reference.judgment.ipca={values=[1],shocks='e_pA',reason='Oil'}")
            .Succeeds();
        Assert.Contains("The record leaves out", outcome.Error);
        Assert.Equal(Bundled.Text("backtest/published.csv"), workspace.Text("backtest/published.csv"));
    }

    [Theory]
    [InlineData("as_of=1980-01-01", "is before the data")]
    [InlineData("as_of=2001-06-30", "is before the data")]
    [InlineData("as_of=2026-13-01", "expected a day")]
    [InlineData(
        "forecast.scenarios.reference.series.selic=[{'2026-R9'=13},'decisions']",
        "there is no meeting 2026-R9"
    )]
    [InlineData("forecast.scenarios.reference.series.selic={'2026-R7'=13}", "nothing gives selic in all of 2026Q4")]
    [InlineData("forecast.scenarios.reference.series.dollar={'2027-01'=5}", "nothing gives dollar in all of 2026-10")]
    [InlineData("forecast.scenarios.reference.series.dollar={'2027Q1'=5}", "these values are quarterly")]
    [InlineData("forecast.scenarios.reference.series.dolar=5", "Did you mean 'dollar'")]
    [InlineData("forecast.scenarios.reference.series.tolerance=2", "no effect")]
    [InlineData("forecast.scenarios.reference.base=target", "in a circle: reference -> target -> reference")]
    [InlineData("forecast.scenarios.target.base=referense", "Did you mean 'reference'")]
    [InlineData("forecast.scenarios.target.paths.ipca.shocks='u1'", "cannot be brought to its target in period 2028Q2")]
    [InlineData("forecast.scenarios.target.paths.ipca.acting='2020Q1:2020Q4'", "no period of it is still to come")]
    [InlineData("forecast.scenarios.target.judgment.ipca={values=[1],shocks='e_pA'}", "'reason' is missing")]
    [InlineData("forecast.policy_horizon=12", "Lengthen the horizon")]
    [InlineData("backtest={share=0.5}", "no effect without `published`")]
    [InlineData("calendar=false", "no calendar")]
    [InlineData("model.estimate=['a44']", "a44")]
    [InlineData("series.headline.stale_after=3", "only a series of dated values")]
    public void Bad_input_is_refused_with_its_cause(string setting, string cause) => Forecast(setting).Fails(2, cause);

    [Fact]
    public void A_later_target_has_the_medians_of_the_joint_normal_distribution()
    {
        Workspace.Tool("run", Workspace.ReferenceFile("news/target.toml"), "--out", workspace.Output).Succeeds();
        var expected = Workspace.Reference("news/target.expected.csv").Rows;
        Assert.All(expected, row =>
            Assert.InRange(
                Path(workspace, "target", row["variable"])[row["period"]] - row.Number("median"),
                -1e-8,
                1e-8
            )
        );
    }

    [Fact]
    public void A_model_is_held_at_its_files_values_but_for_those_named()
    {
        workspace.RunUntil("posterior", "model.estimate=['a4']", "model.draws=0").Succeeds();
        Assert.Equal("a4", workspace.Result("posterior/parameters.csv").Rows.Single()["parameter"]);
        Assert.Empty(Bundled.Result("posterior/parameters.csv").Rows);
    }
}
