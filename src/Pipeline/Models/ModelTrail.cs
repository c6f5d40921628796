namespace EstimationPipeline.Pipeline.Models;

/// <summary>The lines of `explain` that lead from a model's results back to its files and data.</summary>
internal static class ModelTrail
{
    public static IEnumerable<string> Estimates(Trail trail) =>
        Trail.Node(
            $"by the Kalman filter, at the model's estimates  {trail.Stamp(PosteriorFiles.Parameters)}",
            Inputs(trail)
        );

    /// <summary>The model's files, and what it observes.</summary>
    public static IEnumerable<string> Inputs(Trail trail)
    {
        var (stage, data) = (trail.Run.Manifest.Stage("posterior")!, trail.Run.Files.Read(PosteriorFiles.Data));
        var settings = new ModelSettings(trail.Run.Study);
        return
        [
            .. trail
                .Run.Files.TryRead(PosteriorFiles.Reused)
                ?.Select(row =>
                    $"the estimates are reused from the run {row.Run}, on {row.First} to {row.Last}, whose manifest has sha256 {row.Manifest}"
                )
                ?? [],
            .. stage
                .Inputs.Where(input => InputFiles.IsKey(input.Key) && input.Value is not null)
                .Select(input =>
                    $"file {input.Key.Split(':', 2)[1]}, sha256 {input.Value}, kept as {FinishedRun.CopyOf(stage, input.Key)}"
                ),
            .. Trail.Node(
                $"observed: {string.Join(", ", data.Names)}, in {data.Count} periods, {data[0].Period} to {data[^1].Period}  {trail.Stamp(PosteriorFiles.Data)}",
                VariablesTrail.Used(trail, settings.VariablesBehind(data.Names))
            ),
        ];
    }
}
