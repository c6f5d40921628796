using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>Writes the stage's files. Nothing that came out after <paramref name="day"/> is in them, so no later stage can see it.</summary>
internal sealed class Ingestion(Study study, DateOnly? day, StageContext context)
{
    private readonly SeriesReader reader = new(study, context.Inputs, warning => context.Warn(warning));
    private readonly Publication publication = new(study);
    private readonly List<Series> series = [];
    private readonly List<StatementRow> statements = [];
    private readonly List<PanelEntryRow> panels = [];
    private readonly List<SourceRow> sources = [];

    private DateOnly Day => day ?? DateOnly.MaxValue;

    public void Write(SeriesEntry[] entries)
    {
        foreach (var entry in entries.Select(reader.Locate).OfType<SeriesEntry>())
        {
            var (column, periods) =
                entry.Options.IsPanel ? AddPanel(entry)
                : entry.Reference is null ? AddSeries(entry)
                : AddDated(entry);
            var files = string.Join(" + ", entry.Files.Select(file => file.Text()));
            if (periods is [var first, ..])
            {
                sources.Add(
                    new(entry.Name, files, entry.Credit, first.Frequency, first, periods[^1], periods.Length, column)
                );
            }
        }

        if (day is not null && sources.Count == 0)
        {
            throw study["as_of"]!.Error(
                $"{day:O} is before the data: none of their values was public by then. Choose a later day."
            );
        }

        context.Write(
            IngestFiles.Series,
            series.SelectMany(own => own.Observations, (own, item) => new SeriesRow(own.Name, item.Period, item.Value))
        );
        context.Write(IngestFiles.Sources, sources);
        if (entries.Any(entry => entry.Options.IsPanel))
            context.Write(IngestFiles.Panels, panels);
        if (statements.Count > 0)
            context.Write(IngestFiles.Statements, statements);
        if (reader.Meetings.Length > 0)
            context.Write(IngestFiles.Meetings, reader.Meetings);
        context.Warn(
            from own in series
            where own.Statements.Count > 0
            let today = day ?? publication.LastDay(series)
            where publication.IsStale(own, today)
            let age = today.DayNumber - own.Statements[^1].Date.DayNumber
            select Phrase.Of(
                $"{own.Name} is stale: its latest values are of {own.Statements[^1].Date:O}, {age} days before {today:O}. Add newer ones.",
                $"{own.Name} está desatualizada: seus últimos valores são de {own.Statements[^1].Date:O}, {age} dias antes de {today:O}. Inclua outros mais novos."
            )
        );
    }

    private (string Column, Period[] Periods) AddSeries(SeriesEntry entry)
    {
        var column = reader.Column(entry);
        if (publication.KnownOn(Day, column.ToSeries(entry.Name)) is not { } known)
            return (column.Name, []);
        if (Suspicions.Jump(known) is { } jump)
            context.Warn(new Phrase(jump.English, jump.Portuguese));
        if (Suspicions.Unfinished(known, DateOnly.FromDateTime(DateTime.Today)) is { } unfinished)
            context.Remarks.Add(unfinished);
        return Add(column.Name, known);
    }

    private (string Column, Period[] Periods) AddDated(SeriesEntry entry)
    {
        var ((rows, column), release) = (reader.Statements(entry), entry.Release);
        var known = Array.FindAll(rows, row => release.After(row.Date.FirstDay) <= Day);
        statements.AddRange(known);
        return known.Length == 0 ? (column, []) : Add(column, IngestFiles.Dated(known));
    }

    private (string Column, Period[] Periods) AddPanel(SeriesEntry entry)
    {
        var (column, release) = (reader.Column(entry), entry.Release);
        if (!column.IsPanel)
            throw entry.Setting.Error("no column of forecasters was found. Name it with unit_column.");
        if (Suspicions.TwinForecasters(entry.Name, column) is { } twins)
            context.Warn(new Phrase(twins.English, twins.Portuguese));
        var known = Array.FindAll(column.Entries, item => release.Of(item.Period) <= Day);
        panels.AddRange(known.Select(item => new PanelEntryRow(entry.Name, item.Unit!, item.Period, item.Value)));
        return (column.Name, [.. known.Select(item => item.Period)]);
    }

    private (string Column, Period[] Periods) Add(string column, Series known)
    {
        series.Add(known);
        return (column, [.. known.Observations.Select(item => item.Period)]);
    }
}
