using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>Seasonal adjustment, splicing, and the warnings of slips in formulas.</summary>
public sealed class FormulaTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private static double[] Evaluate(string formula, string sample = "2001Q1:2001Q4") =>
        ExpressionTests.Evaluate(formula, Quarters("2001Q2", 10, 20, 40), sample);

    private static Series Quarters(string first, params double[] values) =>
        new("d", [.. values.Select((value, index) => new Observation(Period.Parse(first) + index, value))]);

    private Outcome Transform(string sample, string variables, string until = "transform")
    {
        workspace.Write(
            "studies/main.toml",
            $$"""
            data = "../data/raw"
            sample = "{{sample}}"
            [series]
            ipca = { file = "ipca.csv" }
            gdp = { file = "gdp.csv" }
            adjusted = { file = "gdp_sa.csv" }
            selic = { file = "selic_target.csv" }
            target = { file = "inflation_target.csv" }
            [variables]
            {{variables}}
            """
        );
        return workspace.RunUntil(until);
    }

    [Theory]
    [InlineData("ipca", "2001-01:2019-11")]
    [InlineData("log(gdp)", "2001Q1:2019Q3")]
    public void Seasonal_adjustment_agrees_with_R(string series, string sample)
    {
        var cases = Workspace
            .Reference("seasonal.csv")
            .By("formula")
            .Where(rows => rows.Key.Contains(series))
            .ToArray();
        Assert.Equal(5, cases.Length);
        Transform(sample, string.Join("\n", cases.Select((rows, index) => $"x{index} = \"{rows.Key}\""))).Succeeds();
        foreach (var (index, rows) in cases.Index())
        {
            var ours = workspace.Result("transform/variables.csv").Numbers($"x{index}");
            Check.Near(rows.Select(row => row.Number("value")), rows.Select(row => ours[(int)row.Number("row")]), 1e-9);
        }
    }

    // d is 10, 20, 40 from 2001Q2, and trend() is 1 to 4.
    [Theory]
    [InlineData("splice(d, trend())", new double[] { 1, 10, 20, 40 })]
    [InlineData("splice(d, trend(), 'shift')", new double[] { 9, 10, 20, 40 })]
    [InlineData("splice(d(+1), trend(), 'ratio')", new double[] { 10, 20, 40, 160.0 / 3 })]
    [InlineData("override(d, '2001Q1', 7)", new double[] { 7, 10, 20, 40 })]
    [InlineData("override(trend(), '2001Q3:', d)", new double[] { 1, 2, 20, 40 })]
    [InlineData("demean(trend())", new double[] { -1.5, -0.5, 0.5, 1.5 })]
    [InlineData("demean(trend(), '2001Q3:2019Q4')", new double[] { -2.5, -1.5, -0.5, 0.5 })]
    [InlineData("extend(d(+2), 2)", new double[] { 20, 40, 40, 40 })]
    [InlineData("extend(d(+2), 2, 8, 0.5)", new double[] { 20, 40, 24, 16 })]
    // The least-squares line through 1, 2, 3, 4, 0 is 2 throughout.
    [InlineData("linear_trend(extend(trend(), 1, 0))", new double[] { 2, 2, 2, 2 })]
    [InlineData("linear_trend(2 * extend(trend(), 1, 0) + 1)", new double[] { 5, 5, 5, 5 })]
    public void Series_are_joined_mended_centred_and_extended(string formula, double[] expected) =>
        Check.Near(expected, Evaluate(formula), 1e-12);

    [Theory]
    [InlineData("stl(d)", "more than two years")]
    [InlineData("stl(d, 12)", "an odd number")]
    [InlineData("splice(d, m)", "quarterly, like the first")]
    [InlineData("splice(d(+1), d(-2), 'shift')", "cannot link the series in 2001Q3")]
    [InlineData("demean(d, '1990Q1:1995Q4')", "no value in 1990Q1:1995Q4")]
    [InlineData("extend(d, 4, 5, 1)", "below 1")]
    [InlineData("override(d, '2001-03', 1)", "not a quarterly")]
    public void A_misused_function_says_what_it_needs(string formula, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Evaluate(formula)).Message);

    [Theory]
    [InlineData("x = 'hp_cycle(log(gdp), 1600)'", "x = 'hp_cycle(stl(log(gdp)), 1600)'", "plainly seasonal")]
    [InlineData("x = 'hp_cycle(log(adjusted), 1.600)'", "x = 'hp_cycle(log(adjusted), 1600)'", "smoothing of 1.6")]
    [InlineData("x = 'sum(log(1 + ipca))'", "x = 'sum(log(1 + ipca / 100))'", "divide them by 100")]
    [InlineData("x = '(mean(selic) + 1)^0.25'", "x = '(mean(selic) / 100 + 1)^0.25'", "divide them by 100")]
    [InlineData(
        "i = 'mean(selic)'\npi = '4 * sum(log(1 + ipca / 100))'\nr = 'i - pi'",
        "i = 'mean(selic)'\npi = '4 * sum(log(1 + ipca / 100))'\nr = 'i - 100 * pi'",
        "mixes percent with fractions"
    )]
    [InlineData(
        "i = 'mean(selic)'\npi = 'sum(ipca) / 100'\n[identities]\nr = 'i - 4 * pi'",
        "i = 'mean(selic)'\npi = 'sum(ipca) / 100'\n[identities]\nr = 'i / 100 - 4 * pi'",
        "mixes percent with fractions"
    )]
    public void A_slip_draws_a_warning_that_its_correction_does_not(string slip, string correction, string warning)
    {
        Assert.Contains(warning, Transform("2004Q1:2019Q4", slip).Succeeds().Error);
        Assert.DoesNotContain("warning", Transform("2004Q1:2019Q4", correction).Succeeds().Error);
    }

    [Fact]
    public void A_ragged_sample_runs_to_the_last_complete_period_of_any_series()
    {
        var outcome = Transform("2020Q1:latest", "y = 'adjusted'\np = 'sum(ipca)'\nm = 'repeat(target)'").Succeeds();
        Assert.DoesNotContain("warning", outcome.Error);
        var last = workspace.Result("transform/variables.csv").Rows[^1];
        Assert.Equal(("2026Q3", "", "3"), (last["period"], last["y"], last["m"]));
    }

    /// <summary>Selic went from 18 to 25 in 2002Q4, and from 26 to 20 in 2003Q3.</summary>
    [Theory]
    [InlineData("[identities]\ndi = 'i - i(-1)'")]
    [InlineData("di = 'diff(i)'")]
    public void The_change_in_a_rate_is_shown_in_the_points_that_it_is_quoted_in(string change)
    {
        Transform("2001Q3:2010Q2", $"i = 'log(1 + last(selic) / 100)'\n{change}", "report").Succeeds();
        var row = new Sheet(File.ReadAllBytes(workspace.PathOf("out/report/tables/variables.csv"))).Rows[1];
        Assert.Equal("percentage points", row["Unit"]);
        Check.Near([-6, 7], [row.Number("Min"), row.Number("Max")], 1e-9);
    }
}
