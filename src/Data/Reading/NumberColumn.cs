namespace EstimationPipeline.Data.Reading;

/// <summary>Reads one column's numbers, with the one decimal mark that fits all of them.</summary>
internal sealed class NumberColumn(Grid grid, int column, IReadOnlyList<int> rows, ReadOptions options)
{
    private bool? hasComma;
    private bool isScaleNoted;
    private bool isFlagNoted;

    public bool HasDecimalComma => hasComma ??= options.DecimalComma ?? Decide();

    /// <summary>Null for a missing value.</summary>
    public double? Value(int row)
    {
        var field = grid[row, column];
        if (field.Number.IsMissing)
            return field.Text == "-" && (options.DashIsZero ?? grid.Conventions.DashIsZero ?? false) ? 0 : null;
        NoteSuffix(row, field);
        return (HasDecimalComma ? field.Number.WithComma : field.Number.WithPoint)
            ?? throw grid.Error(
                row,
                column,
                field.Number.IsNumber
                    ? $"'{field}' is not a number with a decimal {(HasDecimalComma ? "comma" : "point")}. Mend it, or change the series' decimal."
                    : $"'{field}' is not a number. Mend it, or leave the cell empty."
            );
    }

    private void NoteSuffix(int row, Field field)
    {
        if (field.Number.IsScaled && !isScaleNoted)
        {
            isScaleNoted = true;
            grid.Note(
                "scale",
                row,
                column,
                $"K, M and B after a number, as in '{field}', were read as thousands, millions and billions.",
                $"K, M e B depois de um número, como em '{field}', foram lidos como mil, milhões e bilhões."
            );
        }
        else if (field.Number.IsFlagged && !isFlagNoted)
        {
            isFlagNoted = true;
            grid.Note(
                "flag",
                row,
                column,
                $"marks after a number, as in '{field}', were taken as flags (provisional, a break and so on), and the numbers kept.",
                $"marcas depois de um número, como em '{field}', foram tomadas como avisos (provisório, quebra etc.), e os números, mantidos."
            );
        }
    }

    private bool Decide()
    {
        int? Find(Func<NumberText, bool> test) =>
            rows.FirstOrDefault(row => test(grid[row, column].Number), -1) is >= 0 and var found ? found : null;

        var point = Find(number => number is { WithPoint: not null, WithComma: null });
        var comma = Find(number => number is { WithPoint: null, WithComma: not null });
        if (point is { } one && comma is { } other)
        {
            throw grid.Error(
                Math.Max(one, other),
                column,
                $"the column mixes decimal marks: '{grid[one, column]}' at {grid.Place(one, column)}, "
                    + $"and '{grid[other, column]}' at {grid.Place(other, column)}. Use one mark throughout."
            );
        }

        if (Find(number => number.IsAmbiguous) is not { } first)
            return comma is not null;

        var example = grid[first, column];
        var decided =
            point is not null ? false
            : comma is not null ? true
            : grid.Conventions.DecimalComma;
        if (decided is { } isComma && example.Text.Contains(isComma ? ',' : '.', StringComparison.Ordinal))
            return isComma;

        // Among commas and decimal points, "1,234" was quoted for its thousands mark.
        if (decided == false && grid.Conventions.DecimalComma == false && grid.Delimiter == ',')
            return false;

        // A thousands mark is believed only if the column has other large numbers to go with it.
        bool IsLarge(NumberText number) => Math.Abs((comma is null ? number.WithPoint : number.WithComma) ?? 0) >= 100;
        if ((point ?? comma) is not null && rows.Count(row => IsLarge(grid[row, column].Number)) > 1)
            return comma is not null;

        throw grid.Error(
            first,
            column,
            FormattableString.Invariant(
                $"'{example}' could be {example.Number.WithPoint} or {example.Number.WithComma}, and the column does not settle which. "
            ) + ReadOptions.Remedy("decimal")
        );
    }
}
