using System.Globalization;

namespace EstimationPipeline.Data.Reading;

/// <summary>A file's cells, whatever its format. Rows may differ in length.</summary>
internal sealed record Grid(List<Field[]> Rows, Func<int, int, string> Place, string Format, Ledger Ledger)
{
    /// <summary>Headers are looked for in this many rows from the top.</summary>
    public const int HeadRows = 60;

    /// <summary>Like <see cref="Place"/>, this leads back to the file's own cells after any reshaping.</summary>
    public Action<int, int> Mark { private get; init; } = Ledger.Use;

    public char? Delimiter { get; init; }

    /// <summary>What to add to a count of days from 1900, for a workbook that counts from 1904.</summary>
    public int EpochDays { get; init; }

    /// <summary>What the file's publisher is known to mean, where its values alone would leave a doubt.</summary>
    public ReadOptions Conventions { get; init; } = new();

    public IEnumerable<int> Head => Enumerable.Range(0, Math.Min(HeadRows, Rows.Count));

    public Field this[int row, int column] =>
        row >= 0 && row < Rows.Count && Rows[row] is var fields && column >= 0 && column < fields.Length
            ? fields[column]
            : Field.Blank;

    public IEnumerable<int> Below(int row) => Enumerable.Range(row + 1, Rows.Count - row - 1);

    public IEnumerable<int> Columns(int row) =>
        Enumerable.Range(0, row >= 0 && row < Rows.Count ? Rows[row].Length : 0);

    public bool HasNumber(int row, params ReadOnlySpan<int> besides)
    {
        for (var column = 0; column < Rows[row].Length; column++)
        {
            if (!besides.Contains(column) && Rows[row][column].Number.IsNumber)
                return true;
        }

        return false;
    }

    /// <summary>Whether the row is a total, a note or a comment.</summary>
    public bool IsAside(int row) =>
        Rows[row].FirstOrDefault(field => !field.IsBlank) is not { } lead || Headers.Aside.IsMatch(lead.Folded);

    /// <summary>Marks a cell as read, if there is such a cell.</summary>
    public void Use(int row, int column)
    {
        if (row >= 0 && column >= 0)
            Mark(row, column);
    }

    public void UseRow(int row)
    {
        for (var column = 0; column < Rows[row].Length; column++)
            Use(row, column);
    }

    /// <summary>Reports the numbers that were not read, and returns all the notices.</summary>
    public IEnumerable<Notice> Close()
    {
        Ledger.Close(Place);
        return Ledger.Notes;
    }

    public InputException Error(int row, int column, string message) => new($"{Place(row, column)}: {message}");

    public void Note(string kind, int row, int column, string english, string portuguese) =>
        Ledger.Note(kind, Place(row, column), english, portuguese);
}

/// <summary>Collects rows, within the limits.</summary>
internal sealed class GridBuilder(string file)
{
    private readonly Dictionary<string, Field> texts = [];
    private readonly Dictionary<double, Field> numbers = [];
    private readonly Dictionary<DateTime, Field> dates = [];
    private long cells;

    public List<Field[]> Rows { get; } = [];

    /// <summary>The line, or record, of each row.</summary>
    public List<int> Lines { get; } = [];

    public Field Text(string text) => texts.TryGetValue(text, out var known) ? known : texts[text] = new Field(text);

    public Field Number(double value) =>
        numbers.TryGetValue(value, out var known) ? known : numbers[value] = Field.Of(value);

    public Field Date(DateTime moment) =>
        dates.TryGetValue(moment, out var known)
            ? known
            : dates[moment] = new Field(moment.ToString("s", CultureInfo.InvariantCulture)) { IsDateCell = true };

    /// <summary>Adds a row, without its trailing blanks. An empty row is left out.</summary>
    public void Add(int line, int count, Func<int, Field> field)
    {
        cells += count;
        if (count > Limits.Columns || cells > Limits.Cells)
        {
            throw new InputException(
                $"{file}:{line}: the table is past the limits of {Limits.Columns} columns and {Limits.Cells} cells. Keep only what you need."
            );
        }

        while (count > 0 && field(count - 1).IsBlank)
            count--;
        if (count == 0)
            return;
        var row = new Field[count];
        for (var column = 0; column < count; column++)
            row[column] = field(column);
        Rows.Add(row);
        Lines.Add(line);
    }

    /// <summary>A place is named by <paramref name="beforeLine"/> and its line's number.</summary>
    public Grid Build(string beforeLine, string format)
    {
        var lines = Lines;
        return new Grid(Rows, (row, _) => $"{beforeLine}{lines[row]}", format, new Ledger(Rows, lines));
    }
}
