namespace EstimationPipeline.Pipeline.Features;

internal static class SystemsTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.Optional("systems/coefficients.csv")?.Rows ?? []).Select(row =>
            trail.Estimate(
                $"{row["system"]}.{row["parameter"]}",
                row.Number("estimate"),
                row.Number("std_error"),
                "systems/coefficients.csv",
                () => System(trail, row["system"])
            )
        );

    public static IEnumerable<string> System(Trail trail, string name)
    {
        var (fit, setting) = (
            trail.Run.Files.Sheet("systems/fit.csv").Where("system", name)[0],
            trail.Run.Study["systems"]![name]!
        );
        string[] equations = [.. setting["equations"]!.Entries.Values.Select(entry => entry.Text())],
            instruments = [.. (setting["instruments"]?.Items() ?? []).Select(item => item.Text())];
        return Trail.Node(
            $"system {name}: {fit["method"].ToUpperInvariant()} on {fit["n"]} rows, {fit["first"]} to {fit["last"]}",
            [
                .. equations,
                .. instruments.Length > 0 ? [$"instruments: {string.Join(", ", instruments)}"] : Array.Empty<string>(),
                .. VariablesTrail.Used(trail, equations.SelectMany(text => text.Split('=')).Concat(instruments)),
            ]
        );
    }
}
