namespace EstimationPipeline.Pipeline.Features;

internal static class DataChapter
{
    private static readonly Dictionary<string, Phrase> Frequencies = new()
    {
        ["daily"] = new("daily", "diária"),
        ["monthly"] = new("monthly", "mensal"),
        ["quarterly"] = new("quarterly", "trimestral"),
        ["annual"] = new("annual", "anual"),
    };

    public static Chapter Sources(RunFiles files)
    {
        const string source = "ingest/sources.csv";
        var table = new Table(
            "series",
            new Phrase("Series read", "Séries lidas"),
            [
                new("Series", "Série"),
                new("File", "Arquivo"),
                new("Source", "Fonte"),
                new("Frequency", "Frequência"),
                new("First", "Início"),
                new("Last", "Fim"),
                "n",
            ],
            [
                .. files
                    .Sheet(source)
                    .Rows.Select(row =>
                        new Cell[]
                        {
                            row["series"],
                            row["file"],
                            row["source"],
                            Frequencies[row["frequency"]],
                            row["first"],
                            row["last"],
                            row.Cell("n"),
                        }
                    ),
            ],
            source
        );
        return new Chapter("data", new Phrase("Data", "Dados"), [], [table]);
    }

    public static Chapter Variables(Study study, RunFiles files)
    {
        var definitions = new Definitions(study);
        var labels = new Labels(study, definitions);
        var sheet = files.Sheet(VariableTable.File);
        var summary = new Table(
            "variables",
            new Phrase("Variables and identities", "Variáveis e identidades"),
            [
                Words.Variable,
                new("Formula", "Fórmula"),
                new("Unit", "Unidade"),
                "n",
                new("Mean", "Média"),
                new("Min", "Mín."),
                new("Max", "Máx."),
            ],
            [
                .. definitions
                    .Variables.Concat(definitions.Identities)
                    .Select(pair =>
                    {
                        var values = sheet
                            .Numbers(pair.Key)
                            .Where(double.IsFinite)
                            .Select(labels[pair.Key].Natural)
                            .ToArray();
                        var shown = values.DefaultIfEmpty(double.NaN);
                        return new Cell[]
                        {
                            labels.Title(pair.Key),
                            pair.Value.Setting.Text(),
                            labels[pair.Key].Unit,
                            Cell.Number(values.Length),
                            Cell.Number(shown.Average(), 2),
                            Cell.Number(shown.Min(), 2),
                            Cell.Number(shown.Max(), 2),
                        };
                    }),
            ],
            VariableTable.File
        )
        {
            Note = new Phrase(
                "Statistics and charts are in natural units. The equations use each variable as its formula gives it.",
                "Estatísticas e gráficos estão em unidades naturais. As equações usam cada variável como a fórmula a define."
            ),
        };
        var series = definitions.Variables.Keys.Select(name =>
            Plots.OverTime(
                $"variable-{Words.Slug(name)}",
                labels.Title(name),
                labels[name].Unit,
                Plots.Series("", Mark.Line, sheet.Rows, name, labels[name].Natural)
            )
        );
        var trends = files
            .Sheet("transform/trends.csv")
            .By("variable")
            .Select(rows =>
                Plots.OverTime(
                    $"trend-{Words.Slug(rows.Key)}",
                    Phrase.Of($"The trend behind {rows.Key}", $"A tendência por trás de {rows.Key}"),
                    new Phrase("as filtered", "como filtrada"),
                    Plots.Series(new Phrase("Series", "Série"), Mark.Line, rows, "series") with
                    {
                        Colour = Trace.Ink,
                    },
                    Plots.Series(new Phrase("Trend", "Tendência"), Mark.Dashed, rows, "trend")
                )
            );
        return new Chapter("variables", new Phrase("Variables", "Variáveis"), [], [summary, .. series, .. trends]);
    }
}
