using System.Globalization;

namespace EstimationPipeline.Data.Reading;

/// <summary>A cell. Equal texts share one instance, so each is parsed once and a long table stays small.</summary>
internal sealed class Field(string raw, double? exact = null)
{
    private DateText? date;
    private bool isDateParsed;

    public static Field Blank { get; } = new("");

    public string Text { get; } = Clean(raw);

    public bool StartsWithSpace { get; } = raw.StartsWith(' ');

    public bool IsBlank => Text.Length == 0;

    /// <summary>The cell was stored as a number, so its decimal mark is not in doubt.</summary>
    public bool IsTyped => exact is not null;

    public string Folded => field ??= TextDecoding.Fold(Text);

    public NumberText Number => field ??= exact is { } value ? new NumberText(value, value) : NumberText.Parse(Text);

    public DateText? Date
    {
        get
        {
            if (!isDateParsed)
                (date, isDateParsed) = (DateText.Parse(Text), true);
            return date;
        }
    }

    public static Field Of(double value) => new(value.ToString("R", CultureInfo.InvariantCulture), value);

    public override string ToString() => Text.Length <= 60 ? Text : Text[..60] + "...";

    /// <summary>Removes padding, and the marks with which spreadsheets force text: '0.5 and ="0.5".</summary>
    private static string Clean(string raw) =>
        raw.Replace("\u200B", "", StringComparison.Ordinal).Trim() switch
        {
            ['=', '"', .. var inner, '"'] => inner.Trim(),
            ['\'', .. var inner, '\''] => inner.Trim(),
            ['\'', .. var rest] => rest.Trim(),
            var text => text,
        };
}

/// <summary>A file's cells, whatever its format. Rows may differ in length.</summary>
internal sealed record Grid(List<Field[]> Rows, Func<int, int, string> Place, string Format)
{
    public char? Delimiter { get; init; }

    /// <summary>What the file's publisher is known to mean, where its values alone would leave a doubt.</summary>
    public ReadOptions Conventions { get; init; } = new();

    public int Width => Rows.Count == 0 ? 0 : Rows.Max(row => row.Length);

    public Field this[int row, int column] =>
        row >= 0 && column >= 0 && column < Rows[row].Length ? Rows[row][column] : Field.Blank;

    public InputException Error(int row, int column, string message) => new($"{Place(row, column)}: {message}");
}

/// <summary>Collects rows, within the limits.</summary>
internal sealed class GridBuilder(string file)
{
    private readonly Dictionary<string, Field> texts = [];
    private readonly Dictionary<double, Field> numbers = [];
    private long cells;

    public List<Field[]> Rows { get; } = [];

    /// <summary>The line, or record, of each row.</summary>
    public List<int> Lines { get; } = [];

    public Field Text(string text) => texts.TryGetValue(text, out var known) ? known : texts[text] = new Field(text);

    public Field Number(double value) =>
        numbers.TryGetValue(value, out var known) ? known : numbers[value] = Field.Of(value);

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
}
