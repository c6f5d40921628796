using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Reads each of the study's series and panels from its files.</summary>
internal sealed class IngestStage : IStage
{
    public string Name => "ingest";

    public IReadOnlyList<string> Sections => ["series", "panels", Fetcher.Section];

    public static Dictionary<string, Series> ReadSeries(RunFiles files) =>
        (files.Optional("ingest/series.csv")?.By("series") ?? []).ToDictionary(
            group => group.Key,
            group => new Series(group.Key, [.. group.Select(row => new Observation(row.Period, row.Number("value")))])
        );

    public bool IsOn(Study study) => study["series"] is not null || study["panels"] is not null;

    public Action<StageContext> Prepare(Study study)
    {
        Fetcher.Settings(study.Fresh());
        var (entries, panelEntries) = (SeriesEntry.ReadAll(study, "series"), SeriesEntry.ReadAll(study, "panels"));
        return context =>
        {
            var vintage = context.TryReadInput(InputFiles.Data + VintageIndex.FileName) is { } index
                ? VintageIndex.Read(index)
                : null;
            List<object?[]> values = [],
                panels = [],
                sources = [];
            foreach (var entry in entries.Concat(panelEntries))
            {
                if (Read(context, entry, vintage) is not var (column, files))
                    continue;
                if (entries.Contains(entry))
                {
                    values.AddRange(
                        Checked(context, column.ToSeries(entry.Name))
                            .Observations.Select(item => new object?[] { entry.Name, item.Period, item.Value })
                    );
                }
                else if (column.IsPanel)
                {
                    if (Suspicions.TwinForecasters(entry.Name, column) is { } twins)
                        context.Warn(new Phrase(twins.English, twins.Portuguese));
                    panels.AddRange(
                        column.Entries.Select(item => new object?[] { entry.Name, item.Unit, item.Period, item.Value })
                    );
                }
                else
                {
                    throw entry.Setting.Error("no column of forecasters was found. Name it with unit_column.");
                }

                var (first, last) = (column.Entries[0].Period, column.Entries[^1].Period);
                sources.Add([
                    entry.Name,
                    string.Join(" + ", files),
                    entry.Credit,
                    first.Frequency.Name(),
                    first,
                    last,
                    column.Entries.Length,
                    column.Name,
                ]);
            }

            context.Write("series.csv", ["series", "period", "value"], values);
            context.Write(
                "sources.csv",
                ["series", "file", "source", "frequency", "first", "last", "n", "column"],
                sources
            );
            if (panelEntries.Length > 0)
                context.Write("panels.csv", ["panel", "unit", "period", "value"], panels);
        };
    }

    public IEnumerable<Series> Data(RunFiles files) => ReadSeries(files).Values;

    public IEnumerable<Subject> Subjects(Trail trail) => SeriesTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => DataChapter.Sources(files);

    private static Series Checked(StageContext context, Series series)
    {
        if (Suspicions.Jump(series) is { } jump)
            context.Warn(new Phrase(jump.English, jump.Portuguese));
        if (Suspicions.Unfinished(series, DateOnly.FromDateTime(DateTime.Today)) is { } unfinished)
            context.Remarks.Add(unfinished);
        return series;
    }

    /// <summary>Null for an optional series without its file.</summary>
    private static (DataColumn Column, string[] Files)? Read(
        StageContext context,
        SeriesEntry entry,
        VintageIndex? vintage
    )
    {
        // A fetched series is in our own layout, so the options for the user's file do not apply to it.
        var (files, options) =
            entry.Source is not null && vintage?.Series.GetValueOrDefault(entry.Source.Name) is { } fetched
                ? ([entry.Setting.With(fetched)], new ReadOptions { DecimalComma = false })
                : (entry.Files, entry.Options);
        if (
            entry.IsOptional && files.All(file => context.TryReadInput(InputFiles.KeyOf(InputFiles.Data, file)) is null)
        )
        {
            return null;
        }

        if (files.Count == 0)
        {
            throw entry.Setting.Error(
                "this series has a source but no file. Run with --fetch, or pass a vintage as --data."
            );
        }

        var parts = files.Select(file =>
        {
            var content = context.ReadInput(file);
            try
            {
                var data = new DataFile(file.Text(), content, options);
                data.Notices.ForEach(notice => context.Warn(new Phrase(notice.English, notice.Portuguese)));
                return data.ReadOne();
            }
            catch (InputException fault)
            {
                throw entry.Setting.Error(fault.Message);
            }
        });
        return (DataColumn.Join([.. parts], options.Duplicates), [.. files.Select(file => file.Text())]);
    }
}
