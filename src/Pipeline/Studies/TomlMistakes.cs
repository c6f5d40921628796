using System.Text.RegularExpressions;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>Names the cause of a line that is not TOML, where it is a habit of word processors, Windows or Portuguese.</summary>
internal static partial class TomlMistakes
{
    private const string Backslash =
        @"a backslash in double quotes starts an escape, such as \n. Write the path with /, or in single quotes, as in 'C:\data\ipca.csv'.";

    /// <summary>"12: the cause", for the parser's <paramref name="message"/> about a line, counted from 1.</summary>
    public static string Explain(string text, int line, string message) =>
        $"{line}: this is not valid TOML: {In(text.Split('\n').ElementAtOrDefault(Math.Max(0, line - 1)) ?? "") ?? message}";

    /// <summary>Null if the line has no known slip.</summary>
    public static string? In(string line)
    {
        var bare = TextOrComment().Replace(line, "\"\"");
        return InQuotes(line)
            ?? Advise(OddCharacter(), bare, match =>
                $"it has the character U+{(int)match.Value[0]:X4}, which only looks like a space or a minus. Type it again in a plain text editor."
            )
            ?? Advise(AccentedKey(), bare, match =>
                $"the name {match.Value} has an accent. Write it without one, or in quotes: \"{match.Value}\"."
            )
            ?? Advise(DecimalComma(), bare, match =>
                $"{match.Value} has a decimal comma. Write {match.Value.Replace(".", "", StringComparison.Ordinal).Replace(',', '.')}, with a point."
            )
            ?? Advise(BareFraction(), bare, match => $"a number needs a digit before its point. Write 0{match.Value}.")
            ?? Advise(Percentage(), bare, match =>
                $"{match.Value} is not a number. Write it without the percent sign, in the units of the study: 0.05 is 5% as a fraction."
            )
            ?? Advise(Truth(), bare, match => $"write {match.Value.ToLowerInvariant()} in lower case.")
            ?? Advise(BareText(), bare, match => $"text goes in quotes, as in \"{match.Value.Trim()}\".")
            ?? (
                bare.Contains(';', StringComparison.Ordinal)
                    ? "items are separated by commas, and a line does not end in a semicolon."
                    : null
            );
    }

    /// <summary>The slips in how text is quoted.</summary>
    public static string? InQuotes(string line) =>
        TextOrComment().Replace(line, "").Any("“”„‘’«»".Contains) || MixedQuotes().IsMatch(line)
            ? "it has curly quotes (“ ”), as word processors type them. Use straight ones (\")."
        : BadEscape().IsMatch(line) ? Backslash
        : null;

    /// <summary>"data\raw" is valid TOML, but holds a line break where the user sees \r.</summary>
    public static string? InPath(string key, string value) =>
        key.Split('.')[^1] is "file" or "data" or "model"
        && key.Split('.')[0] is not ("variables" or "identities" or "labels")
        && value.Any(char.IsControl)
            ? Backslash
            : null;

    /// <summary>Warnings of valid TOML that reads otherwise in Portuguese: [13,5, 12,5] and draws = 2.000.</summary>
    public static IEnumerable<string> Doubts(byte[] content, string file)
    {
        var text = TextDecoding.Decode(content, file).Text;
        foreach (var (index, line) in text.Split('\n').Select(line => TextOrComment().Replace(line, "")).Index())
        {
            if (CommasOfTwoKinds().Match(line) is { Success: true } list)
                yield return $"{file}:{index + 1}: every comma in {list.Value} separates two numbers. Write a decimal with a point.";
            if (Thousands().Match(line) is { Success: true } count)
                yield return $"{file}:{index + 1}: the point in {count.Value} is a decimal point. Write thousands without one.";
        }
    }

    private static string? Advise(Regex pattern, string line, Func<Match, string> advice) =>
        pattern.Match(line) is { Success: true } match ? advice(match) : null;

    [GeneratedRegex(
        """
            "(\\.|[^"\\])*"|'[^']*'|#.*
            """
    )]
    private static partial Regex TextOrComment();

    /// <summary>Text that a straight quote opens and a curly one closes.</summary>
    [GeneratedRegex("""[=\[,]\s*"[^"“]*”\s*($|[,\]}#])""")]
    private static partial Regex MixedQuotes();

    [GeneratedRegex(
        """^([^"'#]|'[^']*'|"(\\["\\]|[^"\\])*")*"(\\["\\]|[^"\\])*\\([^"\\]|"\s*$)""",
        RegexOptions.NonBacktracking
    )]
    private static partial Regex BadEscape();

    [GeneratedRegex(@"[\u00A0\u2000-\u200B\u202F\uFEFF\u2010-\u2014\u2212]")]
    private static partial Regex OddCharacter();

    [GeneratedRegex(@"(?<=(^|[\[{,.])\s*)[\w-]*[\w-[\x00-\x7F]][\w-]*(?=\s*([=.\]]|$))")]
    private static partial Regex AccentedKey();

    /// <summary>In a list, only a leading zero shows that the comma does not separate two numbers.</summary>
    [GeneratedRegex(@"(?<==\s*)-?[\d.]*\d,\d+|(?<![\w.])-?\d+,0\d+")]
    private static partial Regex DecimalComma();

    [GeneratedRegex(@"(?<=[=\[,]\s*-?)\.\d+")]
    private static partial Regex BareFraction();

    [GeneratedRegex(@"\[(?=[^\[\]]*\d,\d)(?=[^\[\]]*\d,\s+-?\d)[-\d,\s]+\]")]
    private static partial Regex CommasOfTwoKinds();

    [GeneratedRegex(
        @"\b(draws|paths|runs|periods|starts|trials|agents|generations|population|iterations)\s*=\s*\d{1,3}\.000\b"
    )]
    private static partial Regex Thousands();

    [GeneratedRegex(@"[\d.]+\s*%")]
    private static partial Regex Percentage();

    [GeneratedRegex(@"(?<==\s*)(True|TRUE|False|FALSE)\b")]
    private static partial Regex Truth();

    [GeneratedRegex(@"(?<==\s*\[?\s*)(?!true\b|false\b)(\p{L}|\d{4}[QT:])[^=""{}\[\],]*(?=$|[\]}"",])")]
    private static partial Regex BareText();
}
