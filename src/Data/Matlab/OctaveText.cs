using System.Globalization;
using System.Text;

namespace EstimationPipeline.Data.Matlab;

/// <summary>What Octave's `save` writes by default: lines such as "# name: x" and "# rows: 2", then the values.</summary>
internal sealed class OctaveText(byte[] content, MatBudget budget)
{
    private int position;

    private ReadOnlySpan<byte> Rest => content.AsSpan(position);

    public static bool Holds(byte[] content) =>
        content.AsSpan().StartsWith("# Created by Octave"u8) || content.AsSpan().StartsWith("# name: "u8);

    public IEnumerable<(string Name, MatValue Value)> Variables()
    {
        while (SkipToName())
            yield return Variable(depth: 0);
    }

    private bool SkipToName()
    {
        while (!Rest.IsEmpty && !Rest.StartsWith("# name: "u8))
            Line();
        return !Rest.IsEmpty;
    }

    private ReadOnlySpan<byte> Line()
    {
        var line = Rest.IndexOf((byte)'\n') is >= 0 and var end ? Rest[..(end + 1)] : Rest;
        position += line.Length;
        return line.TrimEnd("\r\n"u8);
    }

    /// <summary>The value of the next line if it is "# key: value"; else null, and the line stays.</summary>
    private string? Header(string key) =>
        Rest.StartsWith(Encoding.ASCII.GetBytes($"# {key}: "))
            ? Encoding.UTF8.GetString(Line()[(key.Length + 3)..]).Trim()
            : null;

    private int Size(string key) =>
        int.TryParse(Header(key), NumberStyles.None, CultureInfo.InvariantCulture, out var size)
            ? size
            : throw budget.Damaged();

    private (string Name, MatValue Value) Variable(int depth)
    {
        budget.Values(1);
        if (depth > MatBudget.Depth || !SkipToName())
            throw budget.Damaged();
        var (name, type) = (Header("name")!, Header("type") ?? throw budget.Damaged());
        var sizes = Header("ndims") is null ? null : Encoding.ASCII.GetString(Line()).Trim();
        return (
            name,
            type.Replace("global ", "", StringComparison.Ordinal) switch
            {
                "scalar struct" => Fields(depth),
                "struct" => SkipStructures(depth),
                "cell" when sizes is null => MatText.FromCells([
                    .. Nested(budget.Cells(Size("rows"), Size("columns")), depth).Select(cell => cell.Value),
                ]),
                "cell" or "class" or "function handle" => throw new InputException(
                    $"{budget.File}: '{name}' is a {type} whose end cannot be found in Octave's text format. Save the file with save -v7."
                ),
                _ when sizes is not null => new MatUnread($"an array of type '{type}' and size {sizes}"),
                "scalar" or "bool" or "float scalar" => Numbers(1, 1),
                "matrix" or "float matrix" or "null_matrix" => Numbers(Size("rows"), Size("columns")),
                "string" or "sq_string" or "null_string" or "null_sq_string" => Strings(Size("elements")),
                _ => new MatUnread($"a value of type '{type}'"),
            }
        );
    }

    private List<(string Name, MatValue Value)> Nested(int count, int depth)
    {
        var values = new List<(string, MatValue)>();
        while (values.Count < count)
            values.Add(Variable(depth + 1));
        return values;
    }

    private MatUnread SkipStructures(int depth)
    {
        Nested(Size("length"), depth);
        return new MatUnread("an array of structures");
    }

    private MatStruct Fields(int depth)
    {
        var fields = new OrderedDictionary<string, MatValue>();
        foreach (var (name, value) in Nested(Size("length"), depth))
            fields[name] = value;
        return new MatStruct(fields);
    }

    private MatText Strings(int count)
    {
        budget.Values(count);
        var lines = new List<string>();
        while (lines.Count < count)
        {
            var length = Size("length");
            if (length > Rest.Length)
                throw budget.Damaged();
            lines.Add(Encoding.UTF8.GetString(Rest[..length]).TrimEnd(' ', '\0'));
            position += length;
            Line();
        }

        return new MatText([.. lines]);
    }

    private MatMatrix Numbers(int rows, int columns)
    {
        var count = budget.Cells(rows, columns);
        var values = count <= Rest.Length ? new double[count] : throw budget.Damaged();
        for (var row = 0; row < rows && columns > 0; row++)
        {
            var words = Encoding.ASCII.GetString(Line()).Split(' ', columns + 1, StringSplitOptions.RemoveEmptyEntries);
            if (words.Length != columns)
                throw budget.Damaged();
            for (var column = 0; column < columns; column++)
                values[column * rows + row] = Number(words[column]);
        }

        return new MatMatrix(rows, columns, values);
    }

    private double Number(string word) =>
        word switch
        {
            "NA" => double.NaN,
            "Inf" => double.PositiveInfinity,
            "-Inf" => double.NegativeInfinity,
            _ => PlainNumber.Parse(word) ?? throw budget.Damaged(),
        };
}
