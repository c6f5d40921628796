using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Models;

internal static class EquationsTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        from row in trail.Run.Files.TryRead(EstimateFiles.Coefficients)?.ToArray() ?? []
        let name = $"{row.Equation}.{row.Term}"
        select trail.Estimate(name, row.Estimate, row.StdError, EstimateFiles.Coefficients, () =>
            Equation(trail, row.Equation)
        );

    public static IEnumerable<string> Equation(Trail trail, string name)
    {
        var fit = trail.Run.Files.Read(EstimateFiles.Fits).First(row => row.Equation == name);
        var rows = EstimateFiles.CoefficientsOf(trail.Run.Files, name);
        var sum = string.Join(" ", rows.Select(row => Invariant($"{row.Estimate:+0.0000;-0.0000} {row.Term}")));
        var terms = rows.Select(row => row.Term).Where(term => !Indicator.IsTerm(term));
        var study = trail.Run.Study;
        var equation = Models.Equation.ReadAll(study, new Definitions(study)).First(own => own.Name == name);
        var tools = equation.Instruments.Select(instrument => instrument.Name);
        List<string> lines = [$"{name} = {sum}"];
        if (equation.Imposed is { } imposed)
            lines.Add($"restrictions: {imposed.Text}");
        if (tools.Any())
            lines.Add($"instruments: {string.Join(", ", tools)}");
        return Trail.Node(
            $"equation {name}: {fit.Method.ToUpperInvariant()} on {fit.N} rows, {fit.First} to {fit.Last}",
            [.. lines, .. VariablesTrail.Used(trail, [name, .. terms, .. tools])]
        );
    }
}
