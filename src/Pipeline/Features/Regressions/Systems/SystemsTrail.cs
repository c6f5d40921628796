namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

internal static class SystemsTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        from row in trail.Run.Files.TryRead(SystemsFiles.Coefficients)?.ToArray() ?? []
        let name = $"{row.System}.{row.Parameter}"
        select trail.Estimate(name, row.Estimate, row.StdError, SystemsFiles.Coefficients, () =>
            System(trail, row.System)
        );

    public static IEnumerable<string> System(Trail trail, string name)
    {
        var fit = trail.Run.Files.Read(SystemsFiles.Fits).First(row => row.System == name);
        var system = EquationSystem.ReadAll(trail.Run.Study).First(own => own.Name == name);
        var equations = system.Equations.Values.Select(entry => entry.Text());
        var tools = system.Instruments.Select(instrument => instrument.Name);
        var used = VariablesTrail.Used(trail, system.Formulas);
        return Trail.Node(
            $"system {name}: {fit.Method.ToUpperInvariant()} on {fit.N} rows, {fit.First} to {fit.Last}",
            [.. tools.Any() ? equations.Append($"instruments: {string.Join(", ", tools)}") : equations, .. used]
        );
    }
}
