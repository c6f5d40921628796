namespace EstimationPipeline.Pipeline.Features;

internal static class CalibrationTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        from row in trail.Run.Files.Optional("calibrate/preferences.csv")?.Rows ?? []
        let name = row["name"] is "discount" or "msd" ? row["name"] : $"weight.{row["name"]}"
        select new Subject(name, () =>
            Trail.Node($"{name} = {row["value"]}  {trail.Stamp("calibrate/preferences.csv")}", Calibration(trail))
        );

    public static IEnumerable<string> Calibration(Trail trail)
    {
        var (policy, path) = (PolicyFiles.Read(trail.Run.Files), trail.Run.Files.Sheet("calibrate/path.csv").Rows);
        return
        [
            $"found by the method '{CalibrationSettings.MethodName(trail.Run.Study["calibration"]!)}' with seed {trail.Run.Study.Seed}, to fit {policy.Instrument} in {path.Count} periods, {path[0].Period} to {path[^1].Period}  {trail.Stamp("calibrate/path.csv")}",
            $"loss terms: {string.Join(", ", policy.LossTerms)}  {trail.Stamp("policy/loss.csv")}",
            .. Trail.Node(
                $"state: {string.Join(", ", policy.StateNames)}  {trail.Stamp("policy/state_space.csv")}",
                trail
                    .Run.Files.Sheet("estimate/fit.csv")
                    .Rows.SelectMany(row => EquationsTrail.Equation(trail, row["equation"]))
            ),
            .. VariablesTrail.Used(trail, [policy.Instrument, .. policy.LossTerms]),
        ];
    }
}
