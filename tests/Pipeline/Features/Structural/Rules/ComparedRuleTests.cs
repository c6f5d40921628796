namespace EstimationPipeline.Tests.Pipeline;

/// <summary>Bonomo and Brito's Figures 7 to 12.</summary>
public class ComparedRuleTests
{
    private static double[] Path(string rule, string model, string experiment, string variable) =>
        [
            .. BundledRun
                .Of("rules")
                .Result("rules/responses.csv")
                .Where("compared", rule)
                .Where(row => (row["model"], row["experiment"], row["variable"]) == (model, experiment, variable))
                .Select(row => row.Number("value")),
        ];

    [Theory]
    [InlineData("taylor", 0, 0)]
    [InlineData("ball", 0.1, 0)]
    [InlineData("forecast", 0, 3)]
    public void Responses_satisfy_the_papers_equations_under_their_own_rule(string rule, double mu, int horizon)
    {
        double[] Of(string variable) => Path(rule, "forward", "demand", variable);
        var (h, q, pi, r) = (Of("h"), Of("q"), Of("pi"), Of("r"));
        Check.Near(1, h[0] - 0.35 * h[1], 1e-9);
        foreach (var t in Enumerable.Range(1, 15))
        {
            var inflation = horizon > 0 ? pi[t + horizon] : pi[t - 1] - mu * q[t - 1];
            var imported = 0.1 * (0.31 * (q[t] - q[t - 1]) - 0.69 * (q[t + 1] - q[t]));
            Check.Near(0.57 * h[t - 1] + 0.35 * h[t + 1] - 0.2 * r[t - 1], h[t], 1e-9);
            Check.Near(0.69 * pi[t + 1] + 0.31 * pi[t - 1] + 0.09 * (h[t] + h[t - 1]) + imported, pi[t], 1e-9);
            Check.Near([q[t + 1] - q[t], 1.5 * inflation + 0.5 * h[t - 1]], [r[t], r[t]], 1e-9);
        }
    }

    [Fact]
    public void Each_of_the_six_figures_has_its_four_experiments()
    {
        var charts = Directory.GetFiles(BundledRun.Of("rules").PathOf("out/report/charts"), "response-*");
        Assert.Equal(6 * 4, charts.Length);
    }

    [Fact]
    public void Estimates_that_the_model_lacks_draw_a_warning() =>
        Assert.Contains(
            "Estimated forward: the estimates of a0 and c0 have no effect",
            BundledRun.Of("rules").Text("report/report.html")
        );
}
