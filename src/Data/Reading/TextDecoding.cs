using System.Globalization;
using System.Text;
using System.Text.Unicode;

namespace EstimationPipeline.Data.Reading;

/// <summary>The one place where bytes become text.</summary>
internal static class TextDecoding
{
    private const string Accented = "áàâãäéèêëíìîïóòôõöúùûüçñ";
    private const string Plain = "aaaaaeeeeiiiiooooouuuucn";

    static TextDecoding() => Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);

    public static Encoding Windows => Encoding.GetEncoding(1252);

    /// <summary>Decodes by the byte-order mark; else as UTF-16 if zeros alternate; else as UTF-8 if valid; else as Windows-1252.</summary>
    public static (string Text, string Encoding) Decode(byte[] content, string file)
    {
        var head = content.Take(400).ToArray();
        bool HasZeros(int parity) =>
            head.Where((value, index) => index % 2 == parity && value == 0).Count() > head.Length / 4;

        var (encoding, name) = content switch
        {
            [0xFF, 0xFE, 0, 0, ..] => (Encoding.UTF32, "UTF-32"),
            [0xFF, 0xFE, ..] => (Encoding.Unicode, "UTF-16"),
            [0xFE, 0xFF, ..] => (Encoding.BigEndianUnicode, "UTF-16"),
            [0xEF, 0xBB, 0xBF, ..] => (Encoding.UTF8, "UTF-8"),
            _ when HasZeros(1) => (Encoding.Unicode, "UTF-16"),
            _ when HasZeros(0) => (Encoding.BigEndianUnicode, "UTF-16"),
            _ when Utf8.IsValid(content) => (Encoding.UTF8, "UTF-8"),
            _ => (Windows, "Windows-1252"),
        };
        var decoded =
            encoding == Windows ? MostlyUtf8(content) ?? encoding.GetString(content) : encoding.GetString(content);

        // Old programs end a file with Ctrl-Z, and joined files have marks in the middle.
        var text = decoded.Replace("\uFEFF", "", StringComparison.Ordinal).TrimEnd('\u001A', '\0');
        return text.Contains('\0', StringComparison.Ordinal)
            ? throw new InputException(
                $"{file}: this is not a text file. Save it as plain text or, if it holds data, as an Excel workbook."
            )
            : (text, name);
    }

    /// <summary>UTF-8 with stray bytes of Windows-1252, as after rows are pasted in. Null if no character is UTF-8.</summary>
    private static string? MostlyUtf8(ReadOnlySpan<byte> content)
    {
        var (text, windows, isAnyUtf8) = (new StringBuilder(content.Length), Windows, false);
        while (!content.IsEmpty)
        {
            var isValid =
                Rune.DecodeFromUtf8(content, out var letter, out var length) == System.Buffers.OperationStatus.Done;
            isAnyUtf8 |= isValid && content[0] is 0xC2 or 0xC3;
            _ =
                !isValid ? text.Append(windows.GetString(content[..1]))
                : letter.IsAscii ? text.Append((char)letter.Value)
                : text.Append(letter.ToString());
            content = content[(isValid ? length : 1)..];
        }

        return isAnyUtf8 ? text.ToString() : null;
    }

    /// <summary>Lower case, without accents and with single spaces: the form in which names are compared.</summary>
    public static string Fold(string text)
    {
        var folded = new StringBuilder(text.Length);
        foreach (var letter in text.Trim().ToLowerInvariant())
        {
            var isSpace = char.IsWhiteSpace(letter);
            var isInvisible =
                char.GetUnicodeCategory(letter) is UnicodeCategory.NonSpacingMark or UnicodeCategory.Format;
            if (isInvisible || (isSpace && folded is [.., ' ']))
                continue;

            folded.Append(
                isSpace ? ' '
                : Accented.IndexOf(letter, StringComparison.Ordinal) is >= 0 and var index ? Plain[index]
                : letter
            );
        }

        return folded.ToString();
    }
}
