using EstimationPipeline.Pipeline.Features.StructuralFamily;
using EstimationPipeline.Pipeline.Runs;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>Bonomo and Brito's rules. The expected rankings and ratios were computed with SciPy's ordqz.</summary>
public class RulesTests
{
    private static Workspace Run => BundledRun.Of("rules");

    private static string Rule(Row row) => $"{row["rule"]} {row["horizon"]} {row["theta"]} {row["phi"]} {row["gamma"]}";

    private static string[] Leaders(string file, string weight, int count, string? model = null) =>
        [
            .. Run.Result($"rules/{file}.csv")
                .Where("lambda", weight)
                .Where(row => model is null || row["model"] == model)
                .Take(count)
                .Select(Rule),
        ];

    [Fact]
    public void Variances_agree_with_SciPy()
    {
        var own = Run.Result("rules/variances.csv").Rows.ToDictionary(row => $"{row["model"]} {Rule(row)}");
        Assert.Equal(5 * 4719, own.Count);
        Assert.All(Workspace.Reference("rule_variances.csv").Rows, row =>
        {
            Check.Relative(row.Number("var_pi"), own[$"{row["model"]} {Rule(row)}"].Number("var_pi"), 1e-6);
            Check.Relative(row.Number("var_h"), own[$"{row["model"]} {Rule(row)}"].Number("var_h"), 1e-6);
        });
        Assert.All(own.Values, row => Assert.Equal(row["status"] == "unique", double.IsFinite(row.Number("var_pi"))));
    }

    [Fact]
    public void Cyclic_reduction_agrees_with_Kleins_method_on_every_rule_of_every_model()
    {
        var plan = new RulesPlan(Study.Load(Run.Study, []));
        var file = ModParser.Parse(File.ReadAllBytes(Run.PathOf("studies/models/bonomo_brito.mod")), "model");
        var files = new RunFiles(
            new[] { "systems", "rules" }.ToDictionary(stage => stage, stage => Run.PathOf($"out/{stage}"))
        );
        var swept = files.Read(RulesFiles.Variances).ToLookup(row => row.Model);
        foreach (var (name, model) in plan.Bind(file, files))
        {
            var solver = new RuleSolver(plan, model, new(0));
            Assert.Equal(plan.Grid.Rules.Length, swept[name].Count());
            foreach (var (fast, slow) in swept[name].Zip(plan.Grid.Rules.Select(solver.EvaluateByKlein)))
            {
                Assert.Equal(slow.Status, fast.Status);
                if (slow.Status == "unique")
                {
                    Check.Near(
                        [1, 1],
                        [fast.Variances[0] / slow.Variances.First, fast.Variances[1] / slow.Variances.Second],
                        1e-7
                    );
                }
            }
        }
    }

    [Fact]
    public void The_rankings_are_the_exact_ones()
    {
        Assert.Equal(
            ["forecast 10 0.25 1.5 0", "forecast 9 0.25 1.5 0", "forecast 8 0.25 1.5 0", "forecast 5 0.25 1.5 0"],
            Leaders("robust", "0", 4)
        );
        Assert.Equal(
            ["taylor -1 1.75 1.5 0", "ball -1 0.75 1.25 0", "taylor -1 1.5 1.5 0", "taylor -1 1.5 1.25 0"],
            Leaders("robust", "0.5", 4)
        );
        Assert.Equal(["ball -1 2.5 1.25 0"], Leaders("robust", "1", 1));
        Check.Near(
            1.014,
            Run.Result("rules/robust.csv")
                .Where("lambda", "1")
                .Single(row => Rule(row) == "taylor -1 2.5 1.25 0.5")
                .Number("relative_loss"),
            5e-4
        );
        Assert.Equal(
            ["taylor -1 1.25 1.5 0", "forecast 4 2 1 0"],
            [.. Leaders("best", "0.5", 1, "forward"), .. Leaders("best", "0.5", 1, "backward")]
        );
    }

    [Theory]
    [InlineData("0.5", 1.02, 1.01, 1.07, 1.30)]
    [InlineData("0", 1.01, 1.04, 1.40, 1.09)]
    public void Wrong_model_losses_are_the_exact_ones(string weight, params double[] expected) =>
        Check.Near(
            expected,
            Run.Result("rules/wrong_model.csv")
                .Where("lambda", weight)
                .Where(row => row["true_model"] is "forward" or "backward" && row["true_model"] != row["chosen_for"])
                .Select(row => row.Number("relative_loss")),
            0.005
        );

    [Fact]
    public void Minimax_and_the_frontier_follow_from_the_variances()
    {
        var rows = Run.Result("rules/variances.csv")
            .Rows.Where(row => row["model"] is "forward" or "backward")
            .ToArray();
        Assert.Equal(
            [rows.GroupBy(Rule).MinBy(rule => rule.Max(row => row.Number("var_pi") + row.Number("var_h")))!.Key],
            Leaders("minimax", "0.5", 1)
        );

        var cloud = rows.Where(row => row["model"] == "forward" && row["status"] == "unique")
            .Select(row => (Pi: row.Number("var_pi"), H: row.Number("var_h")))
            .ToArray();
        var efficient = cloud
            .Where(point => !cloud.Any(other => other.Pi < point.Pi - 1e-9 && other.H < point.H - 1e-9))
            .Select(point => Math.Round(point.Pi, 6))
            .Distinct()
            .Order();
        Assert.Equal(
            efficient,
            Run.Result("rules/frontiers.csv")
                .Where("model", "forward")
                .Select(row => Math.Round(row.Number("var_pi"), 6))
        );
    }

    [Fact]
    public void Commitment_beats_the_polished_rule_which_beats_the_grid()
    {
        var optimal = Run.Result("rules/optimal.csv")
            .Rows.ToDictionary(row => (row["model"], row["policy"], row["lambda"]), row => row.Number("loss"));
        var polished = Run.Result("rules/polished.csv").Rows.Where(row => row["chosen_for"] != "robust").ToArray();
        Assert.All(optimal.Values, loss => Assert.True(double.IsFinite(loss)));
        Assert.All(polished, row =>
            Assert.InRange(
                row.Number("loss"),
                optimal[(row["chosen_for"], "commitment", row["lambda"])],
                row.Number("grid_loss")
            )
        );
        Assert.Contains(polished, row => row.Number("loss") < 0.999 * row.Number("grid_loss"));
        Assert.True(optimal[("forward", "commitment", "0.5")] < 0.9 * optimal[("forward", "discretion", "0.5")]);
    }

    [Fact]
    public void Experiments_obey_the_rule_and_reach_their_new_steady_state()
    {
        double[] Path(string experiment, string variable) =>
            [
                .. Run.Result("rules/experiments.csv")
                    .Where("experiment", experiment)
                    .Where(row => row["model"] == "forward" && row["variable"] == variable)
                    .Select(row => row.Number("value")),
            ];

        Check.Near(
            [1.75, -1, 1.5, -1, 0],
            [
                Path("lower_target", "r")[0],
                Path("lower_target", "pi")[^1],
                Path("potential", "r")[0],
                Path("potential", "h")[^1],
                Path("overvalued", "q")[^1],
            ],
            1e-3
        );
    }

    [Fact]
    public void A_forecast_rule_starts_from_the_forecast_that_comes_true()
    {
        using var workspace = new Workspace().Using("rules");
        workspace
            .RunUntil(
                "rules",
                "rules.families={f={equation='r = theta*EXPECTATION(-1)(pi(+horizon)) + phi*h(-1)',horizon=2}}",
                "rules.grid={theta=2,phi=1}",
                "rules.lambda=0.5"
            )
            .Succeeds();
        var path = workspace
            .Result("rules/experiments.csv")
            .Where("experiment", "lower_target")
            .Where(row => row["model"] == "backward")
            .ToLookup(row => row["variable"], row => row.Number("value"));
        Check.Near(2 * (path["pi"].ElementAt(2) + 1), path["r"].First(), 1e-10);
    }

    [Fact]
    public void The_papers_simulation_comes_near_the_exact_variances()
    {
        using var workspace = new Workspace().Using("rules");
        workspace
            .RunUntil(
                "rules",
                "rules.families={taylor='r = theta*pi(-1) + phi*h(-1)'}",
                "rules.grid={theta=0,phi=1.5}",
                "rules.robust='forward'",
                "rules.lambda=0.5",
                "rules.simulation={}"
            )
            .Succeeds();

        // 20,000 draws give a variance to about 1.5%.
        var simulated = workspace.Result("rules/variances.csv").Rows[0].Number("var_pi");
        Check.Relative(2.717992599, simulated, 0.05);
        Assert.NotEqual(2.717992599, simulated, 1e-6);
    }

    [Fact]
    public void Estimates_reach_the_solver()
    {
        var estimate = Run.Result("systems/coefficients.csv")
            .Where("system", "forward")
            .Single(row => row["parameter"] == "c1")["estimate"];
        Assert.Equal(
            estimate,
            Run.Result("rules/parameters.csv")
                .Where("model", "estimated_forward")
                .Single(row => row["parameter"] == "c1")["value"]
        );
    }
}
