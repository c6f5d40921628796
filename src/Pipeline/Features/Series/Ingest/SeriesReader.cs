using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>Reads a study's entries from their files, or from the vintage that holds them.</summary>
internal sealed class SeriesReader
{
    private readonly InputFiles inputs;
    private readonly Action<Phrase> warn;
    private readonly VintageIndex? vintage;

    public SeriesReader(Study study, InputFiles inputs, Action<Phrase> warn)
    {
        (this.inputs, this.warn) = (inputs, warn);
        vintage = inputs.TryRead(VintageIndex.Key) is { } index ? VintageIndex.Read(index) : null;
        if (study[MeetingCalendar.Section] is not { } calendar)
            return;
        var (file, delay) = (calendar.Required("file"), calendar["in_force_after"]?.Integer(0, 366) ?? 0);
        var days = Reading(calendar, file, content => DatedTable.ReadCalendar(file.Text(), content));
        Meetings =
        [
            .. days.Select(own => new MeetingRow($"{own.Meeting}", Period.Of(own.Day), Period.Of(own.Day) + delay)),
        ];
    }

    public MeetingRow[] Meetings { get; } = [];

    /// <summary>The entry with the files to read; null for an optional series without its file.</summary>
    public SeriesEntry? Locate(SeriesEntry entry)
    {
        // A fetched series is in our own layout, so the options for the user's file do not apply to it.
        if (entry.Source is not null && vintage?.Series.GetValueOrDefault(entry.Source.Name) is { } fetched)
        {
            entry = entry with
            {
                Files = [entry.Setting.With(fetched)],
                Options = new() { DecimalComma = false },
                Reference = entry.Reference is null ? null : "reference",
            };
        }

        if (
            entry.IsOptional && entry.Files.All(file => inputs.TryRead(InputFiles.KeyOf(InputFiles.Data, file)) is null)
        )
        {
            return null;
        }

        return entry.Files.Count > 0
            ? entry
            : throw entry.Setting.Error(
                "this series has a source but no file. Run with --fetch, or pass a vintage as --data."
            );
    }

    public DataColumn Column(SeriesEntry entry)
    {
        var parts = entry.Files.Select(file => Reading(entry.Setting, file, content =>
            {
                var data = new DataFile(file.Text(), content, entry.Options);
                var column = data.ReadOne();
                Warn(data.Notices);
                return column;
            }));
        return DataColumn.Join([.. parts], entry.Options.Duplicates);
    }

    /// <summary>All that a dated series says, and the name of its column.</summary>
    public (StatementRow[] Rows, string Column) Statements(SeriesEntry entry)
    {
        var tables = entry
            .Files.Select(file =>
                Reading(entry.Setting, file, content =>
                    DatedTable.Read(file.Text(), content, entry.Reference!, entry.Options)
                )
            )
            .ToArray();
        Warn(tables.SelectMany(table => table.Notices));
        var calendar = new MeetingCalendar(Meetings);
        var values = tables
            .SelectMany(table => table.Values)
            .Distinct()
            .ToLookup(value => Meeting.TryParse(value.Reference) is { } own && calendar.Precedes(own));
        if (values.Contains(true))
        {
            warn(
                Phrase.Of(
                    $"{values[true].Count()} values of {entry.Name} are for meetings before the calendar's first, and are left out.",
                    $"{values[true].Count()} valores de {entry.Name} são de reuniões anteriores à primeira do calendário, e ficam de fora."
                )
            );
        }

        Period PeriodOf(string reference) =>
            Meeting.TryParse(reference) is { } own ? calendar.InForce(own, entry.Setting) : Period.Parse(reference);
        StatementRow[] rows =
        [
            .. values[false]
                .Select(own => new StatementRow(
                    entry.Name,
                    Period.Of(own.Date),
                    own.Reference,
                    PeriodOf(own.Reference),
                    own.Value
                )),
        ];
        if (
            rows.CountBy(row => (row.Date, row.Reference)).FirstOrDefault(count => count.Value > 1) is
            { Value: > 1, Key: var twice }
        )
        {
            throw entry.Setting.Error($"the files give two values for {twice.Reference} on {twice.Date}. Keep one.");
        }

        return rows.DistinctBy(row => row.Period.Frequency).Count() == 1
            ? (rows, tables[0].Column)
            : throw entry.Setting.Error("its references must be of one frequency, or meetings that the calendar has.");
    }

    private void Warn(IEnumerable<Notice> notices)
    {
        foreach (var notice in notices)
            warn(new(notice.English, notice.Portuguese));
    }

    private T Reading<T>(Setting entry, Setting file, Func<byte[], T> read)
    {
        var content = inputs.Read(file);
        try
        {
            return read(content);
        }
        catch (InputException fault)
        {
            throw entry.Error(fault.Message);
        }
    }
}
