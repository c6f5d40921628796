using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features;

internal static class SeriesTrail
{
    /// <summary>A series gives way to a variable of the same name.</summary>
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.Optional("ingest/sources.csv")?.Rows ?? [])
            .Select(row => row["series"])
            .Except(new Definitions(trail.Run.Study).Names)
            .Select(name => new Subject(name, () => Series(trail, name)));

    public static IEnumerable<string> Series(Trail trail, string name)
    {
        var (source, ingest) = (
            trail.Run.Files.Sheet("ingest/sources.csv").Where("series", name)[0],
            trail.Run.Manifest.Stage("ingest")!
        );
        var files = ingest.Inputs.Where(input =>
            $" + {source["file"].Replace('\\', '/')} + ".Contains(
                $" + {input.Key.Split(':', 2)[1]} + ",
                StringComparison.Ordinal
            )
        );
        var vintage = FinishedRun.CopyOf(ingest, InputFiles.Data + VintageIndex.FileName) is { } copy
            ? VintageIndex.Read(File.ReadAllBytes(Path.Combine(trail.Run.Root, copy)))
            : null;
        return Trail.Node(
            $"series {name}{(source["source"].Length > 0 ? $" ({source["source"]})" : "")}: {source["n"]} {source["frequency"]} values, {source["first"]} to {source["last"]}",
            [
                .. files.Select(file =>
                    $"column '{source["column"]}' of {file.Key.Split(':', 2)[1]}, sha256 {file.Value}, kept as {FinishedRun.CopyOf(ingest, file.Key)}"
                ),
                .. (vintage?.Replies ?? [])
                    .Where(reply => reply.Source == source["source"])
                    .Take(1)
                    .Select(reply => Invariant($"fetched {reply.Time:u} from {reply.Address}")),
            ]
        );
    }
}
