using System.Globalization;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Data.Reading;

/// <summary>
/// Named columns of one length, with NaN where a value is missing, as Dynare takes its data: from CSV, a workbook, a
/// MAT file or a script of vectors. The rows need no dates; <paramref name="First"/> is null if the file gives none.
/// </summary>
internal sealed partial record UndatedTable(double[][] Columns, Period? First, Notice[] Notices)
{
    private const string FirstDateName = "INIT__";

    /// <summary>The extensions that are tried, in turn, for a name that has none.</summary>
    public static IReadOnlyList<string> Extensions { get; } = [".m", ".mat", ".csv", ".xlsx", ".xls"];

    /// <summary><paramref name="range"/> is a block of a workbook's cells, such as B2:D200, with the names on top.</summary>
    public static UndatedTable Read(
        string file,
        byte[] content,
        IReadOnlyList<string> names,
        string? sheet = null,
        string? range = null
    )
    {
        if (Workbook.Holds(content))
            return FromGrid(file, Sheet(file, content, sheet), names, Block.Parse(file, range));
        if (file.EndsWith(".m", StringComparison.OrdinalIgnoreCase))
            return FromVariables(ScriptVectors.Read(file, TextDecoding.Decode(content, file).Text), names);
        if (MatFile.Holds(content) || file.EndsWith(".mat", StringComparison.OrdinalIgnoreCase))
            return FromVariables(MatFile.Read(file, content), names);

        var (text, encoding) = TextDecoding.Decode(content, file);
        var header = text.Split('\n', '\r')
            .FirstOrDefault(line => Regex.IsMatch(line, $@"\b{Regex.Escape(names[0])}\b", RegexOptions.IgnoreCase), "");

        // With a single column, a comma can only be a decimal mark.
        var delimiter = ";\t,|".FirstOrDefault(header.Contains, ';');
        return FromGrid(file, DelimitedText.Read(text, encoding, file, delimiter), names, Block.Parse(file, null));
    }

    private static InputException Absent(string file, string name, IEnumerable<string> present) =>
        new(
            $"{file}: the observed variable '{name}' is missing from the data. The file has: {string.Join(", ", present.Take(40).DefaultIfEmpty("nothing"))}."
        );

    private static Grid Sheet(string file, byte[] content, string? wanted)
    {
        var sheets = Workbook.Read(content, file);
        return sheets.FirstOrDefault(sheet => wanted is null || sheet.Name == wanted).Grid
            ?? throw new InputException(
                $"{file}: there is no sheet '{wanted}'. Set xls_sheet to one of: {string.Join(", ", sheets.Select(sheet => sheet.Name))}."
            );
    }

    private static UndatedTable FromVariables(MatFile file, IReadOnlyList<string> names)
    {
        double[] Vector(string name)
        {
            var matrix = file.Variables.ContainsKey(name)
                ? file.Matrix(name)
                : throw Absent(file.File, name, file.Variables.Keys);
            return Math.Min(matrix.Rows, matrix.Columns) != 1
                    ? throw new InputException($"{file.File}: '{name}' must be a vector, but is {matrix.Description}.")
                : matrix.Values.Any(double.IsInfinity)
                    ? throw new InputException(
                        $"{file.File}: '{name}' has an infinite value. Write NaN if it is missing."
                    )
                : matrix.Values;
        }

        var columns = names.Select(Vector).ToArray();
        if (Array.FindIndex(columns, column => column.Length != columns[0].Length) is >= 0 and var odd)
        {
            throw new InputException(
                $"{file.File}: '{names[0]}' has {columns[0].Length} values and '{names[odd]}' has {columns[odd].Length}. Fill the shorter with NaN where it has no data."
            );
        }

        var first = file.Variables.GetValueOrDefault(FirstDateName) is MatText { Lines: [var date] }
            ? Date(date)
            : null;
        return new UndatedTable(columns, first, []);
    }

    /// <summary>Dynare writes 1990Y, 1990Q1 and 1990M1.</summary>
    private static Period? Date(string text) =>
        text.TrimEnd('Y', 'A').Split('M') switch
        {
            [var year, var month] => Period.TryParse($"{year}-{month.PadLeft(2, '0')}"),
            [var other] when Period.TryParse(other) is { Frequency: not Frequency.Daily } period => period,
            _ => null,
        };

    private static UndatedTable FromGrid(string file, Grid grid, IReadOnlyList<string> names, Block block)
    {
        int[] inBlock = [.. Enumerable.Range(0, grid.Rows.Count).Where(row => block.HasLine(grid.Ledger.Line(row)))];
        int[] Places(int row, string name) =>
            [.. grid.Columns(row).Where(column => block.HasColumn(column) && grid[row, column].Text.Trim('"') == name)];

        var top = inBlock
            .Take(Grid.HeadRows)
            .DefaultIfEmpty(-1)
            .MaxBy(row => names.Count(name => Places(row, name).Length > 0));
        var columns = names
            .Select(name =>
                Places(top, name) switch
                {
                    [var only] => only,
                    [] => throw Absent(
                        file,
                        name,
                        grid.Columns(top).Where(block.HasColumn).Select(column => $"'{grid[top, column]}'")
                    ),
                    _ => throw grid.Error(top, 0, $"several columns are named '{name}'. Keep one."),
                }
            )
            .ToArray();
        int[] rows = [.. inBlock.Where(row => row > top)];
        if (
            block.IsWhole
            && Array.FindIndex(rows, row => grid.Rows[row].Length > grid.Rows[top].Length) is >= 0 and var wide
        )
        {
            throw grid.Error(rows[wide], 0, "this row has more fields than the header has names. Name every column.");
        }

        if (rows is [var lead, ..] && grid.Rows[lead].All(field => field.Text is "" or "-" or "–" or "—"))
        {
            throw grid.Error(
                lead,
                0,
                "this row may hold units, or be a period without data. Remove it, or write NaN in it."
            );
        }

        var first = columns.Contains(block.FirstColumn) ? null : FirstDate(grid, rows, block.FirstColumn);
        foreach (var row in first is null ? rows.Skip(1) : [])
        {
            if (grid.Ledger.Line(row) > grid.Ledger.Line(row - 1) + 1)
            {
                throw grid.Error(
                    row,
                    0,
                    "the row above this one is empty, and may be a period without data. Write NaN in it, or remove it."
                );
            }
        }

        var options = new ReadOptions { DecimalComma = grid.Delimiter == ',' ? false : null };
        double[] Values(int column)
        {
            // Nothing but a comma in the column can make its points thousands marks.
            var hasCommas = rows.Any(row => grid[row, column].Text.Contains(',', StringComparison.Ordinal));
            var numbers = new NumberColumn(grid, column, rows, hasCommas ? options : new() { DecimalComma = false });
            return [.. rows.Select(row => numbers.Value(row) ?? double.NaN)];
        }

        return new UndatedTable([.. columns.Select(Values)], first, [.. grid.Ledger.Notes]);
    }

    /// <summary>Null unless the column holds periods, which must then follow one another.</summary>
    private static Period? FirstDate(Grid grid, int[] rows, int column)
    {
        var dates = rows.Select(row => Date(grid[row, column].Text)).OfType<Period>().ToArray();
        if (dates.Length == 0 || dates.Length < rows.Length)
            return null;
        var jump = Enumerable.Range(0, rows.Length).FirstOrDefault(index => dates[index] != dates[0] + index, -1);
        return jump < 0 ? dates[0]
            : dates[0].Frequency == Frequency.Annual ? null
            : throw grid.Error(
                rows[jump],
                column,
                $"{dates[jump]} follows {dates[jump - 1]}. Give one row for each period, in order, with NaN where a value is missing."
            );
    }

    /// <summary>Columns count from 0, and lines from 1.</summary>
    private sealed partial record Block(int FirstColumn, int FirstLine, int LastColumn, int LastLine)
    {
        public bool IsWhole => LastColumn == int.MaxValue;

        public static Block Parse(string file, string? range)
        {
            if (range is null)
                return new Block(0, 1, int.MaxValue, int.MaxValue);
            if (Corners().Match(range.ToUpperInvariant()) is not { Success: true, Groups: var parts })
                throw new InputException($"{file}: xls_range must name a block of cells, such as B2:D200.");

            int Column(int part) => parts[part].Value.Aggregate(0, (sum, letter) => 26 * sum + letter - 'A' + 1) - 1;
            int Line(int part) => int.Parse(parts[part].Value, CultureInfo.InvariantCulture);
            return new Block(Column(1), Line(2), Column(3), Line(4));
        }

        public bool HasLine(int line) => line >= FirstLine && line <= LastLine;

        public bool HasColumn(int column) => column >= FirstColumn && column <= LastColumn;

        [GeneratedRegex(@"^([A-Z]{1,3})([0-9]{1,7}) *: *([A-Z]{1,3})([0-9]{1,7})$")]
        private static partial Regex Corners();
    }
}
