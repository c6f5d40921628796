namespace EstimationPipeline.Data.Reading;

/// <summary>
/// A value that was stated on <paramref name="Date"/>, about a <paramref name="Reference"/> that is spelt as a
/// <see cref="Period"/> or a <see cref="Meeting"/> prints. One that is dated by a month counts from that month's last day.
/// </summary>
internal readonly record struct DatedValue(DateOnly Date, string Reference, double Value);

/// <summary>A table of dates, references and values. Its references are all meetings, or all periods of one frequency.</summary>
internal sealed record DatedTable(string Column, DatedValue[] Values, Notice[] Notices)
{
    /// <summary><paramref name="reference"/> is the name of the column of references.</summary>
    public static DatedTable Read(string file, byte[] content, string reference, ReadOptions options)
    {
        var data = new DataFile(
            file,
            content,
            options with
            {
                UnitColumn = reference,
                IsPanel = true,
                DateColumn = options.DateColumn ?? "date",
            }
        );
        var column = data.ReadOne();
        string Reference(Entry entry) =>
            Period.TryParse(entry.Unit)?.ToString()
            ?? Meeting.TryParse(entry.Unit!)?.ToString()
            ?? throw new InputException(
                $"{column.Place(entry.Row)}: '{entry.Unit}' is neither a period nor a meeting."
            );
        return new(
            column.Name,
            [.. column.Entries.Select(entry => new DatedValue(entry.Period.LastDay, Reference(entry), entry.Value))],
            [.. data.Notices]
        );
    }

    /// <summary>A table of meetings and their days, in order. Other columns are ignored.</summary>
    public static (Meeting Meeting, DateOnly Day)[] ReadCalendar(string file, byte[] content)
    {
        var rows = DataFile.Sheets(file, content, null)[0].Grid.Rows.Skip(1);
        return [.. rows.Select(row => (Meeting.TryParse(row[1].Text)!.Value, Period.Parse(row[0].Text).FirstDay))];
    }
}
