namespace EstimationPipeline.Pipeline.Stages;

/// <summary>Reads each of the study's series from its file.</summary>
internal sealed class IngestStage : IStage
{
    public string Name => "ingest";

    public IReadOnlyList<string> Sections => ["series"];

    public static Dictionary<string, Series> ReadSeries(RunFiles files) => (files.Optional("ingest/series.csv")?.By("series") ?? [])
        .ToDictionary(group => group.Key, group => new Series(group.Key, [.. group.Select(row => new Observation(row.Period, row.Number("value")))]));

    public Action<StageContext> Prepare(Study study)
    {
        var entries = study.Entries("series").ToArray();
        foreach (var (name, entry) in entries)
        {
            Definitions.RequireName(name, entry);
            entry.Only("file", "source").Required("file").Text();
        }

        return context =>
        {
            var all = entries.Select(entry => SeriesReader.Read(entry.Key, entry.Value.Required("file").Text(), context.ReadInput(entry.Value.Required("file")))).ToArray();
            context.Write("series.csv", ["series", "period", "value"], all.SelectMany(series => series.Observations.Select(item => new object?[] { series.Name, item.Period, item.Value })));
            context.Write("sources.csv", ["series", "file", "source", "frequency", "first", "last", "n"], all.Zip(entries, (series, entry) => new object?[]
            {
                series.Name, entry.Value.Required("file").Text(), entry.Value["source"]?.Text(), series.Frequency.Name(), series.First, series.Last, series.Observations.Count,
            }));
        };
    }

    public Chapter Describe(Study study, RunFiles files) => Chapters.DataChapter.Sources(files);
}
