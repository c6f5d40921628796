using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>A data file of any supported layout. Its content, never its name, decides how it is read.</summary>
internal sealed class DataFile
{
    private readonly string file;
    private readonly Offer[] offers;

    public DataFile(string file, byte[] content, ReadOptions options)
    {
        this.file = file;
        var layouts = Layouts(content, options);
        Format = layouts[0].Grid.Format;
        var all = layouts.SelectMany(layout => new SeriesFinder(layout, options).Offers()).ToArray();
        offers = options.Column is { } wanted ? Choose(all, wanted) : all;
    }

    public string Format { get; }

    public List<Notice> Notices { get; } = [];

    /// <summary>Every series that the options select, and that has a value.</summary>
    public DataColumn[] ReadAll() =>
        offers.Select(offer => offer.Read()).OfType<DataColumn>().ToArray() is { Length: > 0 } columns
            ? columns
            : throw new InputException(
                $"{file}: there are dates, but no numbers beside them. Check the file, and the series' column."
            );

    public DataColumn ReadOne() =>
        offers.Length > 1
            ? throw new InputException(
                $"{file}: there are {offers.Length} series here: {List(offers)}. Choose one with column or filter in the series' entry; `estpipe inspect` shows them all."
            )
            : ReadAll()[0];

    private static string List(Offer[] offers) =>
        string.Join(
            "; ",
            offers
                .Take(12)
                .Select(offer =>
                    $"'{(offer.Name.Length > 70 ? $"{offer.Name[..40]}...{offer.Name[^25..]}" : offer.Name)}'"
                )
        ) + (offers.Length > 12 ? "; ..." : "");

    /// <summary>By exact name; else ignoring case and accents; else by a column or key; else by whole words, such as a code.</summary>
    private Offer[] Choose(Offer[] all, string wanted)
    {
        var folded = TextDecoding.Fold(wanted);
        var words = new Regex($@"(?<![\p{{L}}0-9_]){Regex.Escape(folded)}(?![\p{{L}}0-9_])");
        Func<Offer, bool>[] tests =
        [
            offer => offer.Name == wanted,
            offer => TextDecoding.Fold(offer.Name) == folded,
            offer => offer.OtherNames.Any(name => TextDecoding.Fold(name) == folded),
            offer => folded.Length > 0 && words.IsMatch(TextDecoding.Fold(offer.Name)),
        ];
        var (level, chosen) = tests
            .Select(test => all.Where(test).ToArray())
            .Index()
            .FirstOrDefault(found => found.Item.Length > 0);

        // Part of a name could be another series' part too, as IPCA is of IPCA-15, so say what it found.
        if (level == tests.Length - 1 && chosen is [var only] && !folded.Any(char.IsAsciiDigit))
        {
            Notices.Add(
                new Notice(
                    $"{file}: column '{wanted}' was taken to mean '{only.Name}'.",
                    $"{file}: a coluna '{wanted}' foi entendida como '{only.Name}'."
                )
            );
        }

        return chosen
            ?? throw new InputException($"{file}: there is no series '{wanted}'. Set column to one of: {List(all)}.");
    }

    private Layout[] Layouts(byte[] content, ReadOptions options)
    {
        Layout[] Find(Grid grid) =>
            [.. Reshaping.Tables(grid).Select(table => Layout.Find(table, options)).OfType<Layout>()];

        var sheets = Workbook.Holds(content) ? Workbook.Read(content, file, Notices) : [("", ReadText(content))];
        if (options.Sheet is { } wanted)
        {
            sheets = sheets.FindAll(sheet => TextDecoding.Fold(sheet.Name) == TextDecoding.Fold(wanted))
                is { Count: > 0 } named
                ? named
                : throw new InputException(
                    $"{file}: there is no sheet '{wanted}'. {(Workbook.Holds(content) ? ReadOptions.Remedy("sheet", [.. sheets.Select(sheet => sheet.Name)]) : "This is not a workbook.")}"
                );
        }

        // A sheet of notes may hold a date, but not beside a number.
        if (sheets.Count > 1)
        {
            sheets = sheets.FindAll(sheet =>
                Reshaping
                    .Tables(sheet.Grid)
                    .Any(table =>
                        table.Rows.Count(row =>
                            row.Any(field => field.Date is not null)
                            && row.Count(field => field.Date is not null || field.Number.IsNumber) > 1
                        ) > 1
                    )
            );
        }

        if (sheets.Count > 1)
        {
            throw new InputException(
                $"{file}: several sheets hold series. {ReadOptions.Remedy("sheet", [.. sheets.Select(sheet => sheet.Name)])}"
            );
        }

        return sheets.SelectMany(sheet => Find(sheet.Grid)).ToArray() is { Length: > 0 } layouts
            ? layouts
            : throw new InputException(
                $"{file}: no column of dates was found{(options.DateColumn is null ? "" : $" under '{options.DateColumn}'")}. "
                    + "A table needs dates such as 2010-06, 06/2010 or 2010Q2, separated from the values by commas, semicolons or tabs; date_column can name their column."
            );
    }

    private Grid ReadText(byte[] content)
    {
        var (text, encoding) = TextDecoding.Decode(content, file);
        return text.AsSpan().TrimStart() switch
        {
            [] => throw new InputException($"{file}: the file is empty. Download it again."),
            ['<', ..] => throw new InputException(
                $"{file}: this is a web page or XML, not a table. If it opens in a spreadsheet, save it as xlsx or CSV; otherwise download it again."
            ),
            ['[' or '{', ..] or ['/', '/' or '*', ..] => ReadJson(text),
            _ => DelimitedText.Read(text, encoding, file),
        };
    }

    private Grid ReadJson(string text)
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
