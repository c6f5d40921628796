namespace EstimationPipeline.Data.Matlab;

internal abstract record MatValue
{
    /// <summary>What the value is, for a message.</summary>
    public abstract string Description { get; }
}

/// <summary>A real matrix of any numeric or logical class. Its values run down each column in turn.</summary>
internal sealed record MatMatrix(int Rows, int Columns, double[] Values) : MatValue
{
    public override string Description => $"a {Rows} by {Columns} matrix";

    public double this[int row, int column] => Values[column * Rows + row];

    /// <summary>Null if the rows differ in length.</summary>
    public static MatMatrix? FromRows(IReadOnlyList<IReadOnlyList<double>> rows)
    {
        var width = rows is [var first, ..] ? first.Count : 0;
        return rows.All(row => row.Count == width)
            ? new MatMatrix(width, rows.Count, [.. rows.SelectMany(row => row)]).Transposed()
            : null;
    }

    public MatMatrix Transposed() =>
        new(Columns, Rows, [.. Values.Select((_, index) => this[index / Columns, index % Columns])]);
}

/// <summary>The rows of a character array, without their padding, or the strings of a cell array.</summary>
internal sealed record MatText(string[] Lines) : MatValue
{
    public override string Description => "text";

    public static MatValue FromCells(IReadOnlyList<MatValue> cells) =>
        cells.All(cell => cell is MatText { Lines.Length: <= 1 })
            ? new MatText([.. cells.Select(cell => ((MatText)cell).Lines.FirstOrDefault(""))])
            : new MatUnread("a cell array");
}

internal sealed record MatStruct(OrderedDictionary<string, MatValue> Fields) : MatValue
{
    public override string Description => "a structure";
}

/// <summary>A value of a kind that is not read, such as "a complex matrix".</summary>
internal sealed record MatUnread(string Kind) : MatValue
{
    public override string Description => $"{Kind}, which is not read";
}

/// <summary>The variables that MATLAB or Octave saved: in level 5 (`-v6`, `-v7`), level 4, or Octave's text format.</summary>
internal sealed record MatFile(string File, OrderedDictionary<string, MatValue> Variables)
{
    /// <summary>Whether the content is of a format that <see cref="Read"/> reads, or refuses by name.</summary>
    public static bool Holds(byte[] content) =>
        IsHdf5(content) || Level5.Holds(content) || Level4.Holds(content) || OctaveText.Holds(content);

    public static MatFile Read(string file, byte[] content)
    {
        var budget = new MatBudget(file);
        var found =
            IsHdf5(content)
                ? throw new InputException(
                    $"{file}: this is a version 7.3 (HDF5) MAT file, which is not read. Load it and save it again with save(name, '-v7')."
                )
            : Level5.Holds(content) ? new Level5(content, budget).Variables()
            : Level4.Holds(content) ? Level4.Variables(content, budget)
            : OctaveText.Holds(content) ? new OctaveText(content, budget).Variables()
            : throw new InputException($"{file}: this is not a MAT file. Save it with save(name, '-v7').");

        // As in MATLAB, a variable that was appended replaces an earlier one of its name.
        var variables = new OrderedDictionary<string, MatValue>();
        foreach (var (name, value) in found)
            variables[name] = value;
        return new MatFile(file, variables);
    }

    public MatMatrix Matrix(string name) => Get<MatMatrix>(name, "a real matrix");

    public string[] Text(string name) => Get<MatText>(name, "text").Lines;

    private static bool IsHdf5(ReadOnlySpan<byte> content) =>
        content.StartsWith("MATLAB 7.3"u8) || content is [0x89, (byte)'H', (byte)'D', (byte)'F', ..];

    private T Get<T>(string name, string wanted)
        where T : MatValue =>
        Variables.TryGetValue(name, out var value)
            ? value as T ?? throw new InputException($"{File}: '{name}' must be {wanted}, but is {value.Description}.")
            : throw new InputException(
                $"{File}: there is no variable '{name}'. The file has: {string.Join(", ", Variables.Keys.Take(40))}{(Variables.Count > 40 ? ", ..." : ".")}"
            );
}
