namespace EstimationPipeline.Data.Reading;

/// <summary>Decides from a whole column which part of a date is the day, and whether a spreadsheet took it for the month.</summary>
internal sealed class DayOrder
{
    private readonly Grid grid;
    private readonly int column;
    private readonly int[] rows;
    private readonly bool isYearFirst;
    private readonly bool isDayFirst;
    private readonly bool isSwapped;

    /// <param name="allRows">The column's dated rows, of every series.</param>
    public DayOrder(Grid grid, int column, IEnumerable<int> allRows, ReadOptions options)
    {
        (this.grid, this.column, isYearFirst) = (grid, column, options.YearFirst);
        rows = [.. allRows.DistinctBy(row => grid[row, column]).Where(row => Date(row).Shape > DateShape.Quarter)];
        if (!isYearFirst && options.DayFirst is null)
            RequireYearLast();
        isDayFirst = options.DayFirst ?? DecideOrder(trustsSpacing: !options.IsDated);
        isSwapped = options.AreCellsSwapped ?? DetectSwap(options);
    }

    public DateOnly Day(int row) => Day(row, isDayFirst, isSwapped);

    private DateText Date(int row) => grid[row, column].Date!;

    private DateOnly Day(int row, bool dayFirst, bool swapped = false)
    {
        var date = isYearFirst && Date(row).HasShortYear ? Date(row).YearFirst : Date(row);
        var day = date.ToDay(dayFirst)?.AddDays(date.IsSerial ? grid.EpochDays : 0)
            ?? throw grid.Error(row, column, $"there is no such date as '{grid[row, column]}'. Mend it.");
        return swapped && Date(row).Shape == DateShape.Day && day.Day <= 12
            ? new DateOnly(day.Year, day.Day, day.Month)
            : day;
    }

    private DateOnly[] Days(bool dayFirst, bool swapped = false) =>
        Array.ConvertAll(rows, row => Day(row, dayFirst, swapped));

    /// <summary>Refuses 20-01-13 unless the year reads better at the end. Hyphens give neither order the benefit of the doubt.</summary>
    private void RequireYearLast()
    {
        if (rows.Length < 2 || !rows.All(row => Date(row).HasShortYear))
            return;
        int Score(Func<DateText, DateOnly?> read) =>
            rows.Select(row => read(Date(row))).OfType<DateOnly>().ToArray() is var days && days.Length == rows.Length
                ? Spacing.Plausibility(days)
                : -1;

        var yearFirst = Score(date => date.YearFirst.ToDay(dayFirst: false));
        var yearLast = Math.Max(Score(date => date.ToDay(dayFirst: true)), Score(date => date.ToDay(dayFirst: false)));
        var first = grid[rows[0], column];
        if (yearFirst > yearLast || (yearFirst == yearLast && yearFirst >= 0 && first.Text[2] == '-'))
        {
            throw grid.Error(
                rows[0],
                column,
                $"in '{first}' the year seems to come first. {ReadOptions.Remedy("date_order", "ymd", "dmy", "mdy")}"
            );
        }
    }

    /// <summary>Forecasts and meetings come at uneven intervals, so their spacing is no evidence.</summary>
    private bool DecideOrder(bool trustsSpacing)
    {
        var open = Array.FindAll(rows, row =>
            Date(row) is { Shape: DateShape.DayAndMonth } date
            && date.First != date.Second
            && !(isYearFirst && date.HasShortYear)
        );
        if (open.Length == 0)
            return true;
        var dayLeads = open.FirstOrDefault(row => Date(row).First > 12, -1);
        var monthLeads = open.FirstOrDefault(row => Date(row).Second > 12, -1);
        if (dayLeads >= 0 && monthLeads >= 0)
        {
            throw grid.Error(
                Math.Max(dayLeads, monthLeads),
                column,
                $"'{grid[dayLeads, column]}' has the day first, but '{grid[monthLeads, column]}' has the month first. Write the dates alike."
            );
        }

        if (dayLeads >= 0 || monthLeads >= 0)
            return dayLeads >= 0;
        return
            new[] { true, false }.Where(order => trustsSpacing && Spacing.IsRegular(Days(order))).ToArray()
                is [var only]
            ? only
            : grid.Conventions.DayFirst
                ?? throw grid.Error(
                    open[0],
                    column,
                    $"in '{grid[open[0], column]}' the day and the month are interchangeable, and no other date settles it. {ReadOptions.Remedy("date_order", "dmy", "mdy")}"
                );
    }

    /// <summary>
    /// Excel in another locale stores 10/03 as 3 October and leaves 13/03 as text. Of a monthly series it makes the
    /// first twelve days of each January.
    /// </summary>
    private bool DetectSwap(ReadOptions options)
    {
        var cells = Array.FindAll(rows, row => Date(row).Shape == DateShape.Day);
        if (cells.Length == 0 || cells.Any(row => Day(row, isDayFirst).Day > 12))
            return false;
        var example = cells.FirstOrDefault(row => Day(row, isDayFirst) != Day(row, isDayFirst, swapped: true), -1);
        if (example < 0)
            return false;

        var (stored, swapped) = (Days(isDayFirst), Days(isDayFirst, swapped: true));
        var texts = rows.Select(Date).Where(date => date.Shape == DateShape.DayAndMonth).ToArray();
        var isTyped = cells.All(row => grid[row, column].IsDateCell || Date(row).IsSerial);
        bool isSure;
        if (texts.Length > 0 && texts.All(date => Math.Max(date.First, date.Second) > 12))
        {
            isSure = Spacing.Path(swapped) < Spacing.Path(stored);
            if (!isSure && Spacing.Path(stored) == stored.Max().DayNumber - stored.Min().DayNumber)
                return false;
        }
        else if (
            options.Frequency != Frequency.Daily
            && stored.Length > 2
            && stored.All(day => day.Month == stored[0].Month)
            && Spacing.Infer(stored) == Frequency.Daily
            && Spacing.IsRegular(swapped)
        )
        {
            // Within one month they may well be days.
            if (Spacing.IsRegular(stored) && options.Frequency is null)
            {
                if (isTyped && stored[0].Month == 1)
                    Warn(example, isMended: false);
                return false;
            }

            isSure = !Spacing.IsRegular(stored);
            if (!isSure && !isTyped)
                return false;
        }
        else
        {
            return false;
        }

        if (!isSure || !isTyped)
        {
            throw grid.Error(
                example,
                column,
                $"a spreadsheet seems to have swapped days and months, so {Day(example, isDayFirst):O} may be {Day(example, isDayFirst, swapped: true):O}. {ReadOptions.Remedy("date_cells")}"
            );
        }

        Warn(example, isMended: true);
        return true;
    }

    private void Warn(int row, bool isMended)
    {
        var (stored, swapped) = ($"{Day(row, isDayFirst):O}", $"{Day(row, isDayFirst, swapped: true):O}");
        var english = isMended
            ? $"a spreadsheet has swapped days and months, so {stored} was read as {swapped}, and the other date cells likewise. "
            : $"these dates were read as days, but if a spreadsheet swapped days and months, {stored} is {swapped}. ";
        var portuguese = isMended
            ? $"uma planilha trocou dias e meses; {stored} foi lida como {swapped}, e as demais células de data também. "
            : $"estas datas foram lidas como dias, mas, se uma planilha trocou dias e meses, {stored} é {swapped}. ";
        const string remedy = "Defina date_cells = \"stored\" ou \"swapped\" na entrada da série.";
        grid.Note("swapped", row, column, english + ReadOptions.Remedy("date_cells"), portuguese + remedy);
    }
}
