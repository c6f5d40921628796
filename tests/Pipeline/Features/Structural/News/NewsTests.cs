using System.IO.Compression;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline.Features;

public sealed class NewsTests : IDisposable
{
    private const string Forecast = "[forecast]\nhorizon = 8\nvariables = [\"p\"]\n";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private string Run(string name, params string[] options)
    {
        Workspace
            .Tool(["run", workspace.Study, "--out", workspace.PathOf(name), "--until", "forecast", .. options])
            .Succeeds();
        return workspace.PathOf(name);
    }

    private string Estimate(string name, params string[] options)
    {
        Workspace
            .Tool([
                "estimate",
                Workspace.ReferenceFile("news/economy.mod"),
                "--out",
                workspace.PathOf(name),
                .. options,
            ])
            .Succeeds();
        return workspace.PathOf(name);
    }

    private Outcome News(string old, string fresh, params string[] options) =>
        Workspace.Tool(["news", old, fresh, "--out", workspace.Output, .. options]);

    private Row[] Parts(string scenario, string variable, string period) =>
        [
            .. workspace
                .Result("news.csv")
                .Where("scenario", scenario)
                .Where(row => row["variable"] == variable && row["period"] == period),
        ];

    private void AssertAddsUp(string old, string fresh)
    {
        static Dictionary<string, double> Medians(string run) =>
            new Sheet(File.ReadAllBytes($"{run}/forecast/paths.csv")).Rows.ToDictionary(Key, row =>
                row.Number("median")
            );
        static string Key(Row row) => $"{row["scenario"]} {row["variable"]} {row["period"]}";
        var (before, after, parts) = (
            Medians(old),
            Medians(fresh),
            workspace.Result("news.csv").Rows.GroupBy(Key).ToArray()
        );
        Assert.Equal(before.Keys.Intersect(after.Keys).Count(), parts.Length);
        Check.Near(
            parts.Select(own => after[own.Key] - before[own.Key]),
            parts.Select(own => own.Sum(row => row.Number("effect"))),
            1e-8
        );
    }

    [Fact]
    public void The_parts_are_those_of_the_joint_normal_distribution()
    {
        var (old, fresh) = (
            Estimate("old"),
            Estimate("new", "--data", Workspace.ReferenceFile("news/new.csv"), "-D", "later=true")
        );
        Assert.Contains("moved most by new values of p", News(old, fresh).Succeeds().Out);
        foreach (
            var expected in Workspace
                .Reference("news/news.expected.csv")
                .Rows.GroupBy(row => (row["variable"], row["period"]))
        )
        {
            var ours = Parts("baseline", expected.Key.Item1, expected.Key.Item2)
                .Where(row => Math.Abs(row.Number("effect")) > 1e-10)
                .ToDictionary(row => (row["cause"], row["source"]), row => row.Number("effect"));
            Assert.Equal(expected.Count(), ours.Count);
            Assert.All(expected, row =>
                Assert.InRange(ours[(row["cause"], row["source"])] - row.Number("effect"), -1e-8, 1e-8)
            );
        }

        News(old, fresh, "--language", "pt-BR", "--variable", "h", "--period", "2027Q1").Succeeds();
        Assert.Contains("a previsão de h para 2027Q1 passou de", workspace.Text("report/report.html"));
        Check.Near(
            0.043109355,
            workspace.Result("releases.csv").Where("series", "gdp").Single().Number("effect"),
            1e-8
        );
    }

    [Fact]
    public void Two_previews_a_meeting_apart_leave_little_unexplained()
    {
        workspace.Using("copom");
        var (old, fresh) = (Run("september", "--as-of", "2026-09-16"), BundledRun.Of("copom").Output);
        Assert.Contains("\"Reference\", the forecast of IPCA for 2028Q2", News(old, fresh).Succeeds().Out);
        AssertAddsUp(old, fresh);
        var parts = Parts("reference", "ipca", "2028Q2");
        Assert.InRange(parts.Where(row => row["cause"] == "other").Sum(row => Math.Abs(row.Number("effect"))), 0, 0.05);
        Assert.Superset(
            new HashSet<string>
            {
                "revision reported_gap",
                "release oni",
                "release focus_months",
                "assumption series.selic",
            },
            parts.Select(row => $"{row["cause"]} {row["source"]}").ToHashSet()
        );

        // The study's own account of the same move needs no earlier run.
        var own = BundledRun
            .Of("copom")
            .Result("backtest/news.csv")
            .Where("variable", "ipca")
            .Where(row => row["period"] == "2028Q2");
        Check.Near(parts.Select(row => row.Number("effect")), own.Select(row => row.Number("effect")), 1e-9);
    }

    /// <summary>In January 2025 the bank had no gap for 2024Q4, so that quarter's Selic became evidence of demand.</summary>
    [Fact]
    public void An_assumption_that_data_overtake_has_a_row_of_its_own()
    {
        workspace.Using("copom");
        var (old, fresh) = (Run("december", "--as-of", "2024-12-11"), Run("january", "--as-of", "2025-01-29"));
        News(old, fresh).Succeeds();
        AssertAddsUp(old, fresh);
        var parts = Parts("reference", "ipca", "2026Q3");
        Assert.InRange(parts.Where(row => row["cause"] == "other").Sum(row => Math.Abs(row.Number("effect"))), 0, 1e-8);
        Assert.Contains(parts, row => row["source"] == "lapsed series.selic" && Math.Abs(row.Number("effect")) > 0.01);
    }

    [Fact]
    public void Published_months_of_a_12_month_rate_are_not_credited_to_the_survey()
    {
        workspace.Using("copom");
        double Effect(string source) =>
            Parts("reference", "ipca", "2026Q4").Where(row => row["source"] == source).Sum(row => row.Number("effect"));
        var fresh = BundledRun.Of("copom").Output;

        // September came out at 0.82 where Focus had 0.50, which compounds to 0.33 or 0.34.
        News(Run("october", "--as-of", "2026-10-06"), fresh).Succeeds();
        Assert.InRange(Effect("headline") + Effect("free") + Effect("administered"), 0.29, 0.38);

        // Nine of the twelve months were published in between, and the forecast rose by 2. Focus expects less than the model does.
        News(Run("december", "--as-of", "2025-12-10"), fresh).Succeeds();
        Assert.True(Effect("headline") + Effect("free") + Effect("administered") > 1 && Effect("focus_months") < 0);
        Assert.Contains("earlier run should come first", News(fresh, workspace.PathOf("december")).Succeeds().Error);
    }

    [Fact]
    public void Ones_own_view_of_a_month_is_an_assumption()
    {
        var fresh = workspace
            .Using("copom")
            .RunUntil("forecast", "unfinished.administered=[{2026-12=3},'focus_months']")
            .Succeeds();
        Assert.Contains("forecast", fresh.StagesRun);
        Workspace.Tool("news", BundledRun.Of("copom").Output, workspace.Output, "--out", workspace.Output).Succeeds();
        var part = Parts("reference", "ipca", "2028Q2").Single(row => Math.Abs(row.Number("effect")) > 1e-9);
        Assert.Equal(("assumption", "unfinished.administered"), (part["cause"], part["source"]));
    }

    [Fact]
    public void A_variable_whose_scale_changed_is_left_out_with_a_warning()
    {
        workspace.WithSmallModel(Forecast);
        Assert.Contains(
            "i has another scale",
            News(Run("old"), Run("new", "--set", "labels.i.scale=fraction")).Succeeds().Error
        );
    }

    [Fact]
    public void A_release_that_moves_a_filters_history_is_no_revision()
    {
        workspace.WithSmallModel(Forecast);
        var (old, fresh) = (Run("old"), Run("new", "--set", "sample=2004Q1:2015Q4"));
        News(old, fresh).Succeeds();
        AssertAddsUp(old, fresh);
        var parts = Parts("baseline", "h", "2016Q1").Where(row => Math.Abs(row.Number("effect")) > 1e-8);
        Assert.Equal(
            ["estimates ", "release ipca", "release output", "release selic"],
            parts.Select(row => $"{row["cause"]} {row["source"]}").Order()
        );
        Assert.Equal(
            ["", "2015Q3", "2015Q4"],
            workspace.Result("releases.csv").Where("series", "output").Select(row => row["period"]).Order()
        );
    }

    [Fact]
    public void A_changed_model_and_the_medians_distance_have_rows_of_their_own()
    {
        workspace.WithSmallModel(Forecast);
        var old = Run("old");
        workspace.Edit("studies/small.mod", "0.6*(p(-1)", "0.5*(p(-1)");
        var fresh = Run("new", "--set", "model.draws=400");
        Assert.Contains("changes in the model", News(old, fresh).Succeeds().Out);
        AssertAddsUp(old, fresh);
        Assert.Equal(
            ["estimates ", "other model", "other median"],
            Parts("baseline", "p", "2015Q4").Select(row => $"{row["cause"]} {row["source"]}")
        );
    }

    [Fact]
    public void Parts_add_up_in_quoted_units()
    {
        workspace.WithSmallModel(Forecast + "units = \"quoted\"\n[labels]\np.scale = \"log\"\n");
        var (old, fresh) = (Run("old"), Run("new", "--set", "sample=2004Q1:2015Q3"));
        News(old, fresh).Succeeds();
        Assert.All(workspace.Result("changes.csv").Where("variable", "p"), row =>
            Check.Relative(
                row.Number("new") - row.Number("old"),
                Parts("baseline", "p", row["period"]).Sum(part => part.Number("effect")),
                1e-9
            )
        );
    }

    [Fact]
    public void A_run_of_the_last_release_can_be_the_old_one()
    {
        var old = workspace.PathOf("old");
        ZipFile.ExtractToDirectory(Path.Combine(Workspace.Repository, "tests/Released/Fixtures/run-model.zip"), old);
        workspace.Write("studies/main.toml", File.ReadAllText($"{old}/study/model.toml"));
        workspace.Write("studies/small.mod", File.ReadAllText($"{old}/posterior/inputs/small.mod"));
        workspace.Write("studies/quarterly.csv", File.ReadAllText($"{old}/ingest/inputs/quarterly.csv"));
        var fresh = Run(
            "new",
            Workspace.Sets("forecast.scenarios.hold.paths.i.values=[12, 13]", "forecast.scenarios.extra.shocks.eh=[1]")
        );
        Assert.Contains("Only new has the scenario extra", News(old, fresh, "--scenario", "hold").Succeeds().Error);
        AssertAddsUp(old, fresh);
        Check.Near(1, Parts("hold", "i", "2015Q2").Single(row => row["source"] == "paths.i").Number("effect"), 1e-9);
    }

    [Fact]
    public void Runs_that_cannot_be_compared_are_refused_with_the_reason()
    {
        var plain = BundledRun.Of("meirelles").Output;
        workspace.WithSmallModel(Forecast);
        var own = Run("own");
        News(plain, own).Fails(2, "holds no estimated model");
        News(own, workspace.PathOf("absent")).Fails(2, "does not exist");
        News(Run("silent", "--set", "forecast=false"), own).Fails(2, "holds no forecast");
        News(Run("early", "--set", "sample=2004Q1:2010Q4"), own)
            .Fails(2, "no variable for the same period", "2011Q1 to 2012Q4");
        News(Estimate("file"), own).Fails(2, "the other a data file");
        News(own, own, "--variable", "pp").Fails(2, "--variable", "Did you mean 'p'");
        workspace.Edit("own/forecast/paths.csv", "baseline,p,2015Q3,", "baseline,p,2015Q3,1");
        News(own, own).Fails(2, "paths.csv was changed");
        Assert.False(Directory.Exists(workspace.Output));
    }
}
