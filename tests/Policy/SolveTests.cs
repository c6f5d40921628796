using System.Text;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features.StructuralFamily;
using EstimationPipeline.Pipeline.Runs;
using EstimationPipeline.Pipeline.Variables;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Tests.Policy;

public sealed class SolveTests : IDisposable
{
    private static readonly string DynareFolder = Environment.GetEnvironmentVariable("ESTPIPE_DYNARE")
        ?? Workspace.ReferenceFile("dynare");

    private readonly Workspace workspace = new();

    public static TheoryData<string> DynareModels =>
        [.. Directory.GetFiles(DynareFolder, "*.csv").Select(file => Path.GetFileNameWithoutExtension(file))];

    public void Dispose() => workspace.Dispose();

    private Outcome SolveFile(string file) => Workspace.Tool("solve", file, "--out", workspace.Output);

    private Outcome Solve(string equations, string variables = "x", string after = "") =>
        SolveFile(
            workspace.Write(
                "m.mod",
                $"var {variables};\nvarexo e;\nparameters a;\nmodel(linear);\n{equations}\nend;\nshocks; var e = 1; end;\n{after}"
            )
        );

    [Theory]
    [MemberData(nameof(DynareModels))]
    public void Agrees_with_Dynare(string name)
    {
        SolveFile(
                new[] { DynareFolder, Path.Combine(Workspace.Repository, "studies/models") }
                    .Select(folder => Path.Combine(folder, $"{name}.mod"))
                    .First(File.Exists)
            )
            .Succeeds();
        var (moments, shares, responses) = (
            workspace.Result("moments.csv"),
            workspace.Result("variance_decomposition.csv"),
            workspace.Result("impulse_responses.csv")
        );
        Assert.All(new Sheet(File.ReadAllBytes(Path.Combine(DynareFolder, $"{name}.csv"))).Rows, row =>
        {
            var (variable, expected) = (row["variable"], row.Number("value"));
            var own = row["kind"] switch
            {
                "response" => responses.Where("shock", row["shock"])[(int)row.Number("period") - 1].Number(variable),
                "share" => shares.Where("variable", variable)[0].Number(row["shock"]),
                var moment => moments.Where("variable", variable)[0].Number(moment),
            };

            // Dynare gives NaN for the variance of a variable with a unit root.
            Assert.True(
                double.IsNaN(expected)
                    ? double.IsPositiveInfinity(own)
                    : Math.Abs(own - expected) <= 1e-8 * Math.Max(1, Math.Abs(expected)),
                $"{string.Join(" ", row.Fields)}: {own}"
            );
        });
    }

    [Theory]
    [InlineData("x(+1) = 0.8*x + e;", "x", "indeterminate: 0 unstable root(s) for 1 forward-looking")]
    [InlineData("x = 1.2*x(-1) + e;", "x", "explosive: 1 unstable root(s) for 0 forward-looking")]
    [InlineData("x = 2*x(-1) + e; y(+1) = 0.5*y;", "x y", "rank condition fails: 1 unstable root(s) for 1")]
    [InlineData("x = y(-1) + e; 2*x = 2*y(-1) + 2*e;", "x y", "not independent")]
    public void A_model_without_one_solution_exits_with_1_and_leaves_no_old_moments(
        string equations,
        string variables,
        string message
    )
    {
        Solve("x = e;").Succeeds();
        Solve(equations, variables).Fails(1, message);
        Assert.False(File.Exists(workspace.PathOf("out/moments.csv")));
    }

    [Theory]
    [InlineData("x = x(-1)*x(+1) + e;", "", "m.mod:5: the expression is nonlinear")]
    [InlineData("[name='a']\nx = exp(x(-1)) + e;", "", "m.mod:6: the expression is nonlinear")]
    [InlineData("x = 0.5*x(-1)\n + * e;", "", "m.mod:6: expected a number")]
    [InlineData("x = a*x(-1) + e;", "", "m.mod:5: 'a' has no value")]
    [InlineData("x = xx(-1) + e;", "", "'xx' is not declared. Did you mean 'x'?")]
    [InlineData("x = e; x = e(-1);", "", "2 equations for 1 variables")]
    [InlineData("x = e;", "ramsey_constraints;", "m.mod:8: 'ramsey_constraints' could change")]
    [InlineData("x = e;", "stoch_simul(bandpass_filter);", "m.mod:8: the option bandpass_filter")]
    [InlineData("x = e;", "estimation(datafile=d);\nstoch_simul;", "m.mod: no variable is observed")]
    [InlineData("x = e;", "shocks; var e = -1; end;", "cannot be negative")]
    [InlineData("x = e;", "options_.hp_filter = 1600;", "m.mod:8: 'options_.hp_filter' could change")]
    [InlineData("x = e;", "Sigma_e = [4];", "m.mod:8: 'Sigma_e' could change")]
    [InlineData("x = e;", "calibration;", "m.mod:8: 'calibration' may be a script")]
    [InlineData("x = e;", "close all; a = 0.9;", "m.mod:8: 'a' is set after MATLAB code")]
    [InlineData("x = e;", "verbatim; a = 0.9; end;", "m.mod:8: a parameter is set in MATLAB code")]
    public void What_would_change_the_answer_is_refused_with_its_line(string equations, string after, string message) =>
        Solve(equations, after: after).Fails(2, message);

    [Fact]
    public void Other_commands_are_skipped_with_a_note()
    {
        var outcome = Solve("x = a*x(-1) + e;", after: "close all\nresid;\na = 0.5;\nstoch_simul(irf=3);\na = 0.9;")
            .Succeeds();
        Assert.All(
            new[] { "m.mod:8: skipped 'close'", "m.mod:9: skipped 'resid'", "m.mod:12: skipped everything after" },
            note => Assert.Contains(note, outcome.Error)
        );
        Check.Near(4 / 3.0, workspace.Result("moments.csv").Rows[0].Number("variance"), 1e-12);
        Check.Near([1, 0.5, 0.25], workspace.Result("impulse_responses.csv").Numbers("x"), 1e-15);
    }

    [Fact]
    public void Harmless_MATLAB_is_skipped_and_a_steady_state_file_draws_a_warning()
    {
        workspace.Write("m_steadystate.m", "");
        var outcome = Solve(
                "x = e;",
                after: "clc;\noptions_.nograph = 1;\ndisp('eval, a = 1')\nwrite_latex_definitions;"
            )
            .Succeeds();
        Assert.Contains("m_steadystate.m is not run", outcome.Error);
    }

    [Fact]
    public void Any_legal_name_works_and_no_two_headers_are_equal()
    {
        Solve("period = 0.5*period(-1) + e; shock = 2*period; variable = 3*period;", "period shock variable")
            .Succeeds();
        var responses = workspace.Result("impulse_responses.csv");
        Assert.Equal(["shock", "period", "period.1", "shock.1", "variable"], responses.Columns);
        Assert.Equal(["e", "2", "0.5", "1", "1.5"], responses.Rows[1].Fields);
        Assert.Equal(["variable", "period", "shock", "variable.1"], workspace.Result("correlations.csv").Columns);
    }

    [Fact]
    public void The_users_own_files_are_not_overwritten()
    {
        var own = workspace.Write("out/moments.csv", "mine");
        Solve("x = e;").Fails(2, "did not write");
        Assert.Equal("mine", File.ReadAllText(own));
    }

    [Fact]
    public void A_hundred_variables_match_their_closed_form()
    {
        // x(k) = b x(k)(+1) + u(k), with u(k) autoregressive, gives x(k) = u(k) / (1 - b ρ).
        var pairs = Enumerable.Range(1, 50).ToArray();
        Solve(
                string.Concat(pairs.Select(k => $"x{k} = 0.9*x{k}(+1) + u{k}; u{k} = {k}/60*u{k}(-1) + e;")),
                string.Join(" ", pairs.Select(k => $"x{k} u{k}"))
            )
            .Succeeds();
        Check.Near(
            pairs.Select(k => 1 / (1 - k * k / 3600.0) / Math.Pow(1 - 0.9 * k / 60, 2)),
            workspace.Result("moments.csv").Numbers("variance").Where((_, index) => index % 2 == 0),
            1e-8
        );
    }

    [Fact]
    public void Damaged_files_are_solved_or_refused_and_nothing_else()
    {
        var text = File.ReadAllText(Workspace.ReferenceFile("dynare/features.mod"));
        Check.Property(1500, random =>
        {
            var place = random.Below(text.Length - 8);
            var damaged = text.Remove(place, random.Below(8)).Insert(place, $"{";()=[]'#,$-1 x"[random.Below(14)]}");
            var error = Record.Exception(() => new ModSolution(ModParser.Parse(Encoding.UTF8.GetBytes(damaged), "m")));
            Assert.True(error is null or EstimationPipeline.Data.InputException, $"{damaged}\n{error}");
        });
    }

    [Fact]
    public void The_calibrated_model_gives_the_regulators_closed_loop()
    {
        SolveFile(MainRun.Workspace.PathOf("out/calibrate/model.mod")).Succeeds();
        var (policy, rule) = (MainRun.Policy, MainRun.Result("calibrate/rule.csv").Numbers("coefficient"));
        var loop = Riccati.closedLoop(
            policy.Economy.Transition,
            policy.Economy.Control,
            [.. rule.Select(value => -value)]
        );
        var states = Lyapunov
            .solve(
                loop,
                Dense.sandwich(
                    policy.Economy.ShockImpact,
                    EstimationPipeline.Pipeline.Features.PreferencesFamily.PolicyFiles.ShockCovariance(MainRun.Files)
                )
            )
            .Value;
        var moments = workspace.Result("moments.csv");
        Check.Relative(states[0, 0], moments.Where("variable", "pi")[0].Number("variance"), 1e-9);
        Check.Relative(
            Dense.dot(rule, Dense.apply(states, rule)),
            moments.Where("variable", "i")[0].Number("variance"),
            1e-9
        );
        Check.Near(
            MainRun.Result("calibrate/fit.csv").Value("largest_root"),
            workspace.Result("roots.csv").Numbers("modulus").Max(),
            1e-9
        );
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Looking_backward_commitment_and_discretion_are_the_regulator(bool isCommitted)
    {
        // The loss is on pi, h and the rate's change, which needs a variable of its own.
        var text = MainRun
            .Workspace.Text("calibrate/model.mod")
            .Replace(" i;", " i di;")
            .Replace("[name='rule']", "di = i - i(-1);\n[name='rule']");
        var model = new CalibratedModel(ModParser.Parse(Encoding.UTF8.GetBytes(text), "m"));
        var preferences = MainRun.Result("calibrate/preferences.csv");
        var weights = new double[6, 6];
        foreach (var name in new[] { "pi", "h", "di" })
        {
            var index = model.Spec.Variables.FindIndex(item => item.Name == name);
            weights[index, index] = preferences.Value(name);
        }

        var (economy, discount) = (
            ModelWorkspace.Of(model, model.Spec.Equations.FindAll(equation => equation.Name != "rule")).Model,
            preferences.Value("discount")
        );
        var optimal = Assert
            .IsType<Solution.Unique>(
                isCommitted
                    ? OptimalPolicy.commitment(economy, weights, discount)
                    : OptimalPolicy.discretion(economy, weights, discount)
            )
            .rule;
        var regulator = Assert.IsType<Solution.Unique>(Klein.solve(1, ModelWorkspace.Of(model).Model).Solution).rule;
        double[] shock = [1, -2, 0.5, 3];
        Check.Near(
            Responses.impulse(regulator, shock, 30).SelectMany(values => values[..6]),
            Responses.impulse(optimal, shock, 30).SelectMany(values => values[..6]),
            1e-7
        );
    }

    [Fact]
    public void Looking_forward_they_match_Clarida_Gali_and_Gertlers_closed_forms()
    {
        const double beta = 0.99,
            kappa = 0.3,
            alpha = 0.25;
        var model = new CalibratedModel(
            ModParser.Parse("var p x; varexo e; model(linear); p = 0.99*p(+1) + 0.3*x + e; end;"u8.ToArray(), "m")
        );
        var (economy, weights) = (
            ModelWorkspace.Of(model, model.Spec.Equations.FindAll(equation => equation.Name != "rule")).Model,
            new[,]
            {
                { 1, 0 },
                { 0, alpha },
            }
        );
        double[] Gap(Solution solution) =>
            [.. Responses.impulse(Assert.IsType<Solution.Unique>(solution).rule, [1], 3).Select(values => values[1])];

        var share = alpha / (alpha * (1 + beta) + kappa * kappa);
        var decay = (1 - Math.Sqrt(1 - 4 * beta * share * share)) / (2 * share * beta);
        Check.Near(
            [-kappa / (kappa * kappa + alpha), 0, 0],
            Gap(OptimalPolicy.discretion(economy, weights, beta)),
            1e-10
        );
        Check.Near(
            Enumerable.Range(1, 3).Select(power => -kappa / alpha * Math.Pow(decay, power)),
            Gap(OptimalPolicy.commitment(economy, weights, beta)),
            1e-10
        );
    }
}
