namespace EstimationPipeline.Data.Reading;

/// <summary>Time as R and MATLAB count it: 2001.25 is the second quarter, which starts a quarter into the year.</summary>
internal static class DecimalYears
{
    /// <summary>In periods. A month's start that is written with two decimals is out by up to 0.06.</summary>
    private const double Tolerance = 0.07;

    /// <summary>The grid with such a column made into quarters or months; null if it has none.</summary>
    public static Grid? Date(Grid grid, ReadOptions options)
    {
        bool IsNamed(Field field) =>
            options.DateColumn is { } stated
                ? field.Folded == TextDecoding.Fold(stated)
                : field.Text is [> '9', ..] && Headers.Date.IsMatch(field.Folded);

        var named = grid.Head.SelectMany(row => grid.Columns(row).Where(column => IsNamed(grid[row, column])));
        foreach (var column in named.DefaultIfEmpty(0).Distinct())
        {
            var head = grid.Head.Where(row => Time(grid[row, column]) is not null).ToArray();

            // 2001.1 and 2001.12 are quarters or months as they stand.
            var areDates = head.All(row => grid[row, column].Date is not null);
            if (areDates || grid.Rows[head[0]].Any(field => field.IsPlainDate))
                continue;

            var rows = grid.Below(-1).Where(row => Time(grid[row, column]) is not null).ToArray();
            if (Periods([.. rows.Select(row => Time(grid[row, column])!.Value)]) is not { } periods)
                continue;

            var (dated, fields) = (grid.Rows.ToList(), new GridBuilder(""));
            foreach (var (row, period) in rows.Zip(periods))
                dated[row] = [.. dated[row][..column], fields.Text($"{period}"), .. dated[row][(column + 1)..]];
            return grid with { Rows = dated, Format = $"{grid.Format}, decimal years" };
        }

        return null;
    }

    /// <summary>The cell has no thousands mark, so whichever mark it has is the decimal one.</summary>
    public static double? Time(Field field) =>
        field.Text is [>= '1' and <= '2', _, _, _] or [>= '1' and <= '2', _, _, _, '.' or ',', ..]
        && (field.Number.WithPoint ?? field.Number.WithComma) is >= 1500 and < 2200 and var time
            ? time
            : null;

    /// <summary>Null unless every time is at the start, or every time at the middle, of periods that mostly follow one another.</summary>
    private static Period[]? Periods(double[] times)
    {
        foreach (var frequency in new[] { Frequency.Quarterly, Frequency.Monthly })
        {
            foreach (var offset in new[] { 0, 0.5 })
            {
                var counts = Array.ConvertAll(times, time => time * (int)frequency - offset);
                var periods = Array.ConvertAll(counts, count => new Period(frequency, (int)Math.Round(count)));
                var distinct = periods.Distinct().Order().ToArray();
                var isAligned = counts.All(count => Math.Abs(count - Math.Round(count)) <= Tolerance);
                if (isAligned && distinct.Length > 1 && 2 * distinct.Length > distinct[^1] - distinct[0] + 1)
                    return periods;
            }
        }

        return null;
    }
}
