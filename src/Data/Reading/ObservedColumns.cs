namespace EstimationPipeline.Data.Reading;

/// <summary>Where a model's observed variables stand in a grid, and which of the other columns date them.</summary>
internal sealed class ObservedColumns
{
    public ObservedColumns(Grid grid, IReadOnlyList<string> names)
    {
        (Grid, Names) = (grid, names);

        // In a long or turned table the names stand among values, and head nothing.
        Top = grid
            .Head.Where(row =>
                2 * grid.Rows[row].Count(field => field.HoldsNumber || field.IsPlainDate) <= grid.Rows[row].Length
            )
            .DefaultIfEmpty(-1)
            .MaxBy(row => (names.Count(name => Under(row, name).Any()), grid.Columns(row).Count()));
        Columns = [.. names.Select(name => Under(Top, name).FirstOrDefault(-1))];
        if (HasAllNames && names.FirstOrDefault(name => Under(Top, name).Count() > 1) is { } repeated)
            throw grid.Error(Top, 0, $"several columns are named '{repeated}'. Keep one.");
        Rows = [.. grid.Below(Top)];
        Left = Rows.Append(Top).Min(row => grid.Columns(row).FirstOrDefault(column => !grid[row, column].IsBlank));
        Others = [.. grid.Columns(Top).Skip(Left).Except(Columns)];
    }

    public Grid Grid { get; }

    public IReadOnlyList<string> Names { get; }

    /// <summary>The row that has most of the names.</summary>
    public int Top { get; }

    /// <summary>The table's first column.</summary>
    public int Left { get; }

    /// <summary>The column of each name; -1 if that row lacks it.</summary>
    public int[] Columns { get; }

    /// <summary>The columns that are not observed.</summary>
    public int[] Others { get; }

    public int[] Rows { get; }

    public bool HasAllNames => !Columns.Contains(-1);

    /// <summary>An observed column never dates the rows, whatever its values look like.</summary>
    public int[] DateColumns => field ??= Array.FindAll(Others, HoldsDates);

    /// <summary>Without a row of all the names, a table can only be a dated one of another shape.</summary>
    public bool HasDates =>
        HasAllNames
            ? DateColumns.Length > 0
            : Grid.Head.Any(row => Grid.Rows[row].Any(cell => cell.IsPlainDate || cell.IsYear));

    /// <summary>A model cannot state the decimal mark, so the whole table decides. It is a point unless commas show otherwise.</summary>
    public ReadOptions NumberOptions()
    {
        var numbers = Rows.SelectMany(row => Grid.Rows[row]).Select(field => field.Number);
        var hasPoints = numbers.Any(number => number is { WithPoint: not null, WithComma: null });
        var hasCommas = numbers.Any(number => number is { WithPoint: null, WithComma: not null });
        var doubts =
            from row in hasPoints || hasCommas ? [] : Rows
            from column in Columns
            where
                Grid[row, column].Number.IsAmbiguous
                && (Grid.Delimiter != ',' || Grid[row, column].Text.Contains(',', StringComparison.Ordinal))
            select (row, column);
        foreach (var (row, column) in doubts.Take(1))
        {
            Grid.Note(
                "decimal mark",
                row,
                column,
                $"no number shows the decimal mark, so in '{Grid[row, column]}' it was taken to be a point. Remove any thousands marks.",
                $"nenhum número indica a marca decimal; em '{Grid[row, column]}', supôs-se que fosse o ponto. Remova as marcas de milhar."
            );
        }

        return new() { DecimalComma = hasPoints && hasCommas ? null : hasCommas };
    }

    public bool IsLabel(int column) => column == Left || IsHeadedAsDates(column);

    public bool IsHeadedAsDates(int column) => Headers.Date.IsMatch(Grid[Top, column].Folded);

    /// <summary>Whether a column holds the quarters, months or days that go with a column of years.</summary>
    public bool HoldsSeasons(int column) =>
        new[] { Headers.Quarter, Headers.Month, Headers.Day }.Any(name => name.IsMatch(Grid[Top, column].Folded))
        || 2 * Rows.Count(row => Grid[row, column].Season is not null) > Rows.Length;

    private IEnumerable<int> Under(int row, string name) =>
        Grid.Columns(row).Where(column => Grid[row, column].Text.Trim('"') == name);

    private bool HoldsDates(int column)
    {
        var cells = Array.ConvertAll(Rows, row => Grid[row, column]);
        var isLabel = IsLabel(column);

        // One date on every row is a vintage's, and Dynare counts undated quarters and months from the year 1.
        if (Array.FindAll(cells, cell => cell.IsPlainDate) is { Length: > 0 } dates)
        {
            return (isLabel || 2 * dates.Length > cells.Length)
                && (cells.Length == 1 || dates.Any(date => date != dates[0]))
                && cells[0].Text is not ['1', 'Q' or 'M', _];
        }

        var numbers = Array.FindAll(cells, cell => cell.Number.IsNumber);
        int[] years = [.. numbers.Select(cell => cell.Date?.Year ?? (int?)DecimalYears.Time(cell)).OfType<int>()];
        if (!isLabel || 5 * years.Length <= 4 * numbers.Length)
            return false;

        // Years that repeat need their seasons.
        if (2 * numbers.Distinct().Count() <= numbers.Length)
            return Others.Any(HoldsSeasons);

        // Under any other name, numbers may be data that only look like dates, so they must move as dates do.
        var serials = numbers.Select(cell => cell.Date).Where(date => date is { IsSerial: true });
        DateOnly[] days = [.. serials.Select(date => date!.ToDay(false)!.Value)];
        var jumps = years.Zip(years.Skip(1)).Count(pair => Math.Abs(pair.First - pair.Second) > 1);
        return IsHeadedAsDates(column)
            || (5 * jumps < years.Length && (days.Length == 0 || Spacing.Infer(days) != Frequency.Daily));
    }
}
