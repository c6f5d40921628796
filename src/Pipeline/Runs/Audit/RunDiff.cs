using System.Text.Json;
using System.Text.Json.Nodes;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>What differs between two runs: data, settings and results.</summary>
internal sealed class RunDiff(FinishedRun before, FinishedRun after, IReadOnlyList<IStage> stages, int shown)
{
    private static readonly JsonSerializerOptions Readable = new()
    {
        Encoder = System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
    };

    public IEnumerable<string> Lines()
    {
        var sections = new[]
        {
            (Title: "Inputs", Lines: Inputs().ToArray()),
            (Title: "Settings", Lines: Settings().ToArray()),
        }.Concat(
            stages
                .SelectMany(stage => stage.Results)
                .Where(result => (before.Files.Optional(result.File) ?? after.Files.Optional(result.File)) is not null)
                .Select(result => (Title: $"{result.Title} ({result.File})", Lines: Moves(result).ToArray()))
        );
        return sections.SelectMany(section =>
            section.Lines.Length == 0
                ? [$"{section.Title}: no change"]
                : section.Lines.Select(line => $"  {line}").Prepend($"{section.Title}:")
        );
    }

    private static string Span(IReadOnlyCollection<Period> periods) =>
        periods.Count == 1 ? $"{periods.First()}" : $"{periods.Min()} to {periods.Max()}";

    private static IEnumerable<(string Key, string Value)> Flatten(string key, JsonNode? node) =>
        node switch
        {
            null => [],
            JsonObject { Count: > 0 } table => table.SelectMany(entry => Flatten($"{key}.{entry.Key}", entry.Value)),
            _ => [(key, node.ToJsonString(Readable))],
        };

    private static IEnumerable<string> Revisions(string name, Series? earlier, Series? later)
    {
        if (earlier is null || later is null || earlier.Frequency != later.Frequency)
            return [$"{name}: {earlier?.Frequency.Name() ?? "absent"} -> {later?.Frequency.Name() ?? "absent"}"];
        var (old, fresh) = (
            earlier.Observations.ToDictionary(item => item.Period, item => item.Value),
            later.Observations.ToDictionary(item => item.Period, item => item.Value)
        );
        var revised = old
            .Keys.Intersect(fresh.Keys)
            .Where(period => old[period] != fresh[period])
            .OrderByDescending(period => Math.Abs(fresh[period] - old[period]))
            .ToArray();
        return
        [
            .. revised
                .Take(1)
                .Select(most =>
                    Invariant(
                        $"{name}: {revised.Length} revised, {Span(revised)}; most in {most}, {old[most]} -> {fresh[most]} ({fresh[most] - old[most]:+0.######;-0.######})"
                    )
                ),
            .. new[]
            {
                ("added", fresh.Keys.Except(old.Keys).ToArray()),
                ("removed", old.Keys.Except(fresh.Keys).ToArray()),
            }
                .Where(change => change.Item2.Length > 0)
                .Select(change => $"{name}: {change.Item2.Length} {change.Item1}, {Span(change.Item2)}"),
        ];
    }

    private static IEnumerable<string> Changes(Dictionary<string, string> old, Dictionary<string, string> fresh) =>
        old
            .Keys.Union(fresh.Keys)
            .Where(key => old.GetValueOrDefault(key) != fresh.GetValueOrDefault(key))
            .Select(key =>
                $"{key}: {old.GetValueOrDefault(key, "absent")} -> {fresh.GetValueOrDefault(key, "absent")}"
            );

    private IEnumerable<string> Inputs()
    {
        static Dictionary<string, string> Hashes(FinishedRun run) =>
            run
                .Manifest.Stages.SelectMany(stage => stage.Inputs)
                .Where(input => InputFiles.IsKey(input.Key) && input.Value is not null)
                .DistinctBy(input => input.Key)
                .ToDictionary(
                    input => $"file {input.Key.Split(':', 2)[1]}",
                    input => string.Concat(input.Value!.Take(12))
                );

        Dictionary<string, Series> Data(FinishedRun run) =>
            stages.SelectMany(stage => stage.Data(run.Files)).ToDictionary(series => series.Name);

        var (old, fresh) = (Data(before), Data(after));
        return old
            .Keys.Union(fresh.Keys)
            .SelectMany(name => Revisions(name, old.GetValueOrDefault(name), fresh.GetValueOrDefault(name)))
            .Concat(Changes(Hashes(before), Hashes(after)));
    }

    private IEnumerable<string> Settings()
    {
        static Dictionary<string, string> All(FinishedRun run) =>
            run
                .Manifest.Stages.SelectMany(stage =>
                    stage
                        .Settings.SelectMany(pair => Flatten(pair.Key, pair.Value))
                        .Append(("estpipe", $"{stage.ToolVersion} (build {stage.ToolBuild})"))
                )
                .DistinctBy(pair => pair.Item1)
                .ToDictionary();

        return Changes(All(before), All(after));
    }

    /// <summary>Largest first: in standard errors where there are any, and otherwise in the values' own units.</summary>
    private IEnumerable<string> Moves(KeyResult result)
    {
        Dictionary<string, Figure> Figures(FinishedRun run) =>
            (run.Files.Optional(result.File) is null ? [] : result.Figures(run.Files))
                .Where(figure => !double.IsNaN(figure.Value))
                .DistinctBy(figure => figure.Key)
                .ToDictionary(figure => figure.Key);

        var (old, fresh) = (Figures(before), Figures(after));
        var moves = old
            .Keys.Intersect(fresh.Keys)
            .Select(key => (Key: key, From: old[key].Value, To: fresh[key].Value, Unit: old[key].Scale))
            .Where(move => move.From != move.To)
            .OrderByDescending(move => Math.Abs(move.To - move.From) / (move.Unit > 0 ? move.Unit : 1))
            .ToArray();
        var lines = moves
            .Take(shown)
            .Select(move =>
                Invariant(
                    $"{move.Key}: {move.From:G6} -> {move.To:G6} ({(move.To > move.From ? "+" : "")}{move.To - move.From:G3}"
                )
                + (
                    move.Unit > 0
                        ? Invariant($", {Math.Abs(move.To - move.From) / move.Unit:F2} standard errors)")
                        : ")"
                )
            );
        var lone = new[]
        {
            ("first", old.Keys.Except(fresh.Keys).ToArray()),
            ("second", fresh.Keys.Except(old.Keys).ToArray()),
        }
            .Where(side => side.Item2.Length > 0)
            .Select(side =>
                $"only in the {side.Item1} run: {string.Join(", ", side.Item2.Take(6))}{(side.Item2.Length > 6 ? $" and {side.Item2.Length - 6} more" : "")}"
            );
        return
        [
            .. lines,
            .. moves.Length > shown
                ? [$"and {moves.Length - shown} smaller moves; --all lists them"]
                : Array.Empty<string>(),
            .. lone,
        ];
    }
}
