using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml.Linq;

namespace EstimationPipeline.Reporting.Writers;

/// <summary>
/// A workbook with a sheet a table. Numbers stay numbers; stars and parentheses are in their display formats.
/// It is written directly, since spreadsheet libraries stamp a file with times and random ids, and runs must repeat exactly.
/// </summary>
internal sealed class XlsxWriter(Language language)
{
    private const string Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    private const string Package = "http://schemas.openxmlformats.org/package/2006";
    private const string Spreadsheet = "application/vnd.openxmlformats-officedocument.spreadsheetml";
    private const int Bold = 1;
    private const int FirstNumberStyle = 2;
    private const int FirstCustomFormat = 164;

    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    private readonly List<string> formats = [];

    public static byte[] Write(IReadOnlyList<Table> tables, Language language)
    {
        var writer = new XlsxWriter(language);
        var sheets = tables
            .Select(
                (table, index) =>
                    (Part: $"worksheets/sheet{index + 1}.xml", Kind: "worksheet", Content: writer.Sheet(table))
            )
            .ToArray();
        (string Part, string Kind, XElement Content)[] parts = [.. sheets, ("styles.xml", "styles", writer.Styles())];
        var book = Element(
            "workbook",
            Element(
                "sheets",
                tables.Select(
                    (table, index) =>
                        With(
                            Element("sheet", new XAttribute(XName.Get("id", Office), $"rId{index + 1}")),
                            ("name", string.Concat($"{index + 1} {table.Id}".Take(31))),
                            ("sheetId", index + 1)
                        )
                )
            )
        );

        XNamespace types = $"{Package}/content-types";
        var contents = new XElement(
            types + "Types",
            With(
                new XElement(types + "Default"),
                ("Extension", "rels"),
                ("ContentType", "application/vnd.openxmlformats-package.relationships+xml")
            ),
            parts
                .Prepend(("workbook.xml", "sheet.main", book))
                .Select(part =>
                    With(
                        new XElement(types + "Override"),
                        ("PartName", $"/xl/{part.Item1}"),
                        ("ContentType", $"{Spreadsheet}.{part.Item2}+xml")
                    )
                )
        );
        return Zip([
            ("[Content_Types].xml", contents),
            ("_rels/.rels", Relationships([("xl/workbook.xml", "officeDocument")])),
            ("xl/workbook.xml", book),
            ("xl/_rels/workbook.xml.rels", Relationships(parts.Select(part => (part.Part, part.Kind)))),
            .. parts.Select(part => ($"xl/{part.Part}", part.Content)),
        ]);
    }

    private static XElement Element(string name, params IEnumerable<object?> content) => new(Main + name, content);

    private static XElement With(XElement element, params (string Name, object Value)[] attributes)
    {
        element.Add(attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
        return element;
    }

    private static XElement Relationships(IEnumerable<(string Target, string Kind)> links)
    {
        XNamespace space = $"{Package}/relationships";
        return new(
            space + "Relationships",
            links.Select(
                (link, index) =>
                    With(
                        new XElement(space + "Relationship"),
                        ("Id", $"rId{index + 1}"),
                        ("Type", $"{Office}/{link.Kind}"),
                        ("Target", link.Target)
                    )
            )
        );
    }

    /// <summary>Entries are stored, since a compressor's output differs between versions.</summary>
    private static byte[] Zip(IEnumerable<(string Name, XElement Content)> parts)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            foreach (var (name, content) in parts)
            {
                var entry = archive.CreateEntry(name, CompressionLevel.NoCompression);
                entry.LastWriteTime = new DateTime(2000, 1, 1);
                using var stream = entry.Open();
                stream.Write(
                    Encoding.UTF8.GetBytes(
                        "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n"
                            + content.ToString(SaveOptions.DisableFormatting)
                    )
                );
            }
        }

        return bytes.ToArray();
    }

    private static string ColumnName(int column) =>
        (column < 26 ? "" : ColumnName(column / 26 - 1)) + (char)('A' + column % 26);

    private XElement Sheet(Table table)
    {
        Cell[][] body =
        [
            [.. table.Headers.Select(header => (Cell)header)],
            .. table.Rows,
        ];
        Cell[][] rows =
        [
            [table.Title],
            .. body,
            [],
            [table.Note ?? ""],
        ];
        var widths = table.Headers.Select(
            (_, column) =>
                With(
                    Element("col"),
                    ("min", column + 1),
                    ("max", column + 1),
                    ("width", Math.Min(60, body.Max(row => row[column].Print(language).Length) + 5)),
                    ("customWidth", 1)
                )
        );
        return Element(
            "worksheet",
            Element("cols", widths),
            Element(
                "sheetData",
                rows.Select(
                    (row, line) =>
                        With(
                            Element(
                                "row",
                                row.Select(
                                    (cell, column) =>
                                        Write(cell, $"{ColumnName(column)}{line + 1}", isHeading: line < 2)
                                )
                            ),
                            ("r", line + 1)
                        )
                )
            )
        );
    }

    /// <summary>An inline string is never read as a formula.</summary>
    private XElement? Write(Cell cell, string address, bool isHeading)
    {
        if (cell.Text is null && double.IsNaN(cell.Value))
            return null;
        if (cell.Text is not null || double.IsInfinity(cell.Value))
        {
            return With(
                Element("c", Element("is", Element("t", XmlText.Clean(cell.Print(language))))),
                ("r", address),
                ("s", isHeading ? Bold : 0),
                ("t", "inlineStr")
            );
        }

        var digits =
            cell.Decimals == 0 ? "0" : $"0.{new string('0', cell.Decimals)}{(cell.IsScientific ? "E+00" : "")}";
        var format =
            (cell.InParentheses ? $"\\({digits}\\)" : digits)
            + (cell.Stars > 0 ? $"\"{new string('*', cell.Stars)}\"" : "");
        if (!formats.Contains(format))
            formats.Add(format);
        return With(
            Element("c", Element("v", cell.Value.ToString("R", CultureInfo.InvariantCulture))),
            ("r", address),
            ("s", FirstNumberStyle + formats.IndexOf(format))
        );
    }

    private XElement Styles()
    {
        static XElement Font(XElement? weight) =>
            Element("font", weight, With(Element("sz"), ("val", 11)), With(Element("name"), ("val", "Calibri")));
        static XElement Style(int format, int font) =>
            With(
                Element("xf"),
                ("numFmtId", format),
                ("fontId", font),
                ("fillId", 0),
                ("borderId", 0),
                ("applyNumberFormat", 1),
                ("applyFont", 1)
            );

        return Element(
            "styleSheet",
            formats.Count == 0
                ? null
                : Element(
                    "numFmts",
                    formats.Select(
                        (format, index) =>
                            With(Element("numFmt"), ("numFmtId", FirstCustomFormat + index), ("formatCode", format))
                    )
                ),
            Element("fonts", Font(null), Font(Element("b"))),
            Element(
                "fills",
                new[] { "none", "gray125" }.Select(pattern =>
                    Element("fill", With(Element("patternFill"), ("patternType", pattern)))
                )
            ),
            Element("borders", Element("border")),
            Element("cellStyleXfs", Style(0, 0)),
            Element(
                "cellXfs",
                Style(0, 0),
                Style(0, Bold),
                formats.Select((_, index) => Style(FirstCustomFormat + index, 0))
            ),
            Element("cellStyles", With(Element("cellStyle"), ("name", "Normal"), ("xfId", 0), ("builtinId", 0)))
        );
    }
}
