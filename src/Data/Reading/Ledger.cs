using System.Collections;

namespace EstimationPipeline.Data.Reading;

/// <summary>
/// Accounts for a sheet's numbers. Whatever the layout, reading marks each cell that becomes a value, a date or a name,
/// and the numbers that stay unmarked are reported.
/// </summary>
internal sealed class Ledger
{
    private const int ListedWhole = 60;
    private const int GroupsListed = 5;
    private const int ValuesListed = 4;

    private readonly List<Field[]> rows;
    private readonly List<int> lines;
    private readonly int[] starts;
    private readonly BitArray used;
    private readonly OrderedDictionary<string, Notice> notes = [];

    public Ledger(List<Field[]> rows, List<int> lines)
    {
        (this.rows, this.lines, starts) = (rows, lines, new int[rows.Count + 1]);
        for (var row = 0; row < rows.Count; row++)
            starts[row + 1] = starts[row] + rows[row].Length;
        used = new BitArray(starts[^1]);
    }

    public IEnumerable<Notice> Notes => notes.Values;

    /// <summary>The line of the file, or the row of the sheet, that a row of the grid as it was read came from.</summary>
    public int Line(int row) => lines[row];

    public void Use(int row, int column)
    {
        if (column < starts[row + 1] - starts[row])
            used[starts[row] + column] = true;
    }

    /// <summary>Keeps the first notice of each kind.</summary>
    public void Note(string kind, string place, string english, string portuguese) =>
        notes.TryAdd(kind, new Notice($"{place}: {english}", $"{place}: {portuguese}"));

    /// <summary>Notes the unmarked numbers by row or by column, whichever holds more of them.</summary>
    public void Close(Func<int, int, string> place)
    {
        var left = Unmarked().ToArray();
        if (left.Length == 0)
            return;
        var inRow = left.CountBy(cell => cell.Row).ToDictionary();
        var inColumn = left.CountBy(cell => cell.Column).ToDictionary();
        bool IsMostOf(int row) => inRow[row] > 1 && 2 * inRow[row] > rows[row].Length;

        var groups = left.GroupBy(cell =>
                inColumn[cell.Column] > inRow[cell.Row] && !IsMostOf(cell.Row)
                    ? (IsColumn: true, Index: cell.Column)
                    : (IsColumn: false, Index: cell.Row)
            )
            .ToArray();
        var (groupsListed, valuesListed) =
            left.Length <= ListedWhole ? (ListedWhole, ListedWhole) : (GroupsListed, ValuesListed);

        string List(string rowWord, string columnWord) =>
            string.Join(
                "; ",
                groups
                    .Take(groupsListed)
                    .Select(group =>
                    {
                        var (row, column) = group.First();
                        var label = group.Key.IsColumn
                            ? rows.Take(row).Select(fields => fields.ElementAtOrDefault(column)).LastOrDefault(IsLabel)
                            : rows[row].Take(column).FirstOrDefault(field => !field.IsBlank);
                        var values = group.Select(cell => rows[cell.Row][cell.Column]).Distinct().ToArray();
                        return (group.Key.IsColumn ? $"{columnWord} {column + 1}" : $"{rowWord} {lines[row]}")
                            + (label is null ? "" : $" ({label})")
                            + $": {string.Join(", ", values.Take(valuesListed).Select(value => $"'{value}'"))}"
                            + (values.Length > valuesListed ? $" (+{values.Length - valuesListed})" : "");
                    })
            ) + (groups.Length > groupsListed ? $"; (+{groups.Length - groupsListed})." : ".");

        Note(
            "left out",
            place(left[0].Row, left[0].Column),
            $"{left.Length} number(s) are in no series, and were left out. In {List("row", "column")}",
            $"{left.Length} número(s) não estão em nenhuma série e ficaram de fora. Na {List("linha", "coluna")}"
        );
    }

    private static bool IsLabel(Field? field) => field is { HoldsNumber: false, Number.IsMissing: false };

    private IEnumerable<(int Row, int Column)> Unmarked()
    {
        for (var row = 0; row < rows.Count; row++)
        {
            for (var column = 0; column < rows[row].Length; column++)
            {
                if (!used[starts[row] + column] && rows[row][column].HoldsNumber && !IsLegend(rows[row], column))
                    yield return (row, column);
            }
        }
    }

    /// <summary>SIDRA's footer explains what a zero means, and a title may give a unit, as in (1.000 R$).</summary>
    private static bool IsLegend(Field[] row, int column) =>
        column == 0
        && row switch
        {
            [{ Text: "0" }, var meaning] => meaning.Folded.StartsWith("zero", StringComparison.Ordinal),
            [{ Text: ['(', '1', '.' or ',', '0', '0', '0', .., ')'], Number.IsNumber: false }] => true,
            _ => false,
        };
}
