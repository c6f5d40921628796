namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

internal static class TransformChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var definitions = new Definitions(study);
        var (labels, table) = (new Labels(study, definitions), VariableTable.Read(files));
        var rows =
            from pair in definitions.Variables.Concat(definitions.Identities)
            let shown = labels.Observed(pair.Key, table)
            let values = shown.Values.Where(double.IsFinite)
            select (
                Name: pair.Key,
                Formula: pair.Value,
                shown.Unit,
                N: values.Count(),
                Values: values.DefaultIfEmpty(double.NaN)
            );
        var summary = Table
            .Of("variables", new("Variables and identities", "Variáveis e identidades"), VariableTable.File, rows)
            .Column(Words.Variable, row => labels.Title(row.Name))
            .Column(new("Formula", "Fórmula"), row => row.Formula.Setting.Text())
            .Column(new("Unit", "Unidade"), row => row.Unit)
            .Number("n", row => row.N)
            .Number(new("Mean", "Média"), row => row.Values.Average(), 2)
            .Number(new("Min", "Mín."), row => row.Values.Min(), 2)
            .Number(new("Max", "Máx."), row => row.Values.Max(), 2)
            .Noting(
                new(
                    "Statistics and charts are in quoted units. The equations use each variable as its formula gives it.",
                    "Estatísticas e gráficos estão em unidades usuais. As equações usam cada variável como a fórmula a define."
                )
            );
        var series =
            from name in definitions.Variables.Keys
            let shown = labels.Observed(name, table)
            let line = Plots.Series("", Mark.Line, table.Sample.Periods.Zip(shown.Values), point => point)
            select Plots.OverTime($"variable-{Words.Slug(name)}", labels.Title(name), shown.Unit, line);
        var trends = files.Read(TransformStage.Trends).GroupBy(row => row.Variable).Select(Trend);
        Block[] blocks = [summary.Using(definitions.Names), .. series, .. trends];
        return new Chapter("variables", new Phrase("Variables", "Variáveis"), [], blocks) { IsBackground = true };
    }

    private static Chart Trend(IGrouping<string, TrendRow> rows) =>
        Plots.OverTime(
            $"trend-{Words.Slug(rows.Key)}",
            Phrase.Of($"The trend behind {rows.Key}", $"A tendência por trás de {rows.Key}"),
            new Phrase("as filtered", "como filtrada"),
            Plots.Series(new Phrase("Series", "Série"), Mark.Line, rows, row => (row.Period, row.Series), Trace.Ink),
            Plots.Series(new Phrase("Trend", "Tendência"), Mark.Dashed, rows, row => (row.Period, row.Trend))
        );
}
