using static System.FormattableString;
using static EstimationPipeline.Pipeline.Models.PosteriorFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Traces a model's estimate to its prior, its model's file and its data.</summary>
internal static class PosteriorTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.TryRead(PosteriorFiles.Parameters) ?? Enumerable.Empty<ParameterRow>()).Select(
            row => new Subject($"model.{row.Parameter}", () =>
                Trail.Node(
                    $"model.{row.Parameter} = {Sheet.Format(row.Mode)} at the mode  {trail.Stamp(PosteriorFiles.Parameters)}",
                    Parameter(trail, row)
                )
            )
        );

    /// <summary>The model's files, and what it observes.</summary>
    public static IEnumerable<string> Model(Trail trail)
    {
        var (stage, data) = (trail.Run.Manifest.Stage("posterior")!, trail.Run.Files.Read(PosteriorFiles.Data));
        var settings = new ModelSettings(trail.Run.Study);
        return
        [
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

    private static IEnumerable<string> Parameter(Trail trail, ParameterRow row)
    {
        var fit = trail.Run.Files.Read(Fit)[0];
        yield return Invariant(
            $"prior: {(row.Prior == NoPrior ? NoPrior : PosteriorChapter.PriorOf(row).English)}; bounds {row.LowerBound:G6} to {row.UpperBound:G6}; initial value {row.Initial}"
        );
        yield return Invariant(
            $"mode: {(fit.Climbs > 0 ? $"the best of {fit.Climbs} searches with seed {trail.Run.Study.Seed}" : "given, and not sought")}, with a log posterior of {fit.LogPosteriorMode:F4}  {trail.Stamp(Fit)}"
        );
        yield return fit.Chains > 0
            ? Invariant(
                $"posterior: mean {row.Mean:G6}, deviation {row.StdDev:G4}, R-hat {row.Rhat:F3}, from {fit.Chains} chains of {fit.Draws} draws  {trail.Stamp(Draws)}"
            )
            : Invariant($"deviation from the curvature at the mode: {row.StdDev:G4}");
        foreach (var line in Model(trail))
            yield return line;
    }
}
