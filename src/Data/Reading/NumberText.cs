using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>What a cell means if the decimal mark is a point, and if it is a comma; null where it is then no number.</summary>
internal sealed partial record NumberText(double? WithPoint, double? WithComma)
{
    private static readonly NumberText Other = new(null, null);
    private static readonly NumberText Missing = new(null, null) { IsMissing = true };

    private static readonly HashSet<string> MissingMarks = new(StringComparer.OrdinalIgnoreCase)
    {
        "",
        "-",
        "--",
        "–",
        "—",
        ".",
        "..",
        "...",
        "…",
        "x",
        "na",
        "n/a",
        "n.a.",
        "#n/a",
        "<na>",
        "nd",
        "n/d",
        "n.d.",
        "#n/d",
        "nan",
        "null",
        "none",
    };

    public bool IsMissing { get; private init; }

    public bool IsNumber => WithPoint is not null || WithComma is not null;

    /// <summary>As 1.234 is.</summary>
    public bool IsAmbiguous => WithPoint is not null && WithComma is not null && WithPoint != WithComma;

    public static NumberText Parse(string text)
    {
        if (MissingMarks.Contains(text))
            return Missing;
        if (text.Length > 100 || Pattern().Match(text) is not { Success: true } match)
            return Other;

        var signs = match.Groups["minus"].Captures.Count + match.Groups["plus"].Captures.Count;
        if (signs > 1 || text.Contains('(', StringComparison.Ordinal) != text.Contains(')', StringComparison.Ordinal))
            return Other;
        var (digits, exponent, sign) = (
            match.Groups["digits"].Value,
            match.Groups["exponent"].Value,
            match.Groups["minus"].Success ? -1 : 1
        );
        return new NumberText(sign * Read(digits, exponent, '.'), sign * Read(digits, exponent, ','));
    }

    [GeneratedRegex(
        @"^(?<minus>[-−–(])?\s*(?:R\$|US\$|[$€£])?\s*(?:(?<minus>[-−–])|(?<plus>\+))?\s*(?<digits>[0-9.,]+(?:[\s'’][0-9][0-9.,]*)*)(?<exponent>[eE][+-]?[0-9]+)?\s*%?(?<minus>-)?\)?$"
    )]
    private static partial Regex Pattern();

    [GeneratedRegex(@"^[1-9][0-9]{0,2}(?<mark>[^0-9])[0-9]{3}(?:\k<mark>[0-9]{3})*$")]
    private static partial Regex Grouped();

    private static double? Read(string digits, string exponent, char mark)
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

        var plain = $"{string.Concat(whole.Where(char.IsAsciiDigit))}.{fraction}{exponent}";
        return
            double.TryParse(plain, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
            && double.IsFinite(value)
            ? value
            : null;
    }
}
