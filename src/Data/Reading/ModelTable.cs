using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Data.Reading;

/// <summary>
/// A model's data file: a column for each observed variable and a row for each period, with NaN where a value is missing.
/// <paramref name="First"/> is null if the rows are not years, quarters or months.
/// </summary>
internal sealed record ModelTable(double[][] Columns, Period? First, Notice[] Notices)
{
    /// <summary>The extensions that are tried, in turn, for a name that has none.</summary>
    public static IReadOnlyList<string> Extensions { get; } = [".m", ".mat", ".csv", ".xlsx", ".xls"];

    /// <summary>Rows of the file were sorted, filled in or left out, or its block comments nest or are Octave's.</summary>
    public bool IsRearranged { get; init; }

    /// <summary>It has dates, but not in the first column as Dynare writes them.</summary>
    public bool HasOtherDates { get; init; }

    /// <summary>The number of rows up to the last that has a value.</summary>
    public int FilledRows => 1 + Columns.Max(column => Array.FindLastIndex(column, double.IsFinite));

    /// <summary>
    /// <paramref name="range"/> is a block of a workbook's cells, such as B2:D200, with the names on top. With
    /// <paramref name="countsRows"/> the model refers to rows by number, so none may move.
    /// </summary>
    public static ModelTable Read(
        string file,
        byte[] content,
        IReadOnlyList<string> names,
        string? sheet = null,
        string? range = null,
        bool countsRows = false
    )
    {
        var isWorkbook = Workbook.Holds(content);
        if (!isWorkbook && file.EndsWith(".m", StringComparison.OrdinalIgnoreCase))
        {
            var script = TextDecoding.Decode(content, file).Text;
            return FromVariables(ScriptVectors.Read(file, script), names) with
            {
                IsRearranged = MatlabComments.HasNestedOrOctaveBlock(script),
            };
        }

        if (!isWorkbook && (MatFile.Holds(content) || file.EndsWith(".mat", StringComparison.OrdinalIgnoreCase)))
            return FromVariables(MatFile.Read(file, content), names);
        try
        {
            var sheets = isWorkbook
                ? DataFile.Sheets(file, content, sheet, CellRange.Parse(file, range)).ConvertAll(own => own.Grid)
                : [];
            var observed = (isWorkbook ? sheets : DelimitedText.ByEachDelimiter(file, content))
                .Select(grid => new ObservedColumns(grid, names))
                .FirstOrDefault(found => found.HasAllNames)
                ?? new ObservedColumns(sheets.FirstOrDefault() ?? DataFile.Sheets(file, content, null)[0].Grid, names);
            var table = observed.HasDates
                ? DatedRows.Read(file, observed, countsRows)
                : UndatedRows.Read(file, observed);
            Notice[] notices = [.. table.Notices, .. sheets.Except([observed.Grid]).SelectMany(other => other.Close())];
            return table with
            {
                HasOtherDates =
                    table.First is not null && observed.Rows.Any(row => Date(observed.Grid[row, 0].Text) is null),
                Notices = Array.ConvertAll(notices, notice => new Notice(
                    ReadOptions.ForModel(notice.English),
                    ReadOptions.ForModel(notice.Portuguese)
                )),
            };
        }
        catch (InputException fault)
        {
            throw new InputException(ReadOptions.ForModel(fault.Message));
        }
    }

    public static InputException Absent(string file, string name, IEnumerable<string> present) =>
        new(
            $"{file}: the observed variable '{name}' is missing from the data. The file has: {string.Join(", ", present.Take(40).DefaultIfEmpty("nothing"))}."
        );

    private static ModelTable FromVariables(MatFile file, IReadOnlyList<string> names)
    {
        double[] Vector(string name)
        {
            var matrix = file.Variables.ContainsKey(name)
                ? file.Matrix(name)
                : throw Absent(file.File, name, file.Variables.Keys);
            if (Math.Min(matrix.Rows, matrix.Columns) != 1)
                throw new InputException($"{file.File}: '{name}' must be a vector, but is {matrix.Description}.");
            if (matrix.Values.Any(double.IsInfinity))
                throw new InputException($"{file.File}: '{name}' has an infinite value. Write NaN if it is missing.");
            return matrix.Values;
        }

        var columns = names.Select(Vector).ToArray();
        if (Array.FindIndex(columns, column => column.Length != columns[0].Length) is >= 0 and var odd)
        {
            throw new InputException(
                $"{file.File}: '{names[0]}' has {columns[0].Length} values and '{names[odd]}' has {columns[odd].Length}. Fill the shorter with NaN where it has no data."
            );
        }

        var first = file.Variables.GetValueOrDefault("INIT__") is MatText { Lines: [var date] } ? Date(date) : null;
        return new ModelTable(columns, first, []);
    }

    /// <summary>Dynare writes 1990Y, 1990Q1 and 1990M1.</summary>
    public static Period? Date(string text) =>
        text.TrimEnd('Y', 'A').Split('M') switch
        {
            [var year, var month] => Period.TryParse($"{year}-{month.PadLeft(2, '0')}"),
            [var other] when Period.TryParse(other) is { Frequency: not Frequency.Daily } period => period,
            _ => null,
        };
}
