namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

internal static class SystemsChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var systems = EquationSystem.ReadAll(study);
        var tests = files.Read(SystemsFiles.Tests).ToLookup(row => row.Name);
        var findings = systems.SelectMany(system => HypothesisRow.Finding(system.Title, tests[system.Name]));
        var blocks = systems.SelectMany(
            system => Blocks(system, tests[system.Name], files),
            (system, block) => block is Table table ? table.Using(system.Formulas) : block
        );
        return new Chapter("systems", new("Estimated systems", "Sistemas estimados"), [.. findings], [.. blocks]);
    }

    private static IEnumerable<Block> Blocks(EquationSystem system, IEnumerable<HypothesisRow> tests, RunFiles files)
    {
        var fit = files.Read(SystemsFiles.Fits).First(row => row.System == system.Name);
        var (rows, id) = (SystemsFiles.CoefficientsOf(files, fit), $"system-{Words.Slug(system.Name)}");
        var stages = files.Read(SystemsFiles.FirstStages).Where(row => row.System == system.Name);
        var test = double.IsNaN(fit.PValue)
            ? ""
            : Phrase.Of(
                $" Overidentification: χ² = {fit.Overidentification:F2}, p = {fit.PValue:F3}.",
                $" Sobreidentificação: χ² = {fit.Overidentification:F2}, p = {fit.PValue:F3}."
            );
        var method = EquationChapter.Method(fit.Method, fit.NeweyWestLags, rows);
        if (system.Note is { } note)
            yield return new Paragraph(note);
        yield return Table
            .Of(id, system.Title, SystemsFiles.Coefficients, rows)
            .WithEstimates(Words.Parameter, fit.Method == "ols" ? "t" : "z")
            .Noting(
                $"{method}, {fit.First} to {fit.Last}, n = {fit.N}.{test} A parameter without a standard error is fixed. {Cell.StarsNote}",
                $"{method}, {fit.First} a {fit.Last}, n = {fit.N}.{test} Parâmetros sem erro-padrão são fixos. {Cell.StarsNote}"
            );
        foreach (var table in HypothesisRow.TableOf(id, system.Title, SystemsFiles.Tests, tests))
            yield return table;
        if (!stages.Any())
            yield break;
        var title = system.Title + new Phrase(": first stages", ": primeiros estágios");
        yield return Table
            .Of($"first-stages-{Words.Slug(system.Name)}", title, SystemsFiles.FirstStages, stages)
            .Column(Words.Equation, row => row.Equation)
            .Column(new("Regressor", "Regressor"), row => row.Regressor)
            .Number("F", row => row.F, 2)
            .Number("p", row => row.PValue, 3)
            .Noting(
                $"F tests the instruments that the equation excludes.",
                $"O F testa os instrumentos excluídos da equação."
            )
            .Diagnostic();
    }
}
