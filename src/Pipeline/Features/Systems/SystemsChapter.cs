namespace EstimationPipeline.Pipeline.Features;

internal static class SystemsChapter
{
    private const string Coefficients = "systems/coefficients.csv";
    private const string FirstStages = "systems/first_stages.csv";

    public static Chapter Write(Study study, RunFiles files) =>
        new(
            "systems",
            new Phrase("Estimated systems", "Sistemas estimados"),
            [],
            [.. EquationSystem.ReadAll(study).SelectMany(system => Blocks(system, files))]
        );

    private static IEnumerable<Block> Blocks(EquationSystem system, RunFiles files)
    {
        var fit = files.Sheet("systems/fit.csv").Where("system", system.Name)[0];
        var test = double.IsNaN(fit.Number("p_value"))
            ? ""
            : Phrase.Of(
                $" Overidentification: χ² = {fit.Number("overidentification"):F2}, p = {fit.Number("p_value"):F3}.",
                $" Sobreidentificação: χ² = {fit.Number("overidentification"):F2}, p = {fit.Number("p_value"):F3}."
            );
        if (system.Setting["note"] is { } note)
            yield return new Paragraph(note.Phrase());
        yield return new Table(
            $"system-{Words.Slug(system.Name)}",
            system.Title,
            [Words.Parameter, Words.Estimate, Words.StandardError, "z", "p"],
            [
                .. files
                    .Sheet(Coefficients)
                    .Where("system", system.Name)
                    .Select(row =>
                        new Cell[]
                        {
                            row["parameter"],
                            Cell.Estimate(row.Number("estimate"), row.Number("p_value")),
                            Cell.StandardError(row.Number("std_error")),
                            row.Cell("z", 2),
                            row.Cell("p_value", 3),
                        }
                    ),
            ],
            Coefficients
        )
        {
            Note = Phrase.Of(
                $"{system.Method.ToUpperInvariant()}, {fit["first"]} to {fit["last"]}, n = {fit["n"]}.{test} A parameter without a standard error is fixed. {Cell.StarsNote}",
                $"{system.Method.ToUpperInvariant()}, {fit["first"]} a {fit["last"]}, n = {fit["n"]}.{test} Parâmetros sem erro-padrão são fixos. {Cell.StarsNote}"
            ),
        };
        if (files.Sheet(FirstStages).Where("system", system.Name) is { Length: > 0 } stages)
        {
            yield return new Table(
                $"first-stages-{Words.Slug(system.Name)}",
                system.Title + new Phrase(": first stages", ": primeiros estágios"),
                [Words.Equation, new("Regressor", "Regressor"), "F", "p"],
                [
                    .. stages.Select(row =>
                        new Cell[] { row["equation"], row["regressor"], row.Cell("f", 2), row.Cell("p_value", 3) }
                    ),
                ],
                FirstStages
            )
            {
                Note = new Phrase(
                    "F tests the instruments that the equation excludes.",
                    "O F testa os instrumentos excluídos da equação."
                ),
            };
        }
    }
}
