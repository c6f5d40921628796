using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>What a cell means if the decimal mark is a point, and if it is a comma; null where it is then no number.</summary>
internal sealed partial record NumberText(double? WithPoint, double? WithComma)
{
    private static readonly NumberText Other = new(null, null);
    private static readonly NumberText Missing = new(null, null) { IsMissing = true };

    private static readonly HashSet<string> MissingMarks = new(
        ["", .. "- : -- – — . .. ... … x na n/a n.a. <na> nd n/d n.d. nan null none".Split(' ')],
        StringComparer.OrdinalIgnoreCase
    );

    public bool IsMissing { get; private init; }

    /// <summary>Followed by K, M or B, for thousands, millions or billions.</summary>
    public bool IsScaled { get; private init; }

    /// <summary>Followed by an asterisk, or by Eurostat's letters for provisional, estimated and so on.</summary>
    public bool IsFlagged { get; private init; }

    public bool IsNumber => WithPoint is not null || WithComma is not null;

    /// <summary>As 1.234 is.</summary>
    public bool IsAmbiguous => WithPoint is not null && WithComma is not null && WithPoint != WithComma;

    public static NumberText Parse(string text)
    {
        if (ParseSimple(text) is { } simple)
            return simple;
        if (MissingMarks.Contains(text) || (text is ['#' or ':', ..] && ErrorMark().IsMatch(text)))
            return Missing;
        if (text.Length <= 100 && !char.IsAsciiDigit(text[^1]) && Suffix().Match(text) is { Success: true } suffix)
        {
            var scale = suffix.Groups["scale"].Value switch
            {
                "" => "",
                "K" or "k" or "mil" => "e3",
                "M" or "mi" => "e6",
                _ => "e9",
            };
            var number = ParsePlain(text[..suffix.Index], scale);
            return number.IsNumber ? number with { IsScaled = scale != "", IsFlagged = scale == "" } : Other;
        }

        return ParsePlain(text, "");
    }

    /// <summary>Digits with at most a currency before them and a short word after: a value, though not one that can be read.</summary>
    public static bool Resembles(string text) => text.Length <= 200 && Quantity().IsMatch(text);

    /// <summary>Most cells are digits and perhaps one mark, which cannot be for thousands unless three digits follow.</summary>
    private static NumberText? ParseSimple(string text)
    {
        var digits = text.AsSpan(text.StartsWith('-') ? 1 : 0);
        var mark = digits.IndexOfAnyExceptInRange('0', '9');
        var isWhole = mark < 0;
        var fraction = isWhole ? [] : digits[(mark + 1)..];
        var isDecimal = fraction.Length is not (0 or 3) && digits[mark] is '.' or ',';
        if (digits.Length is 0 or >= 100 || !(isWhole || isDecimal) || fraction.ContainsAnyExceptInRange('0', '9'))
            return null;
        var value = double.Parse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture);
        return isWhole ? new(value, value)
            : digits[mark] == '.' ? new(value, null)
            : new(null, value);
    }

    private static NumberText ParsePlain(string text, string scale)
    {
        if (text.Length > 100 || Pattern().Match(text) is not { Success: true } match)
            return Other;

        var signs = match.Groups["minus"].Captures.Count + match.Groups["plus"].Captures.Count;
        if (signs > 1 || text.Contains('(', StringComparison.Ordinal) != text.Contains(')', StringComparison.Ordinal))
            return Other;
        var (digits, exponent) = (match.Groups["digits"].Value, match.Groups["exponent"].Value);
        var sign = match.Groups["minus"].Success ? -1 : 1;
        return new NumberText(sign * Read(digits, exponent, scale, '.'), sign * Read(digits, exponent, scale, ','));
    }

    [GeneratedRegex(
        @"^(?<minus>[-−–(])?\s*(?:R\$|US\$|[$€£])?\s*(?:(?<minus>[-−–])|(?<plus>\+))?\s*(?<digits>[0-9.,]+(?:[\s'’][0-9][0-9.,]*)*)(?<exponent>[eE][+-]?[0-9]+)?\s*%?(?<minus>-)?\)?$"
    )]
    private static partial Regex Pattern();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?<mark>[^0-9])[0-9]{3}(?:\k<mark>[0-9]{3})*$")]
    private static partial Regex Grouped();

    /// <summary>A spreadsheet's #DIV/0!, Bloomberg's #N/A N/A, and Eurostat's colon with a flag.</summary>
    [GeneratedRegex(@"^(?:#[\p{L}/0_¡¿]+[!?]|#N/[AD](?: .*)?|: ?[a-z@]{1,3})$", RegexOptions.IgnoreCase)]
    private static partial Regex ErrorMark();

    [GeneratedRegex(@"(?<=[0-9%])(?: ?(?<scale>[KkMB]|mil?|bi)| [bcdefinprsuz]{1,3}| ?\*+)$")]
    private static partial Regex Suffix();

    [GeneratedRegex(
        @"^(?:[A-Z]{1,3} ?\$|[A-Z]{3} )?[^\p{L}0-9=]*[0-9][^\p{L}=]*(?:\p{L}{1,8}[^\p{L}=]*(?:\p{L}\.?)?)?$"
    )]
    private static partial Regex Quantity();

    private static double? Read(string digits, string exponent, string scale, char mark)
    {
        var parts = digits.Split(mark);
        var (whole, fraction) = (parts[0], parts.Length > 1 ? parts[1] : "");
        if (
            parts.Length > 2
            || !fraction.All(char.IsAsciiDigit)
            || !(whole.All(char.IsAsciiDigit) || (exponent.Length == 0 && Grouped().IsMatch(whole)))
        )
        {
            return null;
        }

        var plain = $"{string.Concat(whole.Where(char.IsAsciiDigit))}.{fraction}{exponent}{scale}";
        return PlainNumber.Parse(plain) is { } value && double.IsFinite(value) ? value : null;
    }
}
