namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>Reads each of the study's series and panels from its files, as far as they were public on its day.</summary>
internal sealed class IngestStage : IStage
{
    public string Name => "ingest";

    public IReadOnlyList<string> Sections => ["series", "panels", Fetcher.Section, MeetingCalendar.Section, "as_of"];

    public bool IsOn(Study study) => Sections.Except([Fetcher.Section]).Any(key => study[key] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        Fetcher.Settings(study.Fresh());
        study[MeetingCalendar.Section]?.Only("file", "in_force_after").Required("file");
        var (entries, day) = (Entries(study), study.AsOf);
        if (entries.Length == 0 && (study["as_of"] ?? study[MeetingCalendar.Section]) is { } idle)
            throw idle.Error("this has no effect, since the study reads no [series]. Remove it.");
        return context => new Ingestion(study, day, context).Write(entries);
    }

    public void Rehearse(Study study, InputFiles inputs)
    {
        var reader = new SeriesReader(study, inputs, _ => { });
        foreach (var entry in Entries(study).Select(reader.Locate).OfType<SeriesEntry>())
        {
            if (entry.Reference is null)
                reader.Column(entry);
            else
                reader.Statements(entry);
        }
    }

    public IEnumerable<Series> Data(RunFiles files) => IngestFiles.ReadSeries(files).Values;

    public IEnumerable<Subject> Subjects(Trail trail) => SeriesTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => IngestChapter.Write(files);

    private static SeriesEntry[] Entries(Study study) =>
        [.. SeriesEntry.ReadAll(study, "series"), .. SeriesEntry.ReadAll(study, "panels")];
}
