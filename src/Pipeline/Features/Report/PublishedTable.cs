namespace EstimationPipeline.Pipeline.Features.ReportFamily;

/// <summary>One entry of the [published] section.</summary>
internal sealed class PublishedTable(string name, Setting table)
{
    public string Id => $"published-{Words.Slug(name)}";

    public PublishedFigure[] Figures { get; } =
    [
        .. table
            .Required("figures")
            .SomeItems()
            .Select(item => new PublishedFigure(item.Only(PublishedFigure.Keys), table)),
    ];

    public Phrase Title { get; } = table["title"]?.Phrase() ?? name;

    public Phrase Note { get; } = table["note"]?.Phrase() ?? "";

    public int Decimals { get; } = table["decimals"]?.Integer(0, 12) ?? 4;

    public static PublishedTable Read(KeyValuePair<string, Setting> entry) =>
        new(entry.Key, entry.Value.Only("title", "note", "file", "column", "decimals", "figures"));
}

/// <summary>A published number, and the cell of a stage's file that recomputes it. The row is given by its first fields.</summary>
internal sealed class PublishedFigure(Setting item, Setting table)
{
    public static readonly string[] Keys = ["label", "file", "row", "column", "value", "std_error", "lower", "upper"];

    private readonly string[] row = [.. item.Required("row").SomeItems().Select(field => field.Text())];
    private readonly Phrase? label = item["label"]?.Phrase();
    private readonly Setting column = item["column"] ?? table.Required("column");

    public Phrase Label => label ?? string.Join(": ", row);

    public string File { get; } = StageFile(item["file"] ?? table.Required("file"));

    public double Value { get; } = item.Required("value").Number();

    public double StandardError { get; } = item["std_error"]?.Positive() ?? double.NaN;

    /// <summary>The published interval, which needs both of its ends.</summary>
    public (double Lower, double Upper)? Interval { get; } =
        (item["lower"] ?? item["upper"]) is not null && item.Required("lower").Number() is var lower
            ? (lower, item.Required("upper").Number(lower))
            : null;

    /// <summary>Rows, and the columns that a study names, are known only from the results.</summary>
    public void CheckNames(Dictionary<string, IStageFile> declared)
    {
        if (declared[(item["file"] ?? table["file"])!.Choice([.. declared.Keys])].FixedColumns is { } columns)
            column.Choice(columns);
    }

    public bool IsInside(RunFiles files) =>
        Recomputed(files) >= Interval?.Lower && Recomputed(files) <= Interval?.Upper;

    /// <summary>NaN if the run has no such file or row, as when --set has changed the model.</summary>
    public double Recomputed(RunFiles files) =>
        files.Optional(File) is { } sheet && column.Choice(sheet.Columns) is var name
            ? sheet.Rows.Find(line => line.Fields.Take(row.Length).SequenceEqual(row))?.Number(name) ?? double.NaN
            : double.NaN;

    private static string StageFile(Setting file) =>
        file.Text().Split('/') is [var stage, var name]
        && ExpressionParser.IsName(stage)
        && Path.GetExtension(name) == ".csv"
            ? file.Text()
            : throw file.Error("expected a stage's CSV file, such as \"estimate/coefficients.csv\".");
}
