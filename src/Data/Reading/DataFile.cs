namespace EstimationPipeline.Data.Reading;

/// <summary>A data file of any supported layout. Its content, never its name, decides how it is read.</summary>
internal sealed class DataFile
{
    private readonly string file;
    private readonly Ledger[] ledgers;
    private readonly Notice[] guesses = [];
    private readonly Grid[] hintSheets;

    public DataFile(string file, byte[] content, ReadOptions options)
        : this(file, Sheets(file, content, options.Sheet), options, suggestsReference: !options.IsPanel) { }

    public DataFile(
        string file,
        List<(string Name, Grid Grid)> sheets,
        ReadOptions options,
        bool suggestsReference = false
    )
    {
        this.file = file;
        hintSheets = suggestsReference ? [.. sheets.Select(sheet => sheet.Grid)] : [];
        var layouts = WithHint(() => Layouts(sheets, options));
        Format = layouts[0].Grid.Format;
        Found = FoundSeries.WithDistinctNames([
            .. layouts.SelectMany(layout => new SeriesFinder(layout, options).Find()),
        ]);
        ledgers = [.. sheets.Select(sheet => sheet.Grid.Ledger)];
        sheets.ForEach(sheet => sheet.Grid.Close());
        if (options.Column is not { } wanted)
            return;

        var (chosen, isGuess) = FoundSeries.Matching(Found, wanted);
        if (chosen.Length == 0)
        {
            throw new InputException(
                $"{file}: there is no series '{wanted}'. Set column to one of: {FoundSeries.ListNames(Found)}.{NoticesInBrief}"
            );
        }

        Found = chosen;
        if (isGuess && chosen is [var only])
        {
            guesses =
            [
                new Notice(
                    $"{file}: column '{wanted}' was taken to mean '{only.Name}'.",
                    $"{file}: a coluna '{wanted}' foi entendida como '{only.Name}'."
                ),
            ];
        }
    }

    public string Format { get; }

    /// <summary>The series that the options select.</summary>
    public FoundSeries[] Found { get; }

    /// <summary>What was left out, guessed or mended. Reading the values may add to it, so ask afterwards.</summary>
    public List<Notice> Notices => [.. ledgers.SelectMany(ledger => ledger.Notes), .. guesses];

    /// <summary>If the file looks like a table of dated forecasts, the sentence that says how to read it as one.</summary>
    public string? Hint => ReferenceHint.For(hintSheets);

    private string NoticesInBrief => string.Concat(Notices.Select(notice => $" {notice.English}"));

    /// <summary>Every sheet, or the one that is wanted. A text file is one sheet without a name.</summary>
    public static List<(string Name, Grid Grid)> Sheets(
        string file,
        byte[] content,
        string? wanted,
        CellRange? range = null
    )
    {
        var sheets = Workbook.Holds(content)
            ? Workbook.Read(content, file, range ?? CellRange.Whole)
            : [("", ReadText(file, content))];
        var named = sheets.FindAll(sheet =>
            wanted is null || TextDecoding.Fold(sheet.Name) == TextDecoding.Fold(wanted)
        );
        return named.Count > 0
            ? named
            : throw new InputException(
                $"{file}: there is no sheet '{wanted}'. {(Workbook.Holds(content) ? ReadOptions.Remedy("sheet", [.. sheets.Select(sheet => sheet.Name)]) : "This is not a workbook.")}"
            );
    }

    /// <summary>Every series that the options select, and that has a value.</summary>
    public DataColumn[] ReadAll() =>
        WithHint(() => Found.Select(series => series.Read(series.Name)).OfType<DataColumn>().ToArray())
            is { Length: > 0 } columns
            ? columns
            : throw new InputException(
                $"{file}: there are dates, but no numbers beside them. Check the file, and the series' column.{NoticesInBrief}"
            );

    public DataColumn ReadOne() =>
        Found.Length > 1
            ? throw new InputException(
                $"{file}: there are {Found.Length} series here: {FoundSeries.ListNames(Found)}. Choose one with column or filter in the series' entry; `estpipe inspect` shows them all. {Hint}".TrimEnd()
            )
            : ReadAll()[0];

    /// <summary>A sheet of notes may hold a date, but not beside a number. A fault is left for when its sheet is chosen.</summary>
    private static bool HoldsSeries(Grid sheet, ReadOptions options)
    {
        static bool IsData(Field[] row) =>
            row.Any(field => field.Date is not null)
            && row.Count(field => field.Date is not null || field.Number.IsNumber) > 1;

        try
        {
            return Reshaping.Tables(sheet, options).Any(table => table.Rows.Where(IsData).Skip(1).Any());
        }
        catch (InputException)
        {
            return true;
        }
    }

    private T WithHint<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InputException fault) when (Hint is { } hint)
        {
            throw new InputException($"{fault.Message} {hint}");
        }
    }

    private Layout[] Layouts(List<(string Name, Grid Grid)> sheets, ReadOptions options)
    {
        if (sheets.Count > 1)
            sheets = sheets.FindAll(sheet => HoldsSeries(sheet.Grid, options));
        if (sheets.Count > 1)
        {
            throw new InputException(
                $"{file}: several sheets hold series. {ReadOptions.Remedy("sheet", [.. sheets.Select(sheet => sheet.Name)])}"
            );
        }

        var tables = sheets.SelectMany(sheet =>
            options.IsDated
                ? [SplitDates.Join(sheet.Grid, options with { Frequency = null }) ?? sheet.Grid]
                : Reshaping.Tables(sheet.Grid, options)
        );
        Layout[] layouts = [.. tables.Select(table => Layout.Find(table, options)).OfType<Layout>()];
        return layouts.Length > 0
            ? layouts
            : throw new InputException(
                $"{file}: no column of dates was found{(options.DateColumn is null ? "" : $" under '{options.DateColumn}'")}. "
                    + "A table needs dates such as 2010-06, 06/2010 or 2010Q2, separated from the values by commas, semicolons, tabs or spaces; date_column can name their column."
            );
    }

    private static Grid ReadText(string file, byte[] content)
    {
        var (text, encoding) = TextDecoding.Decode(content, file);
        return text.AsSpan().TrimStart() switch
        {
            [] => throw new InputException($"{file}: the file is empty. Download it again."),
            ['<', ..] => throw new InputException(
                $"{file}: this is a web page or XML, not a table. If it opens in a spreadsheet, save it as xlsx or CSV; otherwise download it again."
            ),
            ['[' or '{', ..] or ['/', '/' or '*', ..] => ReadJson(file, text),
            _ => DelimitedText.Read(text, encoding, file),
        };
    }

    private static Grid ReadJson(string file, string text)
    {
        try
        {
            return JsonRecords.Read(text, file);
        }
        catch (InvalidOperationException)
        {
            throw new InputException($"{file}: this JSON holds text that is not valid Unicode. Download it again.");
        }
    }
}
