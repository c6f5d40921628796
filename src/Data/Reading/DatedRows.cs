namespace EstimationPipeline.Data.Reading;

/// <summary>Reads a model's dated table as a study's series are read, and lays the series out period by period.</summary>
internal static class DatedRows
{
    public static ModelTable Read(string file, ObservedColumns observed, bool countsRows)
    {
        var options = CountsQuarters(observed) ? new ReadOptions { Frequency = Frequency.Quarterly } : new();
        var data = new DataFile(file, [("", WithoutUnobserved(observed))], options);
        var series = observed.Names.Select(name => Named(file, observed, data.Found, name)).ToArray();
        var written = Array.ConvertAll(series, own => own.Periods());
        var frequency = written[0][0].Frequency;
        foreach (var (own, dates) in series.Zip(written))
        {
            var seen = new HashSet<Period>();
            if (Array.FindIndex(dates, date => date.Frequency != frequency || !seen.Add(date)) is >= 0 and var odd)
            {
                throw own.Error(
                    odd,
                    $"{dates[odd]} {(seen.Contains(dates[odd]) ? "has a row already" : $"is not {frequency.Name()}")}. Give one row for each period."
                );
            }
        }

        // Days, and half-years or other even steps, have no calendar to fill: each row is one period.
        Period[] stated = [.. written.SelectMany(dates => dates).Distinct().Order()];
        int[] steps = [.. stated.Zip(stated.Skip(1), (one, next) => next - one)];
        var hasCalendar =
            frequency != Frequency.Daily && !(steps is [> 1, _, ..] && steps.All(step => step == steps[0]));
        var periods = hasCalendar
            ? [.. Enumerable.Range(0, stated[^1] - stated[0] + 1).Select(step => stated[0] + step)]
            : stated;

        var isRearranged = periods.Length != observed.Rows.Length;
        foreach (var (own, dates) in series.Zip(written))
        {
            var moved = Enumerable.Range(0, dates.Length).FirstOrDefault(row => dates[row] != periods[row], -1);
            isRearranged |= moved >= 0;
            if (moved >= 0 && (countsRows || periods.Length > 2 * stated.Length))
            {
                var cause = countsRows
                    ? "the model counts rows (first_obs, nobs or heteroskedastic_shocks)"
                    : "most periods have no row";
                throw own.Error(
                    moved,
                    $"{dates[moved]} stands where {periods[moved]} should, and {cause}. Give one row for each period, in order, with NaN where a value is missing."
                );
            }
        }

        double[] Values(FoundSeries own)
        {
            var values = (own.Read(own.Name)?.Entries ?? []).ToDictionary(entry => entry.Period, entry => entry.Value);
            return Array.ConvertAll(periods, period => values.GetValueOrDefault(period, double.NaN));
        }

        var columns = Array.ConvertAll(series, Values);
        var (ledger, absent) = (observed.Grid.Ledger, periods.Except(stated).ToArray());
        if (absent.Length > 0)
        {
            var list = string.Join(", ", absent.Take(8)) + (absent.Length > 8 ? $" (+{absent.Length - 8})" : "");
            ledger.Note(
                "absent",
                file,
                $"periods without a row were taken as missing: {list}.",
                $"períodos sem linha foram tomados como ausentes: {list}."
            );
        }
        else if (!hasCalendar)
        {
            ledger.Note(
                "no calendar",
                file,
                "the dates are not successive years, quarters or months, so each row is one period, in order of time.",
                "as datas não são anos, trimestres ou meses seguidos; cada linha é um período, em ordem cronológica."
            );
        }

        return new ModelTable(columns, hasCalendar ? periods[0] : null, [.. ledger.Notes])
        {
            IsRearranged = isRearranged,
        };
    }

    /// <summary>As in Dynare, a name must match exactly.</summary>
    private static FoundSeries Named(string file, ObservedColumns observed, FoundSeries[] all, string name) =>
        Array.FindAll(all, series => series.Labels.Append(series.Name).Any(label => label.Trim('"') == name)) switch
        {
            [var only] => only,
            [] when observed.HasAllNames => throw observed.Grid.Error(
                observed.Top,
                0,
                $"the observed variable '{name}' has no column of numbers. Supply its data, or remove it from varobs."
            ),
            [] => throw ModelTable.Absent(file, name, all.Select(series => $"'{series.Name}'")),
            var several => throw several[1]
                .Error(0, $"several series are named '{name}': {FoundSeries.ListNames(several)}. Keep one."),
        };

    /// <summary>A model's periods follow one another, so 2003:4 and then 2004:1 can only be quarters.</summary>
    private static bool CountsQuarters(ObservedColumns observed) =>
        observed.DateColumns is [var column]
        && observed.Rows.Select(row => observed.Grid[row, column].Date).OfType<DateText>().ToArray()
            is [_, _, _, _, _, ..] dates
        && dates.All(date => date.Shape == DateShape.YearAndNumber)
        && dates.Select(date => date.First).Distinct().Order().SequenceEqual([1, 2, 3, 4]);

    /// <summary>Named columns that the model does not observe are set aside, so that nothing in them can matter.</summary>
    private static Grid WithoutUnobserved(ObservedColumns observed)
    {
        var (grid, dates) = (observed.Grid with { Conventions = observed.NumberOptions() }, observed.DateColumns);
        bool IsNamed(int column) => !grid[observed.Top, column].IsBlank && !observed.HoldsSeasons(column);
        var dating = dates.Where(column => column == dates[0] || observed.IsHeadedAsDates(column));
        int[] unobserved = observed.HasAllNames ? [.. observed.Others.Where(IsNamed).Except(dating)] : [];
        var rows = grid.Rows.ToList();
        bool IsDated(int row) => dates.Any(column => grid[row, column].Date is not null);
        foreach (var row in observed.Rows.Where(row => !grid.IsAside(row) || IsDated(row)))
        {
            rows[row] = [.. rows[row]];
            foreach (var column in unobserved.Where(column => column < rows[row].Length))
            {
                rows[row][column] = Field.Blank;
                grid.Use(row, column);
            }
        }

        return grid with
        {
            Rows = rows,
        };
    }
}
