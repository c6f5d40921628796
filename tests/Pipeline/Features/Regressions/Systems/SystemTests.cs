using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class SystemTests : IDisposable
{
    private const string Equations =
        "equations={pi='pi = a0 + a1*pi(-1) + a2*h',h='h = b0 + b1*h(-1) + b2*r(-1) + b3*pi'},parameters=['a0','a1','a2','b0','b1','b2','b3']";
    private const string Instruments = "instruments=['const','pi(-1)','h(-1)','r(-1)','c(-1)','pe(-1)']";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private Outcome Estimate(params string[] assignments) =>
        workspace.RunUntil(
            "systems",
            ["projection=false", "calibration=false", "policy=false", "equations=false", .. assignments]
        );

    private void AssertAgrees(string data, string method)
    {
        var expected = Workspace
            .Reference("systems.csv")
            .Where("data", data)
            .Where(row => row["method"] == method)
            .ToArray();
        foreach (var column in new[] { "estimate", "std_error" })
        {
            Check.Near(
                expected.Select(row => row.Number(column)),
                workspace.Result("systems/coefficients.csv").Numbers(column),
                1e-6
            );
        }
    }

    [Theory]
    [InlineData("ols")]
    [InlineData("sur")]
    [InlineData("2sls")]
    [InlineData("3sls")]
    public void Each_method_agrees_with_systemfit(string method)
    {
        Estimate($"systems.s={{method='{method}',{Equations}{(method.EndsWith("sls") ? $",{Instruments}" : "")}}}")
            .Succeeds();
        AssertAgrees("main", method);
        if (method == "2sls")
        {
            Check.Relative(
                Workspace.Reference("systems.csv").Where("method", "first_stage")[0].Number("estimate"),
                workspace.Result("systems/first_stages.csv").Rows[0].Number("f"),
                1e-6
            );
        }
    }

    [Fact]
    public void An_identity_has_the_first_stage_of_the_variable_that_equals_it()
    {
        string System(string name) =>
            $"systems.{name}={{method='2sls',equations.h='h = a + b*{name}',parameters=['a','b'],instruments=['const','i(-2)','i(-3)']}}";

        Estimate("variables.change=diff(i)", System("change"), System("di")).Succeeds();
        var stages = workspace.Result("systems/first_stages.csv").Rows;
        Assert.Equal(["change", "i - i(-1)"], stages.Select(row => row["regressor"]));
        Check.Relative(stages[0].Number("f"), stages[1].Number("f"), 1e-8);
    }

    [CorpusTheory]
    [InlineData("2sls")]
    [InlineData("3sls")]
    public void Kleins_Model_I_agrees_with_systemfit(string method)
    {
        var names = "C P Wp I K X Wg G T".Split(' ');
        workspace.Write(
            "studies/main.toml",
            $"""
            sample = "1920:1941"
            [series]
            {string.Concat(
                names.Select(name =>
                    $"{name} = {{ file = '{Corpus.File("certified/klein.csv")}', column = '{name}' }}\n"
                )
            )}
            [variables]
            A = "trend() - 12"
            {string.Concat(names.Select(name => $"{name} = '{name}'\n"))}
            [systems.klein]
            method = "{method}"
            equations.consumption = "C = a0 + a1*P + a2*P(-1) + a3*(Wp + Wg)"
            equations.investment = "I = b0 + b1*P + b2*P(-1) + b3*K(-1)"
            equations.wages = "Wp = c0 + c1*X + c2*X(-1) + c3*A"
            parameters = ["a0", "a1", "a2", "a3", "b0", "b1", "b2", "b3", "c0", "c1", "c2", "c3"]
            instruments = ["const", "G", "T", "Wg", "A", "P(-1)", "K(-1)", "X(-1)"]
            """
        );
        workspace.RunUntil("systems").Succeeds();
        AssertAgrees("klein", method);

        // gretl prints this Hansen-Sargan statistic for the same system.
        if (method == "3sls")
            Check.Near(24.291, workspace.Result("systems/fit.csv").Rows[0].Number("overidentification"), 5e-4);
    }

    [Theory]
    [InlineData(
        "systems.s.equations.again=2*h = 2*(b0 + b1*h(-1) + b2*r(-1) + b3*pi)",
        "the equations h and again have linearly dependent errors"
    )]
    [InlineData(
        "systems.s.instruments=['const','pi(-1)','i(-1)','pe(-1)','r(-1)']",
        "the instruments i(-1), pe(-1) and r(-1) are collinear"
    )]
    [InlineData("systems.s.equations.pi=pi = a0 + (a1 + a2)*h", "the parameters a1 and a2 are not identified")]
    [InlineData("systems.s.equations.rate=r = i - pe", "the equation rate fits exactly")]
    [InlineData("systems.s.equations.pi=pi = a0 + a1*h*h + a2", "nonlinear")]
    [InlineData("sample=2002Q1:2003Q2", "too few rows")]
    public void A_fault_is_named(string assignment, string message) =>
        Estimate($"systems.s={{{Equations},{Instruments}}}", assignment).Fails(2, message);

    [Fact]
    public void Nonlinear_3SLS_recovers_known_parameters_from_simulated_data()
    {
        // Both equations share a and b, and x is correlated with both errors.
        var random = new RandomStream(1);
        var rows = Enumerable
            .Range(0, 4000)
            .Select(index =>
            {
                var draws = random.Normals(4);
                var x = draws[0] + 0.5 * draws[1] + draws[2] + draws[3];
                return FormattableString.Invariant(
                    $"{1700 + index / 12}-{index % 12 + 1:00},{draws[0]},{draws[1]},{x},{0.6 / 0.3 * x + 0.6 * draws[1] + draws[2]},{Math.Exp(0.3) * x + draws[3] + 0.5 * draws[2]}"
                );
            });
        workspace.Write("studies/simulated.csv", string.Join("\n", rows.Prepend("date,z,w,x,y,v")));
        var names = "z w x y v".Split(' ');
        workspace.Write(
            "studies/main.toml",
            $$"""
            sample = "1700-01:"
            [series]
            {{string.Concat(names.Select(name => $"{name} = {{ file = 'simulated.csv', column = '{name}' }}\n"))}}
            [variables]
            {{string.Concat(names.Select(name => $"{name} = '{name}'\n"))}}
            [systems.s]
            equations = { y = "y = a/b*x + a*w", v = "v = exp(b)*x" }
            parameters = { a = 1, b = 1 }
            instruments = ["const", "z", "w"]
            """
        );
        workspace.RunUntil("systems").Succeeds();
        foreach (var (row, truth) in workspace.Result("systems/coefficients.csv").Rows.Zip([0.6, 0.3]))
        {
            Assert.InRange(row.Number("std_error"), 0.001, 0.02);
            Check.Near(truth, row.Number("estimate"), 3 * row.Number("std_error"));
        }
    }
}
