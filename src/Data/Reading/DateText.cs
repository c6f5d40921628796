using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

internal enum DateShape
{
    Year,
    Quarter,
    Month,
    Day,

    /// <summary>A year and a number, as in 2001.10 or 200602: a month, or perhaps a quarter.</summary>
    YearAndNumber,

    /// <summary>As in 01/10/2001, where only the column can tell which is the day.</summary>
    DayAndMonth,
}

/// <summary>A date as it was written. For <see cref="DateShape.Day"/>, First is the month and Second the day.</summary>
internal sealed partial record DateText(DateShape Shape, int Year, int First = 1, int Second = 1)
{
    /// <summary>Two-digit years below this are in the 2000s.</summary>
    private const int Pivot = 50;

    private static readonly string[][] MonthNames =
    [
        "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro dezembro".Split(' '),
        "january february march april may june july august september october november december".Split(' '),
        "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre".Split(' '),
    ];

    /// <summary>NOAA's three-month seasons, by their middle months.</summary>
    private static readonly string[] Initials = "djf jfm fma mam amj mjj jja jas aso son ond ndj".Split(' ');

    private static readonly string[] Roman = ["i", "ii", "iii", "iv"];
    private static readonly string[] QuarterWords = ["t", "q", "tri", "trim", "trimestre", "quarter", "qtr"];

    /// <summary>The cell could as well be a plain number.</summary>
    public bool LooksNumeric { get; private init; }

    /// <summary>Written as 2001.1, which may be a first quarter, or a 2001.10 that has lost its zero.</summary>
    public bool HasOneDecimal { get; private init; }

    /// <summary>Excel's count of days.</summary>
    public bool IsSerial { get; private init; }

    /// <summary>Written as 20-01-13, where the year could come first.</summary>
    public bool HasShortYear { get; private init; }

    public TimeOnly Time { get; private init; }

    /// <summary>The same three numbers as year, month and day.</summary>
    public DateText YearFirst => new(DateShape.Day, AnyYear($"{First:00}"), Second, Year % 100);

    /// <summary>Whether both can spell one date, as 2020-01 and Jan-2020 do, or the ECB's 2020-03-31 and 2020Q1.</summary>
    public bool Means(DateText? other) =>
        other?.Year == Year
        && (Shape, other.Shape) switch
        {
            (DateShape.Year, _) or (_, DateShape.Year) => Shape == other.Shape,
            (DateShape.Day, DateShape.Quarter) => (First + 2) / 3 == other.First,
            (DateShape.Day, DateShape.Month or DateShape.YearAndNumber) => First == other.First,
            (_, DateShape.Day) when Shape != DateShape.Day && Shape != DateShape.DayAndMonth => other.Means(this),
            _ => (First, Second) == (other.First, other.Second),
        };

    /// <summary>A month or quarter without a year, such as "fev", "II", "Q3", "M01" or "DJF". It is put in 2000.</summary>
    public static DateText? ParseSeason(string text) =>
        text.Length <= 24
        && text.Any(char.IsLetter)
        && Parse($"{text} 2000") is { Shape: DateShape.Month or DateShape.Quarter, Year: 2000 } season
            ? season
            : null;

    /// <summary>1 to 12 for a month's name or its start, in Portuguese, English or Spanish; else 0.</summary>
    private static int MonthNumber(string folded) =>
        folded.Length < 3
            ? 0
            : MonthNames.Max(names =>
                Array.FindIndex(names, name => name.StartsWith(folded.TrimEnd('.'), StringComparison.Ordinal))
            ) + 1;

    public static DateText? Parse(string text)
    {
        if (text.Length is < 4 or > 45 || !text.Any(char.IsAsciiDigit))
            return null;
        if (text[^1] is '*' or ')' or ']' && Footnote().Match(text) is { Success: true } mark)
        {
            if (Parse(text[..mark.Index]) is not { IsSerial: false } marked)
                return null;
            return marked with { LooksNumeric = marked.LooksNumeric && text[^1] != ']' };
        }

        if (Numeric().Match(text) is { Success: true } number)
        {
            var date = FromNumber(number.Groups["whole"].Value, number.Groups["fraction"].Value);
            return date is null ? null : date with { LooksNumeric = true };
        }

        // The date stands as written: converting the offset would move January into December.
        var clock = Clock().Match(text);
        var folded = Ordinal().Replace(TextDecoding.Fold(clock.Success ? text[..clock.Index] : text), " ");
        if (!Plain().IsMatch(folded))
            return null;
        var words = Word()
            .Matches(folded)
            .Select(match => match.Value)
            .Where(word => word is not ("de" or "do" or "of"))
            .ToArray();
        var parsed = FromWords(words);
        if (parsed is null || !clock.Success)
            return parsed;
        var isTime = TimeOnly.TryParse(clock.Groups["time"].Value, CultureInfo.InvariantCulture, out var time);
        return isTime ? parsed with { Time = time } : null;
    }

    /// <summary>Null if there is no such day.</summary>
    public DateOnly? ToDay(bool dayFirst)
    {
        var (month, day) = Shape == DateShape.DayAndMonth && dayFirst ? (Second, First) : (First, Second);
        return month is >= 1 and <= 12 && day >= 1 && day <= DateTime.DaysInMonth(Year, month)
            ? new DateOnly(Year, month, day)
            : null;
    }

    [GeneratedRegex(@"^(?<whole>[0-9]+)(?:[.,](?<fraction>[0-9]+))?$")]
    private static partial Regex Numeric();

    [GeneratedRegex(
        @"(?:T|,?\s+)(?<time>[0-9]{1,2}:[0-9]{2}(?::[0-9]{2}(?:\.[0-9]{1,7})?)?(?:\s*[AP]M)?)[0-9]*\s*(?:Z|UTC|[+-][0-9]{2}:?(?:[0-9]{2})?)?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Clock();

    [GeneratedRegex(@"(?<=[0-9])(?:\.?[º°ª]|(?:o|st|nd|rd|th)\b)")]
    private static partial Regex Ordinal();

    [GeneratedRegex(@"^[a-z0-9](?:[a-z0-9 ./:_–-]|, )*$")]
    private static partial Regex Plain();

    /// <summary>As in 2020*, 2020 (p) and the World Bank's 2020 [YR2020].</summary>
    [GeneratedRegex(@"\s*(?:\*+|\([a-zA-Z0-9]\)|\[YR[0-9A-Z]+\])$")]
    private static partial Regex Footnote();

    [GeneratedRegex("[a-z]+|[0-9]+")]
    private static partial Regex Word();

    private static int Digits(string word) =>
        word.Length <= 8 && int.TryParse(word, NumberStyles.None, CultureInfo.InvariantCulture, out var value)
            ? value
            : -1;

    private static int FullYear(string word) =>
        word.Length == 4 && Digits(word) is >= 1500 and <= 2200 and var year ? year : 0;

    /// <summary>Simulated data run far into the future, and a letter as in 2450Q1 leaves no doubt that this is a year.</summary>
    private static int LetteredYear(string word) => Period.TryParse(word)?.Year ?? 0;

    private static int AnyYear(string word) =>
        word.Length == 2 && Digits(word) is >= 0 and var year ? year + (year < Pivot ? 2000 : 1900) : FullYear(word);

    private static int Small(string word, int largest) =>
        word.Length <= 2 && Digits(word) is var value && value >= 1 && value <= largest ? value : 0;

    private static DateText? Valid(DateShape shape, int year, int first, int second = 1) =>
        year > 0 && first > 0 && second > 0 ? new(shape, year, first, second) : null;

    private static DateText? FromNumber(string whole, string fraction) =>
        (whole.Length, fraction.TrimEnd('0').Length) switch
        {
            (4, 0) => Valid(DateShape.Year, FullYear(whole), 1),
            (4, _) when Valid(DateShape.YearAndNumber, FullYear(whole), Small(fraction, 12)) is { } date => date with
            {
                HasOneDecimal = fraction.Length == 1,
            },
            (2 or 1, _) => Valid(DateShape.YearAndNumber, FullYear(fraction), Small(whole, 12)),
            (6, 0) => Valid(DateShape.YearAndNumber, FullYear(whole[..4]), Small(whole[4..], 12)),
            (8, 0) => Valid(DateShape.Day, FullYear(whole[..4]), Small(whole[4..6], 12), Small(whole[6..], 31)),

            // Excel's count of days, from 1927 to 2119.
            (5, 0)
                when Digits(whole) is >= 10_000 and <= 80_000 and var serial
                    && DateTime.FromOADate(serial) is var day => new(DateShape.Day, day.Year, day.Month, day.Day)
            {
                IsSerial = true,
            },
            _ => null,
        };

    /// <summary>IBGE dates "nov-dez-jan 2013" by its last month, whose year it gives.</summary>
    private static DateText? MovingQuarter(string first, string last, string year) =>
        MonthNumber(first) > 0 && MonthNumber(last) == (MonthNumber(first) + 1) % 12 + 1
            ? Valid(DateShape.Month, AnyYear(year), MonthNumber(last))
            : null;

    private static DateText? WithShortYear(string a, string b, string c) =>
        Digits(a) >= 0 && Digits(c) >= 0 && (Small(a, 31) > 0 ? Small(b, 31) : Small(b, 12) * Small(c, 31)) > 0
            ? new(DateShape.DayAndMonth, AnyYear(c), Digits(a), Digits(b)) { HasShortYear = true }
            : null;

    private static DateText? FromWords(string[] words) =>
        words switch
        {
            [var a, "y" or "a"] => Valid(DateShape.Year, LetteredYear(a), 1),
            ["yr" or "x", var b] => Valid(DateShape.Year, FullYear(b), 1),
            [var a, var b] => Valid(DateShape.YearAndNumber, FullYear(a), Small(b, 12))
                ?? Valid(DateShape.YearAndNumber, FullYear(b), Small(a, 12))
                ?? Valid(DateShape.Month, AnyYear(b), MonthNumber(a))
                ?? Valid(DateShape.Month, FullYear(a), MonthNumber(b))
                ?? Valid(DateShape.Quarter, FullYear(a), Array.IndexOf(Roman, b) + 1)
                ?? Valid(DateShape.Quarter, FullYear(b), Array.IndexOf(Roman, a) + 1)
                ?? Valid(DateShape.Month, FullYear(b), Array.IndexOf(Initials, a) + 1)
                ?? Valid(DateShape.Month, FullYear(a), Array.IndexOf(Initials, b) + 1),
            [var a, var b, var c] when MonthNumber(a) > 0 && MonthNumber(b) > 0 => MovingQuarter(a, b, c),
            [var a, var b, var c, var d] when b is "a" or "to" || MonthNumber(b) == MonthNumber(a) % 12 + 1 =>
                MovingQuarter(a, c, d),
            [var a, var b, var c] when QuarterWords.Contains(c) => Valid(DateShape.Quarter, FullYear(a), Small(b, 4)),

            // With one digit, M1 is money.
            ["m", { Length: 2 } b, var c] => Valid(DateShape.Month, FullYear(c), Small(b, 12)),
            [var a, var b, var c] when QuarterWords.Contains(b) => Valid(
                DateShape.Quarter,
                AnyYear(c),
                Math.Max(a.Length == 1 ? Small(a, 4) : 0, Array.IndexOf(Roman, a) + 1)
            ) ?? Valid(DateShape.Quarter, Math.Max(AnyYear(a), LetteredYear(a)), Small(c, 4)),
            [var a, var b, var c] when QuarterWords.Contains(a) => Valid(DateShape.Quarter, AnyYear(c), Small(b, 4)),
            [var a, "m", var c] => Valid(DateShape.Month, LetteredYear(a), Small(c, 12)),
            [var a, var b, var c] when FullYear(a) > 0 => Valid(
                DateShape.Day,
                FullYear(a),
                Math.Max(Small(b, 12), MonthNumber(b)),
                Small(c, 31)
            ),
            [{ Length: 2 } a, { Length: 2 } b, { Length: 2 } c] when WithShortYear(a, b, c) is { } date => date,
            [var a, var b, var c] => Valid(DateShape.Day, AnyYear(c), MonthNumber(b), Small(a, 31))
                ?? Valid(DateShape.Day, AnyYear(c), MonthNumber(a), Small(b, 31))
                ?? Valid(DateShape.DayAndMonth, AnyYear(c), Small(a, 31), Small(b, 31)),
            _ => null,
        };
}
