using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class DriversTests : IDisposable
{
    private const string Panel = "studies/examples/simulated_panel.csv";

    private static readonly string[] Small = ["drivers.hidden=[1,2]", "drivers.starts=2", "drivers.draws=39"];

    private readonly Workspace workspace = new Workspace().Using("drivers");

    public void Dispose() => workspace.Dispose();

    private Outcome RunExample(params string[] assignments) =>
        Workspace.Tool([
            "run",
            workspace.PathOf("studies/examples/panel.toml"),
            "--out",
            workspace.Output,
            .. Workspace.Sets(["drivers.draws=39", "drivers.starts=2", "drivers.check_decay=false", .. assignments]),
        ]);

    [Fact]
    public void The_bundled_study_finds_that_expectations_persist()
    {
        var run = BundledRun.Of("drivers");
        var strongest = run.Result("drivers/relevance.csv").Where("model", "final").MaxBy(row => row.Number("share"))!;
        Assert.Equal("focus(-1)", strongest["input"]);
        Assert.InRange(strongest.Number("p_value"), 0, 0.05);
        Assert.StartsWith(
            "The shares of relevance depend on the weight decay",
            run.Result("report/findings.csv").Rows[0]["en"]
        );
        Assert.Contains("cannot be reproduced", run.Text("report/report.html"));
    }

    [Fact]
    public void The_example_recovers_its_simulated_law_and_warns_of_common_shocks()
    {
        RunExample().Succeeds();
        var (fitted, lag) = (
            workspace.Result("drivers/fitted.csv"),
            workspace.Result("drivers/sensitivity_by_span.csv").Where("input", "answers(-1)").Single()
        );

        // The true slope on the last answer is 0.5, so 1% more of it adds 0.005 times its mean.
        Check.Relative(0.005 * fitted.Rows.Average(row => row.Number("actual")), lag.Number("response"), 0.15);
        Assert.Equal(
            ["forecasters", "blocks", "rows"],
            workspace.Result("drivers/relevance.csv").Rows.Select(row => row["resampling"]).Distinct()
        );
        Assert.Contains("overstates the significance", workspace.Text("report/report.html"));
    }

    [Fact]
    public void The_verdicts_come_before_elimination_and_by_blocks_for_macro_inputs()
    {
        var printed = RunExample().Succeeds().Out;
        foreach (var (input, scheme) in new[] { ("selic", "blocks"), ("answers(-1)", "forecasters") })
        {
            var test = workspace
                .Result("drivers/relevance.csv")
                .Where("model", "full")
                .Single(row => row["input"] == input && row["resampling"] == scheme);
            Assert.EndsWith(
                FormattableString.Invariant($"p = {test.Number("p_value"):F3} ({scheme})"),
                printed.Split('\n').Single(line => line.StartsWith($"  {input} ")).TrimEnd()
            );
        }
    }

    [Fact]
    public void Lags_never_cross_a_gap_and_rare_forecasters_are_dropped()
    {
        var answers = new Sheet(File.ReadAllBytes(workspace.PathOf(Panel)))
            .Rows.Select(row => (Unit: row["institution"], Period: Period.Parse(row["date"])))
            .ToHashSet();
        File.AppendAllText(workspace.PathOf(Panel), "2016-01,rare,4\n2016-02,rare,4.1\n");
        RunExample().Succeeds();
        Assert.Equal(
            answers.Where(answer => answers.Contains((answer.Unit, answer.Period - 1))).ToHashSet(),
            [.. workspace.Result("drivers/fitted.csv").Rows.Select(row => (row["unit"], row.Period))]
        );
        Assert.Equal(
            1,
            workspace.Result("drivers/summary.csv").Where("name", "forecasters_dropped").Single().Number("value")
        );
    }

    [Fact]
    public void Validation_rows_do_not_touch_the_fit()
    {
        RunExample().Succeeds();
        var weights = workspace.Text("drivers/weights.csv");
        workspace.Write(
            Panel,
            string.Join(
                '\n',
                File.ReadLines(workspace.PathOf(Panel))
                    .Select(line => line.StartsWith("2018-11") ? $"{line[..line.LastIndexOf(',')]},40" : line)
            )
        );
        RunExample().Succeeds();
        Assert.Contains(",40,", workspace.Text("drivers/fitted.csv"));
        Assert.Equal(weights, workspace.Text("drivers/weights.csv"));
    }

    [Theory]
    [InlineData("time", "time")]
    [InlineData("forecaster", "forecaster")]
    [InlineData("joint", "joint(-1)")]
    public void Any_name_serves_for_an_input(string variable, string input)
    {
        var printed = RunExample(
                $"variables.{variable}=selic_target",
                $"drivers.inputs=['{input}']",
                "drivers.effects=['forecaster','time']",
                "drivers.joint={}",
                "drivers.hidden=1",
                "drivers.starts=1",
                "drivers.eliminate=false"
            )
            .Succeeds()
            .Out;
        Assert.Matches($@"\n  {System.Text.RegularExpressions.Regex.Escape(input)} .*\(blocks\)", printed);
        Assert.Equal(4, workspace.Result("drivers/relevance.csv").By("input").Count());
    }

    [Fact]
    public void Results_do_not_depend_on_threads()
    {
        Dictionary<string, string?> With(string threads)
        {
            workspace.Run([.. Workspace.Sets(Small), "--force", "--threads", threads]).Succeeds();
            return workspace.Snapshot();
        }

        Assert.Equal(With("1"), With("3"));
        Assert.NotEmpty(workspace.Result("drivers/elimination.csv").Rows);
    }

    [Fact]
    public void The_shares_without_decay_are_those_of_a_run_without_it()
    {
        workspace.Run(Workspace.Sets(Small)).Succeeds();
        var shares = workspace.Result("drivers/without_decay.csv").Numbers("share");
        var percent = Math.Round(100 * shares[0]);
        Assert.Matches(
            $@"with none, that of expected inflation at lag 1 \w+ from \d+% to {percent}%",
            workspace.Text("report/findings.csv")
        );

        var printed = workspace
            .Run(
                Workspace.Sets([
                    .. Small,
                    "drivers.decay=0",
                    "drivers.check_decay=true",
                    "drivers.min_rows=5",
                    "drivers.periods.past=1990:1991",
                ])
            )
            .Succeeds();
        Assert.Equal(shares, workspace.Result("drivers/relevance.csv").Numbers("share")[..shares.Length]);
        Assert.DoesNotContain("with none", workspace.Text("report/findings.csv"));
        Assert.All(["check_decay", "min_rows", "periods.past"], key =>
            Assert.Contains($"drivers.{key} has no effect", printed.Error)
        );
    }

    [Fact]
    public void Fits_that_do_not_converge_are_counted()
    {
        Assert.Contains("bootstrap fits did not converge", RunExample("drivers.iterations=6").Succeeds().Error);
        var tests = workspace.Result("drivers/relevance.csv");
        Assert.Contains(tests.Rows, row => row.Number("not_converged") > 0);
        Assert.All(tests.Rows, row => Assert.Equal(39, row.Number("draws") + row.Number("not_converged")));
        Assert.All(tests.Where("draws", "0"), row => Assert.Equal("", row["p_value"]));
    }

    [Theory]
    [InlineData("variables.selic='0 * selic_target + 7'", "'selic' is constant")]
    [InlineData("drivers.hidden=60", "more weights than rows")]
    [InlineData("drivers.block=30", "more than half")]
    [InlineData("drivers.inputs=['selic', 'answers']", "'answers'")]
    [InlineData("drivers.min_rows=1000", "0 training rows")]
    [InlineData("drivers.expectation='selic'", "either expectation")]
    public void Bad_settings_are_named(string assignment, string message) => RunExample(assignment).Fails(2, message);

    [Fact]
    public void Two_answers_of_one_forecaster_in_one_period_are_refused()
    {
        File.AppendAllText(workspace.PathOf(Panel), "2015-01,simulated_02,9.99\n");
        RunExample().Fails(2, "simulated_02", "2015-01");
    }

    /// <summary>The rows and forecasters were counted with pandas.</summary>
    [CorpusFact]
    public void It_runs_on_the_Survey_of_Professional_Forecasters()
    {
        workspace.Write(
            "studies/main.toml",
            $$"""
            sample = "1990Q1:2019Q4"
            variables = {}
            panels.cpi = { file = '{{Corpus.File("panel/Individual_CPI.xlsx")}}', column = "CPI3" }
            drivers = { panel = "cpi", lags = 2, hidden = [1, 2], starts = 3, draws = 99 }
            """
        );
        workspace.Run().Succeeds();
        var summary = workspace
            .Result("drivers/summary.csv")
            .Rows.ToDictionary(row => row["name"], row => row.Number("value"));
        Assert.Equal((112.0, 2902.0), (summary["forecasters"], summary["training_rows"] + summary["validation_rows"]));
        Assert.All(workspace.Result("drivers/relevance.csv").Where("input", "cpi(-1)"), row =>
            Assert.InRange(row.Number("p_value"), 0, 0.05)
        );
    }
}
