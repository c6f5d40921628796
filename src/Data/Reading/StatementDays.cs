namespace EstimationPipeline.Data.Reading;

/// <summary>The days on which a dated table's values were stated. A longer period stands for its last day.</summary>
internal sealed class StatementDays(Layout layout, ReadOptions options)
{
    private readonly Grid grid = layout.Grid;
    private readonly int column = layout.DateColumn;

    // A stated frequency is that of the references.
    private DateColumn Dates =>
        field ??= new(
            grid,
            column,
            TextDecoding.Fold(layout.Header.Names[column]),
            layout.Rows,
            options with
            {
                Frequency = null,
            }
        );

    public (Period Day, DateTime Moment)[] Of(int[] rows)
    {
        var written = Dates.AsWritten(rows, "Write the dates as 2026-01 or 2026Q1.");
        static Frequency Kind(Period period) =>
            period.Frequency == Frequency.Daily ? Frequency.Monthly : period.Frequency;
        if (Array.FindIndex(written, period => Kind(period) != Kind(written[0])) is >= 0 and var odd)
        {
            throw grid.Error(
                rows[odd],
                column,
                $"'{grid[rows[odd], column]}' is another kind of date than '{grid[rows[0], column]}'. Write each date as a day or a month."
            );
        }

        NoteFirstDays(rows[0], written);
        return
        [
            .. rows.Zip(written, (row, period) =>
                (Period.Of(period.LastDay), period.LastDay.ToDateTime(grid[row, column].Date!.Time))
            ),
        ];
    }

    /// <summary>A spreadsheet turns 2021-03 into 1 March, which would make a value known a month too soon.</summary>
    private void NoteFirstDays(int row, Period[] written)
    {
        if (
            written.All(period => period is { Frequency: Frequency.Daily, FirstDay.Day: 1 })
            && written.Distinct().Count() > 1
        )
        {
            grid.Note(
                "first days",
                row,
                column,
                "every date is a month's first day, and each value counts as known from that day. If they stand for months, write them as text, such as 2026-10.",
                "toda data é o primeiro dia de um mês, e cada valor conta como conhecido desde esse dia. Se forem meses, escreva-as como texto, como 2026-10."
            );
        }
    }
}
