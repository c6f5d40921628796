namespace EstimationPipeline.Tests.Pipeline;

/// <summary>The main study's files against other programs' results, which tests/Reference/README.md credits.</summary>
public class ReferenceTests
{
    [Theory]
    [InlineData("meirelles_variables.csv", "transform/variables.csv", 1, 1e-9)]
    [InlineData("meirelles_coefficients.csv", "estimate/coefficients.csv", 2, 1e-8)]
    [InlineData("meirelles_diagnostics.csv", "estimate/diagnostics.csv", 2, 1e-6)]
    [InlineData("meirelles_adf.csv", "estimate/unit_roots.csv", 2, 1e-6)]
    public void Every_cell_agrees(string reference, string result, int keys, double tolerance)
    {
        var (expected, actual) = (Workspace.Reference(reference), MainRun.Result(result));
        Assert.Equal(expected.Rows.Count, actual.Rows.Count);
        foreach (var row in expected.Rows)
        {
            var own = actual.Rows.Single(candidate => candidate.Fields.Take(keys).SequenceEqual(row.Fields.Take(keys)));
            Check.Near(
                expected.Columns[keys..].Select(row.Number),
                expected.Columns[keys..].Select(own.Number),
                tolerance
            );
        }
    }

    [Fact]
    public void The_reported_fit_recomputes_from_the_reported_weights()
    {
        var reported = MainRun.Result("calibrate/preferences.csv");
        var best = Workspace.Reference("meirelles_discount_profile.csv").Rows.MinBy(row => row.Number("msd"))!;
        Assert.Equal(["discount", "pi", "h", "di", "msd"], reported.Rows.Select(row => row["name"]));
        Check.Near(best.Numbers(..), reported.Numbers("value"), 1e-4);

        using var workspace = new Workspace();
        var values = reported.Rows.Select(row => row["value"]).ToArray();
        workspace
            .RunUntil(
                "policy",
                $"policy.preferences.again={{discount={values[0]},weights=[{string.Join(",", values[1..4])}]}}"
            )
            .Succeeds();
        Check.Near(reported.Value("msd"), workspace.Result("policy/preferences.csv").Rows[0].Number("msd"), 1e-10);
    }

    [Fact]
    public void A_projection_follows_the_equations_and_meets_outcomes_in_natural_units()
    {
        var rows = MainRun.Result("project/projections.csv").Where("set", "calibrated");
        var history = Workspace.Reference("meirelles_variables.csv").Rows;
        var slopes = Workspace.Reference("meirelles_coefficients.csv").Numbers("estimate");
        double[] terms =
        [
            history[^1].Number("pi"),
            history[^2].Number("pi"),
            history[^2].Number("pe"),
            history[^2].Number("h"),
            history[^1].Number("dc"),
        ];
        Check.Near(
            100 * (Math.Exp(terms.Zip(slopes, (term, slope) => term * slope).Sum()) - 1),
            rows.First(row => row["variable"] == "pi").Number("projected"),
            1e-7
        );

        // The Selic target at the end of 2010Q3 to 2011Q4.
        Check.Near(
            [10.75, 10.75, 11.75, 12.25, 12, 11],
            rows.Where(row => row["variable"] == "i").Select(row => row.Number("outcome")),
            1e-10
        );
    }
}
