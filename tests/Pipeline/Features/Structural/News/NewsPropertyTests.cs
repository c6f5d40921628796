using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Features;

/// <summary>News on simulated data, against the differences between whole runs. The model has a unit root and a diffuse start.</summary>
public sealed class NewsPropertyTests : IDisposable
{
    private const int Periods = 24;

    private const string Model = """
        var h p i m gdp;
        varexo eh ep ei em;
        parameters g;
        g = @{g};
        model(linear);
        h = 0.7*h(-1) - 0.2*(i(-1) - p(-1)) + eh;
        p - m = g*(p(-1) - m) + 0.3*(p(+1) - m) + 0.2*h + ep;
        i - m = 0.6*(i(-1) - m) + 0.6*(p - m) + ei;
        m = m(-1) + em;
        gdp = h;
        end;
        shocks; var eh; stderr 0.5; var ep; stderr 0.4; var ei; stderr 0.3; var em; stderr 0.1; var gdp; stderr 0.6; end;
        varobs p i gdp;
        estimated_params; g, , 0, 1; end;
        estimated_params_init(use_calibration); end;
        estimation(datafile='data.csv', mode_compute=0, mh_replic=0, diffuse_filter);
        """;

    private const string Study = """
        [model]
        file = "trend.mod"
        define.g = 0.4

        [forecast]
        horizon = 8
        scenarios.held.paths.i = { from = "2026Q1", values = [1, 1.5, 1.5, 1, 0.5], shocks = "ei", foreseen = true }
        scenarios.judged = { base = "held", judgment.p = { from = "2026Q4", values = [0.3], shocks = "ep", reason = "A tax" }, shocks.eh = { from = "2027Q1", values = [1] } }
        scenarios.aimed = { base = "held", paths.p = { from = "2027Q3", values = [0], shocks = "ei", acting = "2026Q1:2027Q2" } }
        """;

    private static readonly string[] Observed = ["p", "i", "gdp"];

    private readonly Workspace workspace = new();
    private int runs;

    public NewsPropertyTests()
    {
        workspace.Write("studies/trend.mod", Model);
        workspace.Write("studies/main.toml", Study);
    }

    public void Dispose() => workspace.Dispose();

    private static double[][] Simulated(RandomStream random, int periods) =>
        [
            .. Enumerable
                .Range(0, periods)
                .Select(period =>
                    random
                        .Normals(3)
                        .Select((value, series) => series > 0 && random.Uniform() < 0.15 ? double.NaN : value)
                        .ToArray()
                ),
        ];

    private static double[][] Changed(double[][] data, Func<int, int, double, double> change) =>
        [.. data.Select((row, period) => row.Select((value, series) => change(period, series, value)).ToArray())];

    private static Dictionary<(string, string, string), double> Medians(string run) =>
        new Sheet(File.ReadAllBytes($"{run}/forecast/paths.csv")).Rows.ToDictionary(
            row => (row["scenario"], row["variable"], row["period"]),
            row => row.Number("median")
        );

    private static (string, string, string) Key(Row row) => (row["scenario"], row["variable"], row["period"]);

    private string Run(double[][] data, params string[] settings)
    {
        var rows = data.Select(
            (row, period) =>
                $"{2020 + period / 4}Q{period % 4 + 1},{string.Join(',', row.Select(value => Sheet.Format(value)))}\n"
        );
        workspace.Write("studies/data.csv", $"date,p,i,gdp\n{string.Concat(rows)}");
        var folder = workspace.PathOf($"run{runs++}");
        Workspace
            .Tool(["run", workspace.Study, "--out", folder, "--until", "forecast", .. Workspace.Sets(settings)])
            .Succeeds();
        return folder;
    }

    private Sheet News(string old, string fresh)
    {
        Workspace.Tool("news", old, fresh, "--out", workspace.Output).Succeeds();
        return workspace.Result("news.csv");
    }

    /// <summary>The rows that pass the test add up to the difference between two runs.</summary>
    private static void AssertExplains(
        Sheet news,
        Func<Row, bool> test,
        string from,
        string to,
        string? scenario = null
    )
    {
        var (before, after) = (Medians(from), Medians(to));
        var groups = news
            .Rows.Where(row =>
                row["scenario"] == (scenario ?? row["scenario"])
                && before.ContainsKey(Key(row))
                && after.ContainsKey(Key(row))
            )
            .GroupBy(Key)
            .ToArray();
        Check.Near(
            groups.Select(own => after[own.Key] - before[own.Key]),
            groups.Select(own => own.Where(test).Sum(row => row.Number("effect"))),
            1e-8
        );
    }

    [Fact]
    public void Each_part_is_the_difference_between_two_whole_runs() => Check.Property(6, random =>
        {
            var old = Simulated(random, Periods);
            var revised = Changed(old, (period, _, value) =>
                period > 16 && random.Uniform() < 0.4 ? value + random.Normals(1)[0] : value
            );
            var trimmed = Changed(revised, (period, series, value) =>
                series > 0 && period > 18 && random.Uniform() < 0.3 ? double.NaN : value
            );
            double[][] fresh =
            [
                .. Changed(trimmed, (period, series, value) =>
                    double.IsNaN(old[period][series]) && period > 12 ? random.Normals(1)[0] : value
                ),
                .. Simulated(random, 1 + (int)(2 * random.Uniform())),
            ];
            string[] changes =
            [
                "model.define.g=0.5",
                "forecast.scenarios.held.paths.i.values=[1, 1.5, 2, 2]",
                "forecast.scenarios.judged.judgment.p.values=[0.1, 0.2]",
            ];
            var (first, shortened, updated, estimated, last) = (
                Run(old),
                Run(trimmed),
                Run(fresh),
                Run(fresh, changes[0]),
                Run(fresh, changes)
            );

            var news = News(first, last);
            AssertExplains(news, _ => true, first, last);
            AssertExplains(news, row => row["cause"] == "revision", first, shortened, "baseline");
            AssertExplains(news, row => row["cause"] == "release", shortened, updated, "baseline");
            AssertExplains(news, row => row["cause"] == "estimates", updated, estimated, "baseline");
            AssertExplains(news, row => row["cause"] == "estimates", updated, estimated, "held");
            AssertExplains(
                news,
                row => row["cause"] == "assumption" && !row["source"].StartsWith("lapsed", StringComparison.Ordinal),
                estimated,
                last,
                "held"
            );
            Assert.All(
                news.Rows.Where(row =>
                    row["cause"] == "other" && (row["scenario"] == "baseline" || row["source"] != "time")
                ),
                row => Assert.InRange(row.Number("effect"), -1e-8, 1e-8)
            );

            // Every scenario, with one series revised at a time.
            var byRevision = News(first, Run(revised));
            foreach (var (column, name) in Observed.Index())
            {
                AssertExplains(
                    byRevision,
                    row => row["source"] == name,
                    first,
                    Run(Changed(old, (period, series, value) => series == column ? revised[period][series] : value))
                );
            }
        });

    [Fact]
    public void Equal_runs_give_zeros() => Check.Property(3, random =>
        {
            var run = Run(Simulated(random, Periods));
            var news = News(run, run);
            Assert.Equal(Medians(run).Keys.Order(), news.Rows.Select(Key).Distinct().Order());
            Assert.All(news.Rows, row => Assert.Equal(0, row.Number("effect")));
        });

    [Theory]
    [InlineData("baseline")]
    [InlineData("held")]
    [InlineData("judged")]
    [InlineData("aimed")]
    public void A_release_equal_to_its_expectation_has_no_effect(string scenario) => Check.Property(2, random =>
        {
            var old = Simulated(random, Periods);
            var first = Run(old);
            var expected = Medians(first);
            double[] next =
            [
                expected[(scenario, "p", "2026Q1")],
                expected[(scenario, "i", "2026Q1")],
                expected[(scenario, "gdp", "2026Q1")] + 1,
            ];
            var releases = News(first, Run([.. old, next]))
                .Where("scenario", scenario)
                .Where(row => row["cause"] == "release" && Math.Abs(row.Number("effect")) > 1e-9);
            Assert.Equal(["gdp"], releases.Select(row => row["source"]).Distinct());
        });
}
