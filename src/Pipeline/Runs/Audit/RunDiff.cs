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
        static IEnumerable<string> Section(string title, string[] lines) =>
            lines.Length == 0 ? [$"{title}: no change"] : Trail.Node($"{title}:", lines);

        var results = stages
            .SelectMany(stage => stage.Results)
            .Where(result => (before.Files.Optional(result.File) ?? after.Files.Optional(result.File)) is not null)
            .OrderByDescending(result => result.IsLeading)
            .SelectMany(result => Section($"{result.Title} ({result.File})", [.. Moves(result)]));
        return Section("Inputs", [.. Inputs()]).Concat(Section("Settings", [.. Settings()])).Concat(results);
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
        var old = earlier.Observations.ToDictionary(item => item.Period, item => item.Value);
        var fresh = later.Observations.ToDictionary(item => item.Period, item => item.Value);
        var revised = old
            .Keys.Intersect(fresh.Keys)
            .Where(period => old[period] != fresh[period])
            .OrderByDescending(period => Math.Abs(fresh[period] - old[period]))
            .ToArray();
        List<string> lines = [];
        if (revised is [var most, ..])
        {
            var move = Invariant($"{old[most]} -> {fresh[most]} ({fresh[most] - old[most]:+0.######;-0.######})");
            lines.Add($"{name}: {revised.Length} revised, {Span(revised)}; most in {most}, {move}");
        }

        if (fresh.Keys.Except(old.Keys).ToArray() is [_, ..] added)
            lines.Add($"{name}: {added.Length} added, {Span(added)}");
        if (old.Keys.Except(fresh.Keys).ToArray() is [_, ..] removed)
            lines.Add($"{name}: {removed.Length} removed, {Span(removed)}");
        return lines;
    }

    /// <summary>A changed standard error, and a band that did more than follow its figure. Sizes are relative.</summary>
    private static IEnumerable<(string Text, double Size)> Spreads(Figure old, Figure fresh)
    {
        static double Relative(double from, double to) =>
            from.Equals(to) ? 0
            : Math.Abs(to - from) / Math.Max(Math.Abs(from), Math.Abs(to)) is var size && double.IsFinite(size) ? size
            : 1;
        if (Relative(old.Scale, fresh.Scale) is > 0 and var error)
            yield return (Invariant($"standard error: {old.Scale:G6} -> {fresh.Scale:G6}"), error);
        if ((old.Band, fresh.Band) is not ({ } first, { } second))
            yield break;
        var change = Math.Max(
            Relative(first.Lower - old.Value, second.Lower - fresh.Value),
            Relative(first.Upper - old.Value, second.Upper - fresh.Value)
        );
        if (first != second && change > 1e-9)
        {
            yield return (
                Invariant($"band: {first.Lower:G6} to {first.Upper:G6} -> {second.Lower:G6} to {second.Upper:G6}"),
                change
            );
        }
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

    /// <summary>Within each rank the largest come first: in standard errors where there are any, and otherwise in the values' own units.</summary>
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
            .OrderBy(move => fresh[move.Key].Rank)
            .ThenByDescending(move => Math.Abs(move.To - move.From) / (move.Unit > 0 ? move.Unit : 1))
            .ToArray();
        foreach (var (key, from, to, unit) in moves.Take(shown))
        {
            var errors = unit > 0 ? Invariant($", {Math.Abs(to - from) / unit:F2} standard errors") : "";
            yield return Invariant($"{key}: {from:G6} -> {to:G6} ({(to > from ? "+" : "")}{to - from:G3}{errors})");
        }

        if (moves.Length > shown)
            yield return $"and {moves.Length - shown} smaller moves; --all lists them";
        string[] spreads =
        [
            .. from key in old.Keys.Intersect(fresh.Keys)
            from change in Spreads(old[key], fresh[key])
            orderby fresh[key].Rank, change.Size descending
            select $"{key}, {change.Text}",
        ];
        foreach (var line in spreads.Take(shown))
            yield return line;
        if (spreads.Length > shown)
            yield return $"and {spreads.Length - shown} smaller changes of spread; --all lists them";
        foreach (var (side, own, other) in new[] { ("first", old, fresh), ("second", fresh, old) })
        {
            if (own.Keys.Except(other.Keys).ToArray() is [_, ..] lone)
                yield return $"only in the {side} run: {string.Join(", ", lone.Take(6))}{(lone.Length > 6 ? $" and {lone.Length - 6} more" : "")}";
        }
    }
}
