namespace EstimationPipeline.Tests.Policy;

/// <summary>Optimal policy in model files. `SolveTests` compares the plain cases with Dynare.</summary>
public sealed class OptimalPolicyTests : IDisposable
{
    private const string Loss = "planner_objective p^2 + 0.25*x^2 + 0.5*di^2;";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private Outcome Solve(string equations, string commands, params string[] options) =>
        Workspace.Tool([
            "solve",
            workspace.Write(
                "m.mod",
                $"""
                var x p i u di plan; varexo e_g e_u e_i; parameters fp fx; fp = 1.7; fx = 0.3;
                model(linear);
                x = 0.6*x(+1) + 0.3*x(-1) + 0.1*x(-2) - (i - p(+1))/1.6 + e_g;
                p = 0.5*p(+1) + 0.1*p(+2) + 0.3*p(-1) + 0.12*x + u; u = 0.45*u(-1) + e_u;
                {equations}
                end; shocks; var e_g; stderr 0.5; var e_u; stderr 0.2; var e_i = 1; end;
                {commands}
                """
            ),
            "--out",
            workspace.Output,
            .. options,
        ]);

    private double[] Response(string shock, string variable) =>
        [.. workspace.Result("impulse_responses.csv").Where("shock", shock).Select(row => row.Number(variable))];

    /// <summary>A passing shift in the bank's preferred change of rate enters only the instrument's condition, as a policy shock does.</summary>
    [Theory]
    [InlineData("discretionary_policy")]
    [InlineData("ramsey_policy")]
    public void An_unseen_shock_moves_the_rate_one_for_one_and_the_economy_as_a_shift_in_the_loss_does(string command)
    {
        Solve("i = plan; di = i - i(-1) - e_i;", $"{Loss} {command}(instruments=(plan), planner_discount=0.99, irf=8);")
            .Succeeds();
        var (rate, shifted) = (Response("e_i", "i")[0], Response("e_i", "p"));

        Solve("i = plan + e_i; di = i - i(-1);", $"{Loss} {command}(instruments=(plan), planner_discount=0.99, irf=8);")
            .Succeeds();
        Check.Near(0, Response("e_i", "i")[0], 1e-10);

        Solve(
                "i = plan + e_i; di = i - i(-1);",
                $"{Loss} {command}(instruments=(plan), unseen_shocks=(e_i), planner_discount=0.99, irf=8);"
            )
            .Succeeds();
        Check.Near(1, Response("e_i", "i")[0], 1e-10);
        Check.Near(shifted.Select(value => value / rate), Response("e_i", "p"), 1e-9);
    }

    [Fact]
    public void The_simple_rule_of_the_stored_case_has_Dynares_variances()
    {
        Workspace.Tool("solve", Workspace.ReferenceFile("models/osr.mod"), "--out", workspace.Output).Succeeds();
        Check.Near(
            Workspace.Reference("models/osr.expected.csv").Rows.Select(row => row.Number("variance")),
            workspace.Result("moments.csv").Rows.Select(row => row.Number("variance")),
            1e-4
        );
    }

    /// <summary>The figures are Dynare 5.3's, with opt_algo=9.</summary>
    [Fact]
    public void A_simple_rule_counts_a_covariance_once_and_keeps_to_its_bounds()
    {
        Solve(
                "i = plan; di = i - i(-1); plan = 0.5*i(-1) + fp*p + fx*x;",
                "optim_weights; p 1; x 0.25; di 0.5; p, x 0.3; end; osr_params fp fx; osr_params_bounds; fx, 0, 0.2; fp, -Inf, Inf; end; osr(irf=0);"
            )
            .Succeeds();
        var rows = workspace.Result("simple_rule.csv").Rows;
        Check.Near([0.885196310493, 0.2], rows.Select(row => row.Number("optimal")), 1e-5);
        Check.Near(0.246650450745, rows[0].Number("loss"), 1e-10);
    }

    [Fact]
    public void A_simple_rule_that_runs_off_is_reported() =>
        Assert.Contains(
            "The loss keeps falling as fp grows",
            Solve("i = plan; di = i - i(-1); plan = fp*p;", "optim_weights; p 1; end; osr_params fp; osr(irf=0);")
                .Succeeds()
                .Error
        );

    [Theory]
    [InlineData("i = plan; di = 0;", "ramsey_model;", "m.mod:7: there is no loss")]
    [InlineData("i = plan; di = 0; plan = p;", $"{Loss} ramsey_model;", "nothing to choose")]
    [InlineData("i = plan; di = 0;", $"{Loss} discretionary_policy;", "leave 1 variable(s) free")]
    [InlineData("i = plan; di = 0;", $"{Loss} ramsey_model(instruments=(rate));", "'rate' is not declared with var")]
    [InlineData("i = plan; di = 0;", $"{Loss} ramsey_model(planner_discount=1.5);", "planner_discount must be")]
    [InlineData("i = plan; di = 0;", "planner_objective p^4; ramsey_model;", "not quadratic")]
    [InlineData(
        "i = plan + 1; di = 0;",
        $"{Loss} discretionary_policy(instruments=(plan));",
        "must hold at the steady state"
    )]
    [InlineData(
        "i = plan; di = 0;",
        "planner_objective (x - 1)^2; discretionary_policy(instruments=(plan));",
        "at its best in the steady state"
    )]
    [InlineData("i = plan; di = 0; plan = fp*p;", "osr_params fp; osr;", "osr has no loss")]
    public void A_problem_that_is_badly_stated_is_refused(string equations, string commands, string message) =>
        Solve(equations, commands).Fails(2, message);

    /// <summary>Two states move together, so the large terms cancel and z is an AR(1).</summary>
    [Fact]
    public void Large_coefficients_that_cancel_cost_the_variances_no_digits()
    {
        var file = workspace.Write(
            "m.mod",
            "var a b z; varexo e; model(linear); a = 0.7*a(-1) + e; b = 0.3*a; z = 0.7*a(-1) + 3e5*a(-1) - 1e6*b(-1) + e; end; shocks; var e = 1; end;"
        );
        Workspace.Tool("solve", file, "--out", workspace.Output).Succeeds();
        Check.Near(1 / 0.51, workspace.Result("moments.csv").Numbers("variance")[2], 1e-9);
    }

    [Fact]
    public void The_report_charts_the_listed_responses_in_either_language()
    {
        Solve(
                "i = plan + e_i; di = i - i(-1); plan = fp*p;",
                "stoch_simul(irf=8, irf_shocks=(e_g, e_u)) p u;",
                "--language",
                "pt-BR"
            )
            .Succeeds();
        var page = workspace.Text("report/report.html");
        var links = System.Text.RegularExpressions.Regex.Matches(page, "href=\"([^#\":]+)\"");
        Assert.NotEmpty(links);
        Assert.All(links, link =>
            Assert.True(File.Exists(Path.Combine(workspace.Output, "report", link.Groups[1].Value)), link.Value)
        );
        Assert.Contains("única solução estável", page);
        Assert.All(["response-1-2", "response-2-2", "response-2-4"], chart => Assert.Contains(chart, page));

        // The demand shock does not move u, and the policy shock is not asked for.
        Assert.All(["response-1-4", "response-3-", "response-1-1"], chart => Assert.DoesNotContain(chart, page));
    }
}
