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
}
