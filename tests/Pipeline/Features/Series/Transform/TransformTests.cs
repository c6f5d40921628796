namespace EstimationPipeline.Tests.Pipeline;

public sealed class TransformTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("2010-04", "c ends in 2010Q1, before the sample does")]
    [InlineData("2010-06", "only part of 2010Q2")]
    public void A_series_that_ends_early_draws_a_warning(string firstMissing, string warning)
    {
        File.WriteAllLines(
            workspace.PathOf("data/raw/reer.csv"),
            File.ReadAllLines(workspace.PathOf("data/raw/reer.csv")).TakeWhile(line => !line.StartsWith(firstMissing))
        );
        Assert.Contains(warning, workspace.RunUntil("transform").Succeeds().Error);
    }
}
