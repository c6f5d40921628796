namespace EstimationPipeline.Pipeline.Features;

internal static class SystemsChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var blocks = EquationSystem.ReadAll(study).SelectMany(system => Blocks(system, files));
        return new Chapter("systems", new Phrase("Estimated systems", "Sistemas estimados"), [], [.. blocks]);
    }

    private static IEnumerable<Block> Blocks(EquationSystem system, RunFiles files)
    {
        var fit = files.Read(SystemsFiles.Fits).First(row => row.System == system.Name);
        var rows = files.Read(SystemsFiles.Coefficients).Where(row => row.System == system.Name);
        var stages = files.Read(SystemsFiles.FirstStages).Where(row => row.System == system.Name);
        var test = double.IsNaN(fit.PValue)
            ? ""
            : Phrase.Of(
                $" Overidentification: χ² = {fit.Overidentification:F2}, p = {fit.PValue:F3}.",
                $" Sobreidentificação: χ² = {fit.Overidentification:F2}, p = {fit.PValue:F3}."
            );
        if (system.Note is { } note)
            yield return new Paragraph(note);
        yield return new Table(
            $"system-{Words.Slug(system.Name)}",
            system.Title,
            [Words.Parameter, Words.Estimate, Words.StandardError, "z", "p"],
            [
                .. rows.Select(row =>
                    EstimateChapter.Estimate(row.Parameter, row.Estimate, row.StdError, row.Z, row.PValue)
                ),
            ],
            SystemsFiles.Coefficients
        )
        {
            Note = Phrase.Of(
                $"{system.Method.ToUpperInvariant()}, {fit.First} to {fit.Last}, n = {fit.N}.{test} A parameter without a standard error is fixed. {Cell.StarsNote}",
                $"{system.Method.ToUpperInvariant()}, {fit.First} a {fit.Last}, n = {fit.N}.{test} Parâmetros sem erro-padrão são fixos. {Cell.StarsNote}"
            ),
        };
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
                new(
                    "F tests the instruments that the equation excludes.",
                    "O F testa os instrumentos excluídos da equação."
                )
            );
    }
}
