using static System.FormattableString;

namespace EstimationPipeline.Data.Reading;

/// <summary>
/// A value that was stated on <paramref name="Date"/>, about a <paramref name="Reference"/> that is spelt as a
/// <see cref="Period"/> or a <see cref="Meeting"/> prints. One that is dated by a month counts from that month's last day.
/// </summary>
internal readonly record struct DatedValue(DateOnly Date, string Reference, double Value)
{
    /// <summary>By date, and then by reference. The length puts 2026-R9 before 2026-R10.</summary>
    public static DatedValue[] InOrder(IEnumerable<DatedValue> values) =>
        [
            .. values
                .OrderBy(item => item.Date)
                .ThenBy(item => item.Reference[..4], StringComparer.Ordinal)
                .ThenBy(item => item.Reference.Length)
                .ThenBy(item => item.Reference, StringComparer.Ordinal),
        ];
}

/// <summary>
/// A table of dates, references and values, in order, with one value for each date and reference. Its references are
/// all meetings, or all periods of one frequency.
/// </summary>
internal sealed record DatedTable(string Column, DatedValue[] Values, Notice[] Notices)
{
    /// <summary><paramref name="reference"/> is the name of the column of references. A stated frequency is theirs.</summary>
    public static DatedTable Read(string file, byte[] content, string reference, ReadOptions options)
    {
        if (options.UnitColumn is not null)
        {
            throw new InputException(
                $"{file}: unit_column does not go with reference. Remove it, and choose the rows with filter."
            );
        }

        if (options.DateColumn is { } dates && TextDecoding.Fold(dates) == TextDecoding.Fold(reference))
        {
            throw new InputException(
                $"{file}: date_column and reference both name '{reference}'. Name the column of the days on which the values were stated as date_column."
            );
        }

        var sheets = DataFile.Sheets(file, content, options.Sheet);
        var references = FindReferences(file, sheets, reference);
        var data = new DataFile(
            file,
            [("", references.AsLabels())],
            options with
            {
                UnitColumn = reference,
                IsDated = true,
            }
        );
        RequireFirstDate(references);
        var column = data.ReadOne();
        var spelt = references.Read([.. column.Entries.Select(entry => entry.Row)], options);
        Entry[] entries = [.. column.Entries.Zip(spelt, (entry, own) => entry with { Unit = own })];
        if (options.Duplicates is null)
            RequireAgreement(entries, column.Place);

        var merged = DataColumn.Merge(entries, options.Duplicates ?? "first", keepsQuotes: false, column.Place);
        var otherSheets = sheets.Where(sheet => !ReferenceEquals(sheet.Grid, references.Grid));
        return new(
            column.Name,
            DatedValue.InOrder(merged.Select(entry => new DatedValue(entry.Period.LastDay, entry.Unit!, entry.Value))),
            [.. data.Notices, .. otherSheets.SelectMany(sheet => sheet.Grid.Close())]
        );
    }

    /// <summary>A table of meetings and their days, in order. Other columns are ignored.</summary>
    public static (Meeting Meeting, DateOnly Day)[] ReadCalendar(string file, byte[] content) =>
        CalendarTable.Read(file, content);

    private static ReferenceColumn FindReferences(string file, List<(string Name, Grid Grid)> sheets, string name)
    {
        var found = sheets
            .Select(sheet => (sheet.Name, Column: ReferenceColumn.Named(sheet.Grid, name)))
            .Where(sheet => sheet.Column is not null)
            .ToArray();
        if (found.Length > 1)
        {
            throw new InputException(
                $"{file}: several sheets have a column '{name}'. {ReadOptions.Remedy("sheet", [.. found.Select(sheet => sheet.Name)])}"
            );
        }

        if (found is [var only])
            return only.Column!;

        var headers = sheets.SelectMany(sheet =>
            sheet.Grid.Rows.Take(Grid.HeadRows).MaxBy(row => row.Count(cell => !cell.IsBlank && !cell.Number.IsNumber))
            ?? []
        );
        string[] names = [.. headers.Where(cell => !cell.IsBlank).Select(cell => $"{cell}")];
        throw new InputException(
            $"{file}: reference names the column '{name}', but the columns are: {string.Join(", ", names.Take(15))}{(names.Length > 15 ? " and others" : "")}. "
                + "The table needs a header, and a row for each date and reference."
        );
    }

    /// <summary>Without its date, the first row of values would pass for a part of the header.</summary>
    private static void RequireFirstDate(ReferenceColumn references)
    {
        var (grid, column) = (references.Grid, references.Column);
        bool IsDated(int row) => grid.Columns(row).Any(other => other != column && grid[row, other].Date is not null);
        foreach (var row in grid.Below(references.Top).TakeWhile(row => !IsDated(row)))
        {
            if (ReferenceColumn.IsReference(grid[row, column]))
            {
                throw grid.Error(
                    row,
                    column,
                    $"this row has no date for '{grid[row, column]}'. Add one, or remove the row."
                );
            }
        }
    }

    private static void RequireAgreement(Entry[] entries, Func<int, string> place)
    {
        foreach (var rows in entries.GroupBy(entry => (entry.Period, entry.Unit)))
        {
            var first = rows.First();
            foreach (var other in rows.Where(entry => entry.Value != first.Value))
            {
                throw new InputException(
                    Invariant(
                        $"{place(other.Row)}: two values for {first.Unit} are dated {first.Period}: {other.Value} here, and {first.Value} at {place(first.Row)}. "
                    ) + $"Remove one, or choose the rows with filter. Or: {ReadOptions.Remedy("duplicates")}"
                );
            }
        }
    }
}
