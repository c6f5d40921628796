using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features;

internal static class EquationsTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.Optional("estimate/coefficients.csv")?.Rows ?? []).Select(row =>
            trail.Estimate(
                $"{row["equation"]}.{row["term"]}",
                row.Number("estimate"),
                row.Number("std_error"),
                "estimate/coefficients.csv",
                () => Equation(trail, row["equation"])
            )
        );

    public static IEnumerable<string> Equation(Trail trail, string name)
    {
        var fit = trail.Run.Files.Sheet("estimate/fit.csv").Where("equation", name)[0];
        var terms = trail.Run.Files.Sheet("estimate/coefficients.csv").Where("equation", name);
        return Trail.Node(
            $"equation {name}: {fit["method"].ToUpperInvariant()} on {fit["n"]} rows, {fit["first"]} to {fit["last"]}",
            [
                $"{name} = {string.Join(" ", terms.Select(row => Invariant($"{row.Number("estimate"):+0.0000;-0.0000} {row["term"]}")))}",
                .. VariablesTrail.Used(
                    trail,
                    terms.Select(row => row["term"]).Where(term => !Indicator.IsTerm(term)).Prepend(name)
                ),
            ]
        );
    }
}
