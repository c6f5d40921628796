namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

internal static class IngestChapter
{
    public static Chapter Write(RunFiles files)
    {
        var table = Table
            .Of("series", new("Series read", "Séries lidas"), IngestFiles.Sources, files.Read(IngestFiles.Sources))
            .Column(new("Series", "Série"), row => row.Series)
            .Column(new("File", "Arquivo"), row => row.File)
            .Column(new("Source", "Fonte"), row => row.Source)
            .Column(new("Frequency", "Frequência"), row => Name(row.Frequency))
            .Column(new("First", "Início"), row => $"{row.First}")
            .Column(new("Last", "Fim"), row => $"{row.Last}")
            .Number("n", row => row.N);
        return new Chapter(
            "data",
            new Phrase("Data", "Dados"),
            [],
            [table.Using(table.Items.Select(row => row.Series))]
        )
        {
            IsBackground = true,
        };
    }

    private static Phrase Name(Frequency frequency) =>
        frequency switch
        {
            Frequency.Daily => new("daily", "diária"),
            Frequency.Monthly => new("monthly", "mensal"),
            Frequency.Quarterly => new("quarterly", "trimestral"),
            _ => new("annual", "anual"),
        };
}
