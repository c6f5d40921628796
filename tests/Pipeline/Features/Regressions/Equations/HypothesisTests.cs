using EstimationPipeline.Estimation;
using EstimationPipeline.Pipeline.Models;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class HypothesisTests : IDisposable
{
    private const string Phillips =
        "[equations.pi]\nterms = ['const', 'pi(-1)', 'pi(-2)', 'pe(-1)', 'h(-1)']\ndummies = ['2002Q4']\n";
    private const string Demand = "[equations.h]\nterms = ['const', 'h(-1)', 'i(-1) - pe(-1)']\n";
    private const string Robust = "errors = 'newey_west'\nnewey_west_lags = 2\n";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private List<HypothesisRow> Tests => workspace.Rows(EstimateFiles.Tests);

    [Fact]
    public void Restrictions_agree_with_gretl()
    {
        var outcome = workspace
            .Estimate(Phillips + "restrictions = ['pi(-1) + pi(-2) + pe(-1) = 1', '1000 * const = 1']")
            .Succeeds();
        var rows = workspace.Rows(EstimateFiles.Coefficients);
        Check.Near(Peers.Gretl("restricted estimate"), rows.Select(row => row.Estimate), 1e-8);
        Check.Near([double.NaN, .. Peers.Gretl("restricted std_error")[1..]], rows.Select(row => row.StdError), 1e-8);
        Check.Near(Peers.Gretl("restriction"), [Tests[0].Statistic, Tests[0].PValue], 1e-7);
        Assert.Contains("the data reject the restriction", outcome.Error);
        Assert.Contains("Imposed: pi(-1) + pi(-2) + pe(-1) = 1", workspace.Text("report/tables/equation-pi.md"));
    }

    [Theory]
    [InlineData("estimation.method=sur")]
    [InlineData("equations.pi.instruments=['pi(-1)','pi(-2)','pe(-1)','h(-2)','r(-1)']")]
    public void A_restriction_is_the_same_as_substituting_it(string method)
    {
        workspace.Estimate(Phillips + "restrictions = ['pi(-1) = -pi(-2)']\n" + Demand, method).Succeeds();
        var imposed = workspace.Rows(EstimateFiles.Coefficients);
        workspace.Estimate(Phillips.Replace("', 'pi(-2)", " - pi(-2)") + Demand, method).Succeeds();
        var substituted = workspace.Rows(EstimateFiles.Coefficients);
        substituted.Insert(2, substituted[1] with { Estimate = -substituted[1].Estimate });
        Check.Near(substituted.Select(row => row.Estimate), imposed.Select(row => row.Estimate), 1e-8);
        Check.Near(substituted.Select(row => row.StdError), imposed.Select(row => row.StdError), 1e-8);
    }

    [Fact]
    public void Wald_tests_agree_with_gretl()
    {
        const string tests =
            """tests = ["pi(-2) = h(-1) = 0", ["pi(-2) = 0", "h(-1) = 0"], "h(-1) / (1 - pi(-1) - pi(-2)) = 0.5", "'dummy(2002Q4)' = 0"]""";
        Assert.Contains(
            "pi(-2) = h(-1) = 0: rejected (Wald, p = 0.001)",
            workspace.Estimate(Phillips + tests).Succeeds().Out
        );
        Assert.All(Tests[..2], test => Check.Near(Peers.Gretl("wald"), [test.Statistic, test.PValue], 1e-7));
        Check.Near(Peers.Gretl("nonlinear wald"), [Tests[2].Statistic], 1e-6);
        Check.Near(workspace.Rows(EstimateFiles.Coefficients)[^1].PValue, Tests[3].PValue, 1e-9);
    }

    [Fact]
    public void Break_tests_agree_with_gretl_and_strucchange()
    {
        workspace.Estimate(Demand + "breaks = ['2006Q1', 'unknown']").Succeeds();
        Check.Near(Peers.Gretl("chow"), [Tests[0].Statistic, Tests[0].PValue], 1e-8);
        Check.Near(Peers.R("sup_f path"), workspace.Rows(EstimateFiles.Breaks).Select(row => row.Statistic), 1e-7);
        Check.Near(Peers.R("sup_f path").Max(), Tests[1].Statistic, 1e-7);
        Assert.Equal(
            $"{workspace.Rows(EstimateFiles.Fits)[0].First + (int)Peers.R("sup_f rows before")[0]}",
            Tests[1].Hypothesis
        );
        Check.Near(Peers.R("sup_f p_value"), [Tests[1].PValue], 1e-10);
    }

    [Theory]
    [InlineData(0, 1, 8.85)]
    [InlineData(1, 2, 4)]
    [InlineData(2, 3, 14.15)]
    [InlineData(3, 8, 40)]
    public void The_p_value_of_a_supremum_agrees_with_its_eigenfunction_series(int place, int degrees, double level) =>
        Check.Relative(Peers.Python("supremum")[place], Breaks.supremumPValue(degrees, 0.15, 0.85, level), 1e-3);

    [Fact]
    public void Robust_tests_agree_with_sandwich()
    {
        workspace
            .Estimate(Demand + Robust + "tests = ['h(-1) = r(-1) = 0', '(i(-1) - pe(-1)) = 0']\nbreaks = ['2006Q1']")
            .Succeeds();
        Check.Near(
            Peers.R("ols newey_west"),
            workspace.Rows(EstimateFiles.Coefficients).Select(row => row.StdError),
            1e-8
        );
        Check.Near(Peers.R("robust wald"), [Tests[0].Statistic], 1e-6);
        Check.Near(workspace.Rows(EstimateFiles.Coefficients)[^1].PValue, Tests[1].PValue, 1e-9);
        Check.Near(Peers.R("robust chow"), [Tests[2].Statistic], 1e-6);
    }

    [Theory]
    [InlineData("restrictions = ['pi(-3) = 0']", "'pi(-3)' is not one of the terms")]
    [InlineData("restrictions = ['pi(-1) + pi(-2)']", "is not an equality")]
    [InlineData("restrictions = ['pi(-1) >= 0']", "is not an equality")]
    [InlineData("restrictions = ['pi(-1) * pi(-2) = 1']", "nonlinear")]
    [InlineData(
        "restrictions = ['pi(-1) = 1', '2*pi(-1) = 3']",
        "'2*pi(-1) = 3' restricts nothing new, or contradicts"
    )]
    [InlineData("restrictions = ['const = pi(-1) = pi(-2) = pe(-1) = h(-1) = 0']", "nothing is left to estimate")]
    [InlineData("restrictions = ['pi(-1) + pi(-2) = 1']\ntests = ['pi(-1) = 1 - pi(-2)']", "cannot be tested")]
    [InlineData("tests = [['h(-1) = 0', '3*h(-1) = 0']]", "cannot be tested")]
    [InlineData("breaks = ['1999Q1']", "leaves one regime empty")]
    [InlineData("breaks = ['2005-03']", "expected the first period of the new regime")]
    [InlineData("tests = ['h(-1) = 0']\nsearch = { variables = ['h'], adopt = true }", "need stated terms")]
    public void A_fault_is_named(string setting, string message) =>
        workspace.Estimate(Phillips + setting).Fails(2, "equations.pi", message);
}
