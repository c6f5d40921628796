namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal static class CalibrationTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail)
    {
        if (trail.Run.Files.TryRead(CalibrationFiles.Best) is not [var best])
            return [];
        Subject Of(string name, double value) =>
            new(name, () =>
                Trail.Node($"{name} = {Sheet.Format(value)}  {trail.Stamp(CalibrationFiles.Best)}", Origin(trail))
            );

        var weights = trail
            .Run.Files.Read(PolicyFiles.Loss)
            .Zip(best.Weights, (row, weight) => Of($"weight.{row.Term}", weight));
        return [Of(Parameters.Discount, best.Discount), .. weights, Of(Parameters.Msd, best.Msd)];
    }

    private static IEnumerable<string> Origin(Trail trail)
    {
        var (policy, study) = (PolicyFiles.Read(trail.Run.Files), trail.Run.Study);
        return
        [
            $"found by the method '{CalibrationSettings.MethodName(study["calibration"]!)}' with seed {study.Seed}, to fit {policy.Instrument} in {policy.Periods.Length} periods, {policy.Periods[0]} to {policy.Periods[^1]}  {trail.Stamp(CalibrationFiles.Path)}",
            $"loss terms: {string.Join(", ", policy.LossTerms)}  {trail.Stamp(PolicyFiles.Loss)}",
            .. Trail.Node(
                $"state: {string.Join(", ", policy.StateNames)}  {trail.Stamp(PolicyFiles.Transition)}",
                trail.Run.Files.Read(EstimateFiles.Fits).SelectMany(row => EquationsTrail.Equation(trail, row.Equation))
            ),
            .. VariablesTrail.Used(trail, [policy.Instrument, .. policy.LossTerms]),
        ];
    }
}
