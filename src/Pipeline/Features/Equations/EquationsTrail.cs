using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features;

internal static class EquationsTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        from row in trail.Run.Files.TryRead(EstimateFiles.Coefficients)?.ToArray() ?? []
        select trail.Estimate(
            $"{row.Equation}.{row.Term}",
            row.Estimate,
            row.StdError,
            EstimateFiles.Coefficients,
            () => Equation(trail, row.Equation)
        );

    public static IEnumerable<string> Equation(Trail trail, string name)
    {
        var fit = trail.Run.Files.Read(EstimateFiles.Fits).First(row => row.Equation == name);
        var rows = EstimateFiles.CoefficientsOf(trail.Run.Files, name);
        var sum = string.Join(" ", rows.Select(row => Invariant($"{row.Estimate:+0.0000;-0.0000} {row.Term}")));
        var terms = rows.Select(row => row.Term).Where(term => !Indicator.IsTerm(term));
        return Trail.Node(
            $"equation {name}: {fit.Method.ToUpperInvariant()} on {fit.N} rows, {fit.First} to {fit.Last}",
            [$"{name} = {sum}", .. VariablesTrail.Used(trail, [name, .. terms])]
        );
    }
}
