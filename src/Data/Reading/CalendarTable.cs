namespace EstimationPipeline.Data.Reading;

/// <summary>Reads a table of meetings and their days. Their content tells the two columns, and others are ignored.</summary>
internal static class CalendarTable
{
    private const string Example = "A calendar needs rows such as 2026-11-04,2026-R7.";
    private const string WriteDays = "Write the days as 2026-11-04.";

    public static (Meeting Meeting, DateOnly Day)[] Read(string file, byte[] content)
    {
        try
        {
            var meetings = FindMeetings(file, content);
            var layout = Layout.Find(meetings.AsLabels(), new())
                ?? throw new InputException($"{file}: no column of days was found. {Example}");
            return InOrder(meetings.Grid, Rows(meetings, layout));
        }
        catch (InputException fault)
        {
            throw new InputException(
                ReadOptions.WithEdits(fault.Message, key =>
                    key == "date_column" ? "Give only the column of the decisions' days the name date." : WriteDays
                )
            );
        }
    }

    private static ReferenceColumn FindMeetings(string file, byte[] content)
    {
        var found = DataFile
            .Sheets(file, content, null)
            .SelectMany(sheet =>
                from row in sheet.Grid.Head
                from column in sheet.Grid.Columns(row)
                where Meeting.TryParse(sheet.Grid[row, column].Text) is not null
                group row by column into rows
                select new ReferenceColumn(sheet.Grid, rows.First() - 1, rows.Key)
            )
            .ToArray();
        var named = Array.FindAll(found, own => Headers.Reference.IsMatch(own.Grid[own.Top, own.Column].Folded));
        return (named.Length > 0 ? named : found) switch
        {
            [var only] => only,
            [] => throw new InputException($"{file}: no column of meetings was found. {Example}"),
            [_, var second, ..] => throw second.Grid.Error(
                second.Top + 1,
                second.Column,
                "this is a second column of meetings. Keep one."
            ),
        };
    }

    private static (Meeting Meeting, DateOnly Day, int Row)[] Rows(ReferenceColumn meetings, Layout layout)
    {
        var (grid, days) = (meetings.Grid, layout.DateColumn);
        bool IsEntry(int row) =>
            Meeting.TryParse(grid[row, meetings.Column].Text) is not null
            || (
                !grid.IsAside(row)
                && (grid[row, days].Date is not null || (HasDigits(row, days) && HasDigits(row, meetings.Column)))
            );
        bool HasDigits(int row, int column) => grid[row, column].Text.Any(char.IsAsciiDigit);

        var rows = grid.Below(Math.Min(meetings.Top, layout.Rows[0] - 1)).Where(IsEntry).ToArray();
        foreach (var row in rows)
        {
            var (meeting, day) = (grid[row, meetings.Column], grid[row, days]);
            var fault =
                meeting.IsBlank ? $"this row has no meeting for '{day}'. Add one, such as 2026-R7, or remove the row."
                : Meeting.TryParse(meeting.Text) is null
                    ? $"'{meeting}' is not a meeting. Write it as 2026-R7 or R7/2026."
                : day.IsBlank ? $"this row has no day for '{meeting}'. Add one, or remove the row."
                : day.Date is not { Shape: DateShape.Day or DateShape.DayAndMonth }
                    ? $"'{day}' is not a day. {WriteDays}"
                : null;
            if (fault is not null)
                throw grid.Error(row, days, fault);
        }

        var order = new DayOrder(grid, days, rows, new() { Frequency = Frequency.Daily, IsDated = true });
        var entries = Array.ConvertAll(rows, row =>
            (Meeting.TryParse(grid[row, meetings.Column].Text)!.Value, order.Day(row), row)
        );

        // A calendar has no warnings, so days that a spreadsheet swapped are refused and not mended.
        foreach (
            var row in rows.Where(row =>
                grid[row, days].IsDateCell && grid[row, days].Date!.ToDay(false) != order.Day(row)
            )
        )
        {
            throw grid.Error(
                row,
                days,
                $"a spreadsheet seems to have swapped days and months, so this may be {order.Day(row):O}. {WriteDays}"
            );
        }

        return entries;
    }

    private static (Meeting, DateOnly)[] InOrder(Grid grid, (Meeting Meeting, DateOnly Day, int Row)[] rows)
    {
        var ordered = rows.OrderBy(row => (row.Meeting.Year, row.Meeting.Number)).ToArray();
        foreach (var (before, own) in ordered.Zip(ordered.Skip(1)))
        {
            var place = grid.Place(before.Row, 0);
            if (own.Meeting == before.Meeting)
            {
                throw grid.Error(
                    own.Row,
                    0,
                    $"{own.Meeting} is given twice, here and at {place}. Keep the row with the day of its decision."
                );
            }

            if (own.Day <= before.Day)
            {
                throw grid.Error(
                    own.Row,
                    0,
                    $"{own.Meeting} is on {own.Day:O}, which is not after {before.Meeting} on {before.Day:O} at {place}. Mend a day or a meeting."
                );
            }
        }

        foreach (var own in ordered.Where(row => row.Day.Year != row.Meeting.Year))
        {
            throw grid.Error(
                own.Row,
                0,
                $"{own.Meeting} is on {own.Day:O}, in another year. Mend the day or the meeting."
            );
        }

        return Array.ConvertAll(ordered, row => (row.Meeting, row.Day));
    }
}
