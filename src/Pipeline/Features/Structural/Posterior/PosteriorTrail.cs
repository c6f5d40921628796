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

    private static IEnumerable<string> Parameter(Trail trail, ParameterRow row)
    {
        var fit = trail.Run.Files.Read(Fit)[0];
        var reused = trail.Run.Files.TryRead(Reused)?[0];
        yield return Invariant(
            $"prior: {(row.Prior == NoPrior ? NoPrior : PosteriorChapter.PriorOf(row).English)}; bounds {row.LowerBound:G6} to {row.UpperBound:G6}; initial value {row.Initial}"
        );
        yield return Invariant(
            $"mode: {(fit.Climbs > 0 ? $"the best of {fit.Climbs} searches{(reused is null ? $" with seed {trail.Run.Study.Seed}" : "")}" : "given, and not sought")}, with a log posterior of {fit.LogPosteriorMode:F4}  {trail.Stamp(Fit)}"
        );
        yield return fit.Chains > 0
            ? Invariant(
                $"posterior: mean {row.Mean:G6}, deviation {row.StdDev:G4}, R-hat {row.Rhat:F3}, from {fit.Chains} chains of {fit.Draws} draws  {trail.Stamp(Draws)}"
            )
            : Invariant($"deviation from the curvature at the mode: {row.StdDev:G4}");
        foreach (var line in ModelTrail.Inputs(trail))
            yield return line;
    }
}
