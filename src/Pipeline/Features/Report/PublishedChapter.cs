namespace EstimationPipeline.Pipeline.Features;

/// <summary>A published number, and the cell of a stage's file that recomputes it. The row is given by its first fields.</summary>
internal sealed record PublishedFigure(
    Phrase Label,
    string File,
    string[] Row,
    Setting Column,
    double Value,
    double StandardError
);

internal sealed record PublishedTable(string Name, Phrase Title, Phrase? Note, int Decimals, PublishedFigure[] Figures);

/// <summary>Sets the figures of the study's [published] section beside the run's own.</summary>
internal static class PublishedChapter
{
    public static PublishedTable[] Read(Study study) =>
        [
            .. study
                .Entries("published")
                .Select(entry =>
                {
                    var table = entry.Value.Only("title", "note", "file", "column", "decimals", "figures");
                    var figures = table
                        .Required("figures")
                        .SomeItems()
                        .Select(item =>
                        {
                            item.Only("label", "file", "row", "column", "value", "std_error");
                            var row = item.Required("row").SomeItems().Select(field => field.Text()).ToArray();
                            var file = item["file"] ?? table.Required("file");
                            if (
                                file.Text().Split('/') is not [var stage, var name]
                                || !ExpressionParser.IsName(stage)
                                || !name.EndsWith(".csv", StringComparison.Ordinal)
                            )
                            {
                                throw file.Error("expected a stage's CSV file, such as \"estimate/coefficients.csv\".");
                            }
                            return new PublishedFigure(
                                item["label"]?.Phrase() ?? string.Join(": ", row),
                                file.Text(),
                                row,
                                item["column"] ?? table.Required("column"),
                                item.Required("value").Number(),
                                item["std_error"]?.Positive() ?? double.NaN
                            );
                        });
                    return new PublishedTable(
                        entry.Key,
                        table["title"]?.Phrase() ?? entry.Key,
                        table["note"]?.Phrase(),
                        table["decimals"]?.Integer(0, 12) ?? 4,
                        [.. figures]
                    );
                }),
        ];

    public static Chapter? Write(PublishedTable[] tables, RunFiles files)
    {
        if (tables.Length == 0)
            return null;
        var figures = tables.SelectMany(table => table.Figures).ToArray();
        var distances = figures
            .Select(figure => Math.Abs(Recomputed(figure, files) - figure.Value) / figure.StandardError)
            .Where(double.IsFinite)
            .ToArray();
        var within = distances.Count(distance => distance <= 1);
        Phrase[] findings =
            distances.Length == 0
                ? []
                :
                [
                    Phrase.Of(
                        $"Of {distances.Length} published estimates with standard errors, {within} are within one standard error of the recomputed value.",
                        $"De {distances.Length} estimativas publicadas com erro-padrão, {within} estão a até um erro-padrão do valor recalculado."
                    ),
                ];
        return new Chapter(
            "published",
            new Phrase("Published and recomputed", "Publicado e recalculado"),
            findings,
            [.. tables.Select(table => Table(table, files))]
        );
    }

    /// <summary>NaN if the run has no such file or row, as when --set has changed the model.</summary>
    private static double Recomputed(PublishedFigure figure, RunFiles files)
    {
        if (files.Optional(figure.File) is not { } sheet)
            return double.NaN;
        var column = figure.Column.Choice(sheet.Columns);
        return sheet
            .Rows.FirstOrDefault(row => row.Fields.Take(figure.Row.Length).SequenceEqual(figure.Row))
            ?.Number(column)
            ?? double.NaN;
    }

    private static Table Table(PublishedTable table, RunFiles files)
    {
        var hasErrors = table.Figures.Any(figure => !double.IsNaN(figure.StandardError));
        T[] Shown<T>(T[] columns) => hasErrors ? columns : [columns[0], columns[1], columns[3], columns[4]];

        var absent = table.Figures.Any(figure => double.IsNaN(Recomputed(figure, files)))
            ? new Phrase(
                " A dash marks a figure that this run does not compute.",
                " Um traço indica um número que esta execução não calcula."
            )
            : "";
        return new Table(
            $"published-{Words.Slug(table.Name)}",
            table.Title,
            Shown<Phrase>([
                new("Figure", "Item"),
                new("Published", "Publicado"),
                Words.StandardError,
                new("Recomputed", "Recalculado"),
                new("Difference", "Diferença"),
                new("In std. errors", "Em erros-padrão"),
            ]),
            [
                .. table.Figures.Select(figure =>
                {
                    var own = Recomputed(figure, files);
                    return Shown<Cell>([
                        figure.Label,
                        Cell.Number(figure.Value, table.Decimals),
                        Cell.Number(figure.StandardError, table.Decimals) with
                        {
                            InParentheses = true,
                        },
                        Cell.Number(own, table.Decimals),
                        Cell.Number(own - figure.Value, table.Decimals),
                        Cell.Number((own - figure.Value) / figure.StandardError, 2),
                    ]);
                }),
            ],
            table.Figures[0].File
        )
        {
            Note = (table.Note ?? "") + absent,
        };
    }
}
