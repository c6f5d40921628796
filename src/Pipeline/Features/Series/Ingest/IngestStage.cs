using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>Reads each of the study's series and panels from its files.</summary>
internal sealed class IngestStage : IStage
{
    public string Name => "ingest";

    public IReadOnlyList<string> Sections => ["series", "panels", Fetcher.Section];

    public bool IsOn(Study study) => study["series"] is not null || study["panels"] is not null;

    public Action<StageContext> Prepare(Study study)
    {
        Fetcher.Settings(study.Fresh());
        var entries = Entries(study);
        return context =>
        {
            var vintage = Vintage(context.Inputs);
            var (values, panels, sources) = (new List<SeriesRow>(), new List<PanelEntryRow>(), new List<SourceRow>());
            foreach (var entry in entries)
            {
                if (Read(context.Inputs, entry, vintage, notice => context.Warn(notice)) is not var (column, files))
                    continue;
                if (entry.Options.IsPanel)
                    panels.AddRange(Panel(context, entry, column));
                else
                    values.AddRange(Series(context, column.ToSeries(entry.Name)));
                var (first, last, count) = (column.Entries[0].Period, column.Entries[^1].Period, column.Entries.Length);
                sources.Add(new(entry.Name, files, entry.Credit, first.Frequency, first, last, count, column.Name));
            }

            context.Write(IngestFiles.Series, values);
            context.Write(IngestFiles.Sources, sources);
            if (entries.Any(entry => entry.Options.IsPanel))
                context.Write(IngestFiles.Panels, panels);
        };
    }

    public void Rehearse(Study study, InputFiles inputs) =>
        Array.ForEach(Entries(study), entry => Read(inputs, entry, Vintage(inputs), _ => { }));

    public IEnumerable<Series> Data(RunFiles files) => IngestFiles.ReadSeries(files).Values;

    public IEnumerable<Subject> Subjects(Trail trail) => SeriesTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => IngestChapter.Write(files);

    private static SeriesEntry[] Entries(Study study) =>
        [.. SeriesEntry.ReadAll(study, "series"), .. SeriesEntry.ReadAll(study, "panels")];

    private static VintageIndex? Vintage(InputFiles inputs) =>
        inputs.TryRead(VintageIndex.Key) is { } index ? VintageIndex.Read(index) : null;

    private static IEnumerable<SeriesRow> Series(StageContext context, Series series)
    {
        if (Suspicions.Jump(series) is { } jump)
            context.Warn(new Phrase(jump.English, jump.Portuguese));
        if (Suspicions.Unfinished(series, DateOnly.FromDateTime(DateTime.Today)) is { } unfinished)
            context.Remarks.Add(unfinished);
        return series.Observations.Select(item => new SeriesRow(series.Name, item.Period, item.Value));
    }

    private static IEnumerable<PanelEntryRow> Panel(StageContext context, SeriesEntry entry, DataColumn column)
    {
        if (!column.IsPanel)
            throw entry.Setting.Error("no column of forecasters was found. Name it with unit_column.");
        if (Suspicions.TwinForecasters(entry.Name, column) is { } twins)
            context.Warn(new Phrase(twins.English, twins.Portuguese));
        return column.Entries.Select(item => new PanelEntryRow(entry.Name, item.Unit!, item.Period, item.Value));
    }

    /// <summary>Null for an optional series without its file.</summary>
    private static (DataColumn Column, string Files)? Read(
        InputFiles inputs,
        SeriesEntry entry,
        VintageIndex? index,
        Action<IEnumerable<Phrase>> warn
    )
    {
        // A fetched series is in our own layout, so the options for the user's file do not apply to it.
        var (files, options) =
            entry.Source is not null && index?.Series.GetValueOrDefault(entry.Source.Name) is { } fetched
                ? ([entry.Setting.With(fetched)], new ReadOptions { DecimalComma = false })
                : (entry.Files, entry.Options);
        bool IsAbsent(Setting file) => inputs.TryRead(InputFiles.KeyOf(InputFiles.Data, file)) is null;
        if (entry.IsOptional && files.All(IsAbsent))
            return null;
        if (files.Count == 0)
        {
            throw entry.Setting.Error(
                "this series has a source but no file. Run with --fetch, or pass a vintage as --data."
            );
        }

        var parts = files.Select(file =>
        {
            var content = inputs.Read(file);
            try
            {
                var data = new DataFile(file.Text(), content, options);
                var column = data.ReadOne();
                warn(data.Notices.Select(notice => new Phrase(notice.English, notice.Portuguese)));
                return column;
            }
            catch (InputException fault)
            {
                throw entry.Setting.Error(fault.Message);
            }
        });
        return (DataColumn.Join([.. parts], options.Duplicates), string.Join(" + ", files.Select(file => file.Text())));
    }
}
