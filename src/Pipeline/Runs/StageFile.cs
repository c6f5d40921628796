using System.Diagnostics.CodeAnalysis;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A declared file, whatever its rows are.</summary>
internal interface IStageFile
{
    string Path { get; }

    /// <summary>Null if the study names some of them.</summary>
    string[]? FixedColumns { get; }
}

/// <summary>
/// A CSV file, by a path such as estimate/coefficients.csv. Its row's record declares its columns, for writer and reader.
/// A transposed file holds one record, as rows of names and values; a null value has no row.
/// </summary>
internal sealed record StageFile<[DynamicallyAccessedMembers(Columns.Members)] TRow>(
    string Path,
    bool IsTransposed = false
) : IStageFile
{
    public string[]? FixedColumns => IsTransposed ? ["name", "value"] : Columns<TRow>.Fixed;

    public static implicit operator string(StageFile<TRow> file) => file.Path;

    /// <summary><paramref name="names"/> are those of each block of columns.</summary>
    public byte[] Format(IEnumerable<TRow> rows, params IReadOnlyList<IEnumerable<string>> names)
    {
        var (headers, lines) = (Columns<TRow>.Headers(names), rows.Select(Columns<TRow>.Values));
        return IsTransposed
            ? Sheet.Format(
                ["name", "value"],
                headers.Zip(lines.Single(), (name, value) => new[] { name, value }).Where(pair => pair[1] is not null)
            )
            : Sheet.Format(headers, lines);
    }

    public Rows<TRow> Parse(Sheet sheet)
    {
        try
        {
            string[] Column(int index) => [.. sheet.Rows.Select(row => row.Fields[index])];
            return IsTransposed
                ? Columns<TRow>.Parse(Column(0), [Column(1)])
                : Columns<TRow>.Parse(sheet.Columns, sheet.Rows.Select(row => row.Fields));
        }
        catch (Exception fault)
            when (fault is FormatException or ArgumentException or IndexOutOfRangeException or OverflowException)
        {
            throw new InputException($"{Path} is damaged: a value does not fit its column. Run the study again.");
        }
    }

    public override string ToString() => Path;
}

/// <summary>A file's rows, with the names of each block of columns.</summary>
internal sealed class Rows<TRow>(IEnumerable<TRow> rows, string[][] blocks) : List<TRow>(rows)
{
    public string[][] Blocks => blocks;

    public string[] Names => blocks[0];
}

/// <summary>A sentence in both languages.</summary>
internal sealed record PhraseRow(string En, string Pt)
{
    public Phrase Phrase => new(En, Pt);

    public static PhraseRow Of(Phrase phrase) => new(phrase.English, phrase.Portuguese);
}
