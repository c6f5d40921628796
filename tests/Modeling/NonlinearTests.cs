using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Modeling;

/// <summary>The expected values are closed forms, and central differences.</summary>
public class NonlinearTests
{
    private const string Growth = """
        var c k; varexo e; parameters alpha beta; alpha = 0.3; beta = 0.96;
        model;
        [name='resources']
        c + k = exp(e)*k(-1)^alpha;
        1/c = beta*alpha*k^(alpha - 1)/c(+1);
        end;

        """;

    private static string Draw(RandomStream random, int depth)
    {
        var operation = Operation.All.Values.ElementAt(random.Below(random.Below(2) == 0 ? 5 : Operation.All.Count));
        return depth == 0 ? new[] { "x", "y", "z", "0.7" }[random.Below(4)]
            : operation.Slopes.Length == 1 ? $"{operation.Name}({Draw(random, depth - 1)})"
            : char.IsLetter(operation.Name[0])
                ? $"{operation.Name}({Draw(random, depth - 1)}, {Draw(random, random.Below(depth))})"
            : $"({Draw(random, depth - 1)} {operation.Name} {Draw(random, random.Below(depth))})";
    }

    [Fact]
    public void Derivatives_match_finite_differences()
    {
        var moved = new HashSet<string>();
        Check.Property(3000, random =>
        {
            var (text, tape) = (Draw(random, 1 + random.Below(4)), new Tape());
            var point = "xyz".ToDictionary(name => $"{name}", _ => 0.8 + 0.4 * random.Normal());
            var root = tape.Lower(new EquationParser(new(Lexer.Model([(text, new("", 1))]))).ToEnd(), name =>
                tape.Variable(new(name, 0))
            );
            var gradient = tape.Gradient(root);
            var (run, values) = (
                tape.Program([root, .. gradient.Select(term => term.Slope)], varies: true),
                tape.NewValues()
            );
            double At(int node, string shifted, double step)
            {
                foreach (var (name, place) in tape.Variables)
                    values[place] = point[name] + (name == shifted ? step : 0);
                run(values);
                return values[node];
            }

            foreach (var (name, slope) in gradient.Select(term => (term.Variable.Variable, term.Slope)))
            {
                double Difference(double step) => (At(root, name, step) - At(root, name, -step)) / (2 * step);

                // Two steps that differ show a jump, a pole or the edge of a domain.
                var (near, exact) = (Difference(1e-6), At(slope, name, 0));
                if (
                    !(Math.Abs(near - Difference(1e-5)) < 1e-7 * (1 + Math.Abs(near)))
                    || Math.Abs(At(root, name, 0)) > 1e3
                    || !double.IsFinite(exact)
                )
                {
                    continue;
                }

                Assert.True(
                    Math.Abs(exact - near) < 1e-6 * (1 + Math.Abs(near)),
                    $"{text} in {name}: {exact} against {near}"
                );
                moved.UnionWith(tape[root].Operation is { } top ? [top.Name] : []);
            }
        });
        Assert.Equal(Operation.All.Keys.Order(), moved.Order());
    }

    [Theory]
    [InlineData("initval; c = 1; k = 1; end;")]
    [InlineData("steady_state_model; k = (alpha*beta)^(1/(1 - alpha)); c = k^alpha - k; end;")]
    public void The_steady_state_follows_a_free_parameter_without_allocating(string block)
    {
        var space = new ModelText(Growth + block).WithFree("beta");
        double[] good = [0.9],
            bad = [-1];
        space.Set(good);
        space.Set(bad);
        var before = GC.GetAllocatedBytesForCurrentThread();
        var (refused, accepted) = (space.Set(bad), space.Set(good));
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        Assert.Equal((RejectionKind.NoSteadyState, null), (refused?.Kind, accepted));
        var capital = Math.Pow(0.3 * 0.9, 1 / 0.7);
        Check.Near([Math.Pow(capital, 0.3) - capital, capital], space.SteadyState, 1e-13);
        Check.Near(-1 / 0.9, space.Model.Past[0, 1], 1e-13);
    }

    [Theory]
    [InlineData(
        "steady_state_model; k = (alpha*beta)^(1/(1 - alpha)); c = k^alpha - k + 0.25; end;",
        "m.mod:4: steady_state_model does not give",
        "m.mod:4 (resources): 0.25"
    )]
    [InlineData("", "m.mod:5: no steady state was found from initval", "m.mod:5: NaN")]
    [InlineData(
        "initval; c = 1; k = 1; end; stoch_simul;",
        "m.mod:7: this solves the nonlinear model at an order above 1",
        "--order 1"
    )]
    [InlineData("initval; c = 1; k = 1; end; stoch_simul(order=3);", "m.mod:7: this solves", "--order 1")]
    [InlineData("steady_state_model; alpha = alpha/2; end;", "m.mod:7: 'alpha' changes each time", "")]
    [InlineData(
        "steady_state_model; [c, k] = solver(alpha); end;",
        "m.mod:7: steady_state_model calls a MATLAB function",
        ""
    )]
    public void A_failure_names_its_line_and_cause(string block, string start, string part)
    {
        var message = new ModelText(Growth + block).Refusal;
        Assert.StartsWith(start, message);
        Assert.Contains(part, message);
    }

    [Theory]
    [InlineData("x = x(-1) + y - 2 + e; y = 1 + 0.5*y(-1);", double.NaN, 2)]
    [InlineData("x = 0.3*x(-1) + 0.7*x(-2) + log(y/2) + e; y^2 = 4;", double.NaN, 2)]
    [InlineData("[dynamic] x = x(-1) + e; [static] x = 3; y = 2*x;", 3, 6)]
    public void Only_a_level_that_the_equations_leave_open_is_blank(string equations, double first, double second) =>
        Check.Near(
            [first, second],
            new ModelText($"var x y; varexo e; model; {equations} end; initval; y = 1; end;").Workspace.SteadyState,
            1e-12
        );

    [Theory]
    [InlineData("x = x(-1) + e; y = exp(x) + 1;", "", "many steady states")]
    [InlineData("x = e; exp(y) = x;", "", "only as 'y' moves without bound")]
    [InlineData("x = e; y = exp(x);", "stoch_simul(order=1, loglinear);", "that of 'x' is not")]
    public void A_solution_that_needs_what_the_steady_state_lacks_is_refused(
        string equations,
        string command,
        string message
    ) => Assert.Contains(message, new ModelText($"var x y; varexo e; model; {equations} end; {command}").Refusal);

    [Fact]
    public void The_closed_form_sets_parameters_from_a_free_one_that_has_no_value()
    {
        var file = new ModelText(
            "var x; varexo e; parameters a b; model; x^2 = b + e; end; steady_state_model; x = a; b = a^2; end;"
        );
        var space = file.WithFree("a").Require([3]);
        Assert.Equal((3.0, 6.0), (space.SteadyState[0], space.Model.Present[0, 0]));
        Assert.Contains("cannot also be estimated", Record.Exception(() => file.WithFree("a", "b")).Message);
    }

    [Fact]
    public void Only_an_external_function_that_is_built_in_is_taken()
    {
        const string Text =
            "var x y; external_function(name=logncdf, nargs=3); model; x = 1; y = logncdf(x, 0, 2); end; initval; x = 2; end;";
        Check.Near(-1 / Math.Sqrt(8 * Math.PI), new ModelText(Text).Workspace.Model.Present[1, 0], 1e-15);
        Assert.All([new ModelText(Text, ("logncdf.m", "")), new(Text.Replace("logncdf", "mine"))], file =>
            Assert.StartsWith("m.mod:1: the external function", file.Refusal)
        );
    }

    [Fact]
    public void A_quadratic_objective_gives_its_weights_and_any_other_is_refused()
    {
        var model = new CalibratedModel(new ModelText("var x y; varexo e; parameters w; model; x = y + e; end;").Spec);
        ModelWorkspace Compile(string loss) =>
            new ModelWorkspace(
                new CompiledModel(
                    model,
                    new() { Free = [new("w")], Objective = new(new("m.mod", 2), null, ExpressionParser.Parse(loss)) }
                )
            ).Require([3]);

        var space = Compile("(x - 1)^2 + w*(x - y)^2");
        Check.Near([4, -3, -3, 3, -2, 0], [.. space.Weights.Cast<double>(), .. space.ObjectiveSlopes], 1e-15);
        Assert.All(["log(x)", "x(-1)^2", "x*e"], loss =>
            Assert.StartsWith("m.mod:2: the objective", Record.Exception(() => Compile(loss)).Message)
        );
    }
}
