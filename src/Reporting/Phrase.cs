using System.Globalization;

namespace EstimationPipeline.Reporting;

internal enum Language
{
    English,
    Portuguese,
}

/// <summary>Text in both report languages. A plain string, such as a variable's name, is the same in each.</summary>
internal sealed record Phrase(string English, string Portuguese)
{
    private static readonly NumberFormatInfo DecimalComma = new()
    {
        NumberDecimalSeparator = ",",
        NumberGroupSeparator = ".",
    };

    public static implicit operator Phrase(string text) => new(text, text);

    public static Phrase operator +(Phrase left, Phrase right) =>
        new(left.English + right.English, left.Portuguese + right.Portuguese);

    public static NumberFormatInfo Numbers(Language language) =>
        language == Language.English ? NumberFormatInfo.InvariantInfo : DecimalComma;

    /// <summary>Formats each text's numbers, and picks each embedded phrase, in that text's language.</summary>
    public static Phrase Of(FormattableString english, FormattableString portuguese) =>
        new(Format(english, Language.English), Format(portuguese, Language.Portuguese));

    public static Phrase Of(FormattableString both) => Of(both, both);

    public static Phrase Join(string separator, IEnumerable<Phrase> phrases) =>
        phrases.DefaultIfEmpty("").Aggregate((left, right) => left + separator + right);

    /// <summary>"a, b and c".</summary>
    public static Phrase List(IEnumerable<Phrase> phrases)
    {
        var items = phrases.ToArray();
        return items.Length < 2 ? Join("", items) : Join(", ", items[..^1]) + new Phrase(" and ", " e ") + items[^1];
    }

    public static Phrase List(IEnumerable<string> names) => List(names.Select(name => (Phrase)name));

    /// <summary>"1 lag" or "2 lags", from a noun whose every "(s)" is its plural's ending.</summary>
    public static Phrase Count(int count, string english, string portuguese)
    {
        string Inflect(string noun) =>
            $"{count} {noun.Replace("(s)", count == 1 ? "" : "s", StringComparison.Ordinal)}";
        return new(Inflect(english), Inflect(portuguese));
    }

    /// <summary>With a capital first letter, to start a title or a sentence.</summary>
    public Phrase Capitalised() => new(Capitalise(English), Capitalise(Portuguese));

    public string In(Language language) => language == Language.English ? English : Portuguese;

    public override string ToString() => English;

    private static string Capitalise(string text) =>
        text.Length == 0 ? text : char.ToUpperInvariant(text[0]) + text[1..];

    private static string Format(FormattableString text, Language language) =>
        string.Format(
            Numbers(language),
            text.Format,
            [.. text.GetArguments().Select(argument => argument is Phrase phrase ? phrase.In(language) : argument)]
        );
}
