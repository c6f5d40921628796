using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Variables;

internal static class SeriesTrail
{
    /// <summary>A series gives way to a variable of the same name.</summary>
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.TryRead(IngestFiles.Sources)?.Select(row => row.Series) ?? [])
            .Except(new Definitions(trail.Run.Study).Names)
            .Select(name => new Subject(name, () => Series(trail, name)));

    public static IEnumerable<string> Series(Trail trail, string name)
    {
        var row = trail.Run.Files.Read(IngestFiles.Sources).First(source => source.Series == name);
        var ingest = trail.Run.Manifest.Stage("ingest")!;
        var files =
            from input in ingest.Inputs
            let file = input.Key.Split(':', 2)[1]
            where $" + {row.File.Replace('\\', '/')} + ".Contains($" + {file} + ", StringComparison.Ordinal)
            select $"column '{row.Column}' of {file}, sha256 {input.Value}, kept as {FinishedRun.CopyOf(ingest, input.Key)}";
        var replies = FinishedRun.CopyOf(ingest, VintageIndex.Key) is { } copy
            ? VintageIndex.Read(File.ReadAllBytes(Path.Combine(trail.Run.Root, copy))).Replies
            : [];
        var fetched = replies.Where(reply => reply.Source == row.Source).Take(1);
        return Trail.Node(
            $"series {name}{(row.Source.Length > 0 ? $" ({row.Source})" : "")}: {row.N} {row.Frequency.Name()} values, {row.First} to {row.Last}",
            [.. files, .. fetched.Select(reply => Invariant($"fetched {reply.Time:u} from {reply.Address}"))]
        );
    }
}
