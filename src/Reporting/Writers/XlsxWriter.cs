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
    private const string Declaration = "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"yes\"?>\n";
    private const int Bold = 1;
    private const int FirstNumberStyle = 2;
    private const int FirstCustomFormat = 164;

    private static readonly XNamespace Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";

    private readonly List<(string Code, bool IsShaded)> formats = [];

    public static byte[] Write(IReadOnlyList<Table> tables, Language language)
    {
        var writer = new XlsxWriter(language);
        var sheets = tables.Select(
            (table, index) => ($"worksheets/sheet{index + 1}.xml", "worksheet", writer.Worksheet(table))
        );

        // The styles come last, since writing the sheets gathers their formats.
        (string Part, string Kind, XElement Content)[] parts = [.. sheets, ("styles.xml", "styles", writer.Styles())];
        var book = Element("workbook", Element("sheets", tables.Select((table, index) => Tab(table, index + 1))));

        XNamespace types = $"{Package}/content-types";
        XElement Override(string part, string kind) =>
            With(new(types + "Override"), ("PartName", $"/xl/{part}"), ("ContentType", $"{Spreadsheet}.{kind}+xml"));
        var contents = new XElement(
            types + "Types",
            With(
                new(types + "Default"),
                ("Extension", "rels"),
                ("ContentType", "application/vnd.openxmlformats-package.relationships+xml")
            ),
            Override("workbook.xml", "sheet.main"),
            parts.Select(part => Override(part.Part, part.Kind))
        );
        return Zip([
            ("[Content_Types].xml", contents),
            ("_rels/.rels", Relationships([("xl/workbook.xml", "officeDocument")])),
            ("xl/workbook.xml", book),
            ("xl/_rels/workbook.xml.rels", Relationships(parts.Select(part => (part.Part, part.Kind)))),
            .. parts.Select(part => ($"xl/{part.Part}", part.Content)),
        ]);
    }

    /// <summary>For a formula: a cell of a table's body, counted from 0. The title and the headers come before it.</summary>
    public static string Address(int column, int row) => $"${ColumnName(column)}${row + 3}";

    /// <summary>For a formula: what precedes an address on the sheet of a table.</summary>
    public static string Sheet(int number, string id) => $"'{TabName(number, id)}'!";

    private static string TabName(int number, string id) => string.Concat($"{number} {id}".Take(31));

    private static XElement Element(string name, params IEnumerable<object?> content) => new(Main + name, content);

    private static XElement With(XElement element, params (string Name, object Value)[] attributes)
    {
        element.Add(attributes.Select(attribute => new XAttribute(attribute.Name, attribute.Value)));
        return element;
    }

    private static XElement Tab(Table table, int number)
    {
        var tab = Element("sheet", new XAttribute(XName.Get("id", Office), $"rId{number}"));
        return With(tab, ("name", TabName(number, table.Id)), ("sheetId", number));
    }

    private static XElement Relationships(IEnumerable<(string Target, string Kind)> links)
    {
        XNamespace space = $"{Package}/relationships";
        XElement Link(int number, string target, string kind) =>
            With(new(space + "Relationship"), ("Id", $"rId{number}"), ("Type", $"{Office}/{kind}"), ("Target", target));
        return new(space + "Relationships", links.Select((link, index) => Link(index + 1, link.Target, link.Kind)));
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
                stream.Write(Encoding.UTF8.GetBytes(Declaration + content.ToString(SaveOptions.DisableFormatting)));
            }
        }

        return bytes.ToArray();
    }

    private static string ColumnName(int column) =>
        (column < 26 ? "" : ColumnName(column / 26 - 1)) + (char)('A' + column % 26);

    private XElement Worksheet(Table table)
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
        var widths =
            from column in Enumerable.Range(0, table.Headers.Count)
            let width = Math.Min(
                table.Headers.Count == 1 ? 140 : 60,
                body.Max(row => row[column].Print(language).Length) + 5
            )
            select With(Element("col"), ("min", column + 1), ("max", column + 1), ("width", width), ("customWidth", 1));
        XElement Row(Cell[] row, int line)
        {
            var cells = row.Select((cell, place) => Write(cell, $"{ColumnName(place)}{line + 1}", isHeading: line < 2));
            return With(Element("row", cells), ("r", line + 1));
        }

        return Element("worksheet", Element("cols", widths), Element("sheetData", rows.Select(Row)));
    }

    /// <summary>An inline string is never read as a formula.</summary>
    private XElement? Write(Cell cell, string address, bool isHeading)
    {
        if (cell.Text is null && double.IsNaN(cell.Value))
            return null;
        if (cell.Text is not null || double.IsInfinity(cell.Value))
        {
            var text = Element("is", Element("t", XmlText.Clean(cell.Print(language))));
            return With(Element("c", text), ("r", address), ("s", isHeading ? Bold : 0), ("t", "inlineStr"));
        }

        var digits =
            cell.Decimals == 0 ? "0" : $"0.{new string('0', cell.Decimals)}{(cell.IsScientific ? "E+00" : "")}";
        var format = (
            (cell.InParentheses ? $"\\({digits}\\)" : digits)
                + (cell.Stars > 0 ? $"\"{new string('*', cell.Stars)}\"" : ""),
            cell.IsInput
        );
        if (!formats.Contains(format))
            formats.Add(format);
        var value = Element("v", cell.Value.ToString("R", CultureInfo.InvariantCulture));
        return With(
            Element("c", cell.Formula is null ? null : Element("f", cell.Formula), value),
            ("r", address),
            ("s", FirstNumberStyle + formats.IndexOf(format))
        );
    }

    private XElement Styles()
    {
        static XElement Font(XElement? weight) =>
            Element("font", weight, With(Element("sz"), ("val", 11)), With(Element("name"), ("val", "Calibri")));
        static XElement Style(int format, int font, int fill = 0) =>
            With(
                Element("xf"),
                ("numFmtId", format),
                ("fontId", font),
                ("fillId", fill),
                ("borderId", 0),
                ("applyNumberFormat", 1),
                ("applyFont", 1)
            );

        static XElement Format((string Code, bool) format, int index) =>
            With(Element("numFmt"), ("numFmtId", FirstCustomFormat + index), ("formatCode", format.Code));
        static XElement Fill(string pattern, XElement? colour = null) =>
            Element("fill", With(Element("patternFill", colour), ("patternType", pattern)));

        var numberStyles = formats.Select(
            (format, index) => Style(FirstCustomFormat + index, 0, format.IsShaded ? 2 : 0)
        );
        return Element(
            "styleSheet",
            formats.Count == 0 ? null : Element("numFmts", formats.Select(Format)),
            Element("fonts", Font(null), Font(Element("b"))),
            Element(
                "fills",
                Fill("none"),
                Fill("gray125"),
                Fill("solid", With(Element("fgColor"), ("rgb", "FFFFF2CC")))
            ),
            Element("borders", Element("border")),
            Element("cellStyleXfs", Style(0, 0)),
            Element("cellXfs", Style(0, 0), Style(0, Bold), numberStyles),
            Element("cellStyles", With(Element("cellStyle"), ("name", "Normal"), ("xfId", 0), ("builtinId", 0)))
        );
    }
}
