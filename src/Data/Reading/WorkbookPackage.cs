using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>Checks an xlsx archive's size, and respells what ExcelDataReader does not know: Strict's names, and date1904="true".</summary>
internal static partial class WorkbookPackage
{
    private const string Strict = "http://purl.oclc.org/ooxml/";
    private const string Usual = "http://schemas.openxmlformats.org/";

    public static (byte[] Content, bool CountsFrom1904) Prepare(byte[] content, string file)
    {
        // The archive's reader never yields more than an entry's declared length.
        using var archive = new ZipArchive(new MemoryStream(content));
        if (archive.Entries.Sum(entry => (double)(ulong)entry.Length) > Limits.UnzippedBytes)
        {
            throw new InputException(
                $"{file}: the workbook unpacks to more than the limit of {Limits.UnzippedBytes / Limits.Megabyte} MB. Keep only what you need."
            );
        }

        var main = archive.Entries.FirstOrDefault(entry =>
            entry.Name.Equals("workbook.xml", StringComparison.OrdinalIgnoreCase)
        );
        using var stream = main?.Open() ?? Stream.Null;
        var head = Head(stream, main?.Length ?? 0);
        return (Respell(head) == head ? content : Respelled(archive), Epoch().IsMatch(head));
    }

    [GeneratedRegex("""\bdate1904\s*=\s*(["'])\s*(?:1|true)\s*\1""")]
    private static partial Regex Epoch();

    /// <summary>A part's start, which declares its names, with a letter for each byte.</summary>
    private static string Head(Stream part, long length)
    {
        var bytes = new byte[Math.Min(length, Limits.Megabyte)];
        return Encoding.Latin1.GetString(bytes, 0, part.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false));
    }

    private static string Respell(string xml) =>
        Epoch()
            .Replace(xml, "date1904=\"1\"")
            .Replace($"{Strict}spreadsheetml/main", $"{Usual}spreadsheetml/2006/main", StringComparison.Ordinal)
            .Replace(
                $"{Strict}officeDocument/relationships",
                $"{Usual}officeDocument/2006/relationships",
                StringComparison.Ordinal
            );

    private static byte[] Respelled(ZipArchive archive)
    {
        using var copy = new MemoryStream();
        using (var target = new ZipArchive(copy, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var entry in archive.Entries)
            {
                using var from = entry.Open();
                using var to = target.CreateEntry(entry.FullName, CompressionLevel.Fastest).Open();
                to.Write(Encoding.Latin1.GetBytes(Respell(Head(from, entry.Length))));
                from.CopyTo(to);
            }
        }

        return copy.ToArray();
    }
}
