using EstimationPipeline.Pipeline.Features.PreferencesFamily;
using EstimationPipeline.Pipeline.Features.RegressionsFamily;
using EstimationPipeline.Pipeline.Runs;
using EstimationPipeline.Reporting;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class OutcomeTests : IDisposable
{
    private const string Forward = """
        variables = ["pi", "x"]
        policy.instrument = "x"
        policy.loss = ["pi", "x"]
        policy.laws.pi = "0.99*pi(+1) + 0.2*x"
        policy.shocks.pi = 2
        policy.preferences.free = { discount = 0.99, weights = [1, 0.25] }
        policy.preferences.bound = { discount = 0.99, weights = [1, 0.25], regime = "commitment" }
        """;

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private void UseExample() =>
        workspace.Write(
            "studies/main.toml",
            File.ReadAllText(Path.Combine(Workspace.Repository, "studies/examples/rudebusch_svensson.toml"))
        );

    private double[] Of(string file, string set, string column, params string[] keys) =>
        [
            .. workspace
                .Result($"policy/{file}.csv")
                .Where("set", set)
                .Where(row => row.Fields.Skip(1).Take(keys.Length).SequenceEqual(keys))
                .Select(row => row.Number(column)),
        ];

    [Fact]
    public void A_VARs_response_is_drawn_beside_the_rules_from_the_same_impact()
    {
        workspace
            .Using("meirelles")
            .Run(
                Workspace.Sets(
                    "var={variables=['h','pi','i'],lags=2,horizon=8}",
                    "calibration=false",
                    "projection=false",
                    "published=false"
                )
            )
            .Succeeds();
        var (study, files) = new FinishedRun(workspace.Output) is var run ? (run.Study, run.Files) : default;
        var traces = new PolicyStage()
            .Describe(study, files)!
            .Blocks.OfType<Chart>()
            .Single(chart => chart.Id == "response-i-i")
            .Traces;
        var own = workspace.Rows(VarFiles.Responses).Where(row => row is { Shock: "i", Variable: "i" }).ToArray();
        var drawn = traces.Single(trace => trace.Name.English == "VAR").Points.Select(point => point.Y);
        Check.Near(own.Select(row => traces[1].Points[0].Y * row.Response / own[0].Response), drawn, 1e-12);
    }

    [Fact]
    public void Rudebusch_and_Svenssons_laws_give_their_deviations()
    {
        UseExample();
        workspace.Run().Succeeds();
        Assert.Contains(
            "2.15 for four-quarter inflation, 2.23 for output gap and 1.70 for",
            workspace.Text("report/findings.csv")
        );

        // SciPy's solve_discrete_are and solve_discrete_lyapunov.
        Check.Near([2.146363, 2.231537, 1.702895], Of("deviations", "equal", "std_dev")[..3], 1e-6);
        Check.Near([2.626496, 1.849258, 2.381466], Of("deviations", "dove", "std_dev")[..3], 1e-6);
        Check.Near([11.036558], Of("expected_loss", "equal", "loss"), 1e-6);

        // By the laws: the gap moves inflation after a quarter, and the rate moves the gap by a quarter of -0.10.
        Check.Near([0, 0.14 * 0.819], Of("responses", "equal", "response", "y", "pi")[..2], 1e-12);
        Check.Near([0, -0.025], Of("responses", "equal", "response", "i", "y")[..2], 1e-12);
        var (inflation, gap) = (Of("frontier", "equal", "first_std_dev"), Of("frontier", "equal", "second_std_dev"));
        Check.Near([2.146363, 2.231537], [inflation[8], gap[8]], 1e-6);
        Assert.Equal(inflation.Order(), inflation);
        Assert.Equal(gap.OrderDescending(), gap);
    }

    [Theory]
    [InlineData("policy.laws.pi=0.7*pi(-1) - 0.1*pi(-2) + 0.28*pi(-3) + 0.12*pi(-4) + 0.14*y(-1) + 0.3")]
    [InlineData("policy.laws.pi=0.7*pi(-1) - 0.1*pi(-2) + 0.28*pi(-3) + 0.12*pi(-4) + 0.14*y(-1) + 0*pi(+1)")]
    public void Neither_a_constant_nor_an_idle_lead_changes_them(string law)
    {
        UseExample();
        workspace.RunUntil("policy", law, "policy.preferences={equal={discount=1,weights=[1,1,0.5]}}").Succeeds();
        Check.Near([2.146363, 2.231537, 1.702895], Of("deviations", "equal", "std_dev")[..3], 2e-6);
    }

    [Fact]
    public void A_lead_gives_the_closed_forms_of_discretion_and_commitment()
    {
        // Clarida, Galí and Gertler (1999), with slope k, weight w and shocks that do not last.
        const double k = 0.2,
            w = 0.25,
            beta = 0.99;
        workspace.Write("studies/main.toml", Forward);
        workspace.Run().Succeeds();
        Check.Near([2 * w / (w + k * k), 2 * k / (w + k * k)], Of("deviations", "free", "std_dev"), 1e-9);

        var a = w / (w * (1 + beta) + k * k);
        var root = (1 - Math.Sqrt(1 - 4 * beta * a * a)) / (2 * a * beta);
        Check.Near(
            [-2 * k * root / w, -2 * k * root * root / w],
            Of("responses", "bound", "response", "pi", "x")[..2],
            1e-9
        );
        Assert.True(Of("expected_loss", "bound", "loss")[0] < Of("expected_loss", "free", "loss")[0]);
    }

    [Theory]
    [InlineData("calibration.discount=0.9", "pi(+1) is a lead")]
    [InlineData("projection.horizon=4", "pi(+1) is a lead")]
    [InlineData("policy.preferences.free.horizon=4", "only for equations without leads")]
    [InlineData("policy.laws.pi=0.5*pi(-1) + 0.2*x(-1)", "discretion and commitment are the same")]
    [InlineData("policy.shocks={}", "no data to size the shock of 'pi'")]
    [InlineData("policy.shocks.x=1", "unknown key 'x'")]
    [InlineData("sample=2001Q1:", "names without data")]
    public void What_cannot_be_done_is_refused(string assignment, string message)
    {
        workspace.Write("studies/main.toml", Forward);
        workspace.Run("--set", assignment).Fails(2, message);
    }

    [Fact]
    public void No_discounting_with_an_intercept_gives_the_limit_of_the_rule()
    {
        double Calibrated(string discount)
        {
            workspace
                .Case(
                    "discount_one",
                    "calibrate",
                    "policy.preferences.near={discount=0.999999,weights=[1,1,0.5]}",
                    $"calibration={{discount={discount},profile=[0.9],islands=1}}"
                )
                .Succeeds();
            return workspace.Result("calibrate/preferences.csv").Value("msd");
        }

        Check.Relative(Calibrated("0.999999"), Calibrated("1"), 1e-4);
        Check.Near(Of("rules", "near", "coefficient"), Of("rules", "patient", "coefficient"), 1e-5);
    }

    [Fact]
    public void An_equation_for_an_identity_does_not_hide_a_weak_slope() =>
        Assert.Matches(
            @"Equation dpi: the coefficient on h\(-1\), -\S+, is not significant",
            workspace.Case("identity_hides_warning", "policy").Succeeds().Error
        );

    [Fact]
    public void A_system_feeds_the_policy_as_the_same_equations_do()
    {
        double[] Rule(params string[] assignments)
        {
            workspace
                .RunUntil("policy", ["policy.preferences={own={discount=0.9,weights=[1,1,1]}}", .. assignments])
                .Succeeds();
            return Of("rules", "own", "coefficient");
        }

        const string instruments = "instruments=['pi(-1)','h(-1)','i(-1)','pe(-1)']";
        Check.Near(
            Rule(
                $"equations={{pi={{terms=['pi(-1)','h'],{instruments}}},h={{terms=['h(-1)','i(-1)'],{instruments}}}}}",
                "estimation.method=2sls"
            ),
            Rule(
                $"systems.s={{method='2sls',equations={{one='pi = a*pi(-1) + b*h',two='h = d*h(-1) + e*i(-1)'}},parameters=['a','b','d','e'],{instruments}}}",
                "policy.system=s"
            ),
            1e-6
        );
    }

    [Fact]
    public void An_estimated_lead_reaches_the_solver_without_its_error_of_expectation()
    {
        workspace
            .Run(
                Workspace.Sets(
                    "equations={pi={terms=['pi(+1)','h'],instruments=['pi(-1)','pi(-2)','h(-1)','i(-1)']},h={terms=['h(-1)','i(-1)'],instruments=['h(-1)','i(-1)']}}",
                    "estimation.method=gmm",
                    "calibration=false",
                    "projection=false",
                    "policy.preferences={own={discount=0.9,weights=[1,1,1]}}"
                )
            )
            .Succeeds();

        // After a shock to the gap, the path obeys the estimated Phillips curve with perfect foresight.
        var slopes = workspace.Result("estimate/coefficients.csv").Numbers("estimate");
        var (inflation, gap) = (
            Of("responses", "own", "response", "h", "pi"),
            Of("responses", "own", "response", "h", "h")
        );
        Check.Near(inflation[..^1], gap.Zip(inflation[1..], (now, next) => slopes[0] * next + slopes[1] * now), 1e-9);
        var residuals = workspace
            .Result("estimate/fitted.csv")
            .Where("equation", "pi")
            .Select(row => row.Number("residual"));
        Assert.InRange(
            workspace.Result("policy/shock_covariance.csv").Numbers("pi")[0],
            1e-9,
            residuals.Average(value => value * value)
        );
    }
}
