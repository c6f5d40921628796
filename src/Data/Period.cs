using System.Globalization;

namespace EstimationPipeline.Data;

/// <summary>Each value is the number of periods in a year, so a finer frequency compares as greater.</summary>
internal enum Frequency
{
    Annual = 1,
    Quarterly = 4,
    Monthly = 12,
    Daily = 365,
}

/// <summary>A year, quarter, month or day. Consecutive periods have consecutive ordinals.</summary>
internal readonly record struct Period(Frequency Frequency, int Ordinal) : IComparable<Period>
{
    public int Year => Frequency == Frequency.Daily ? FirstDay.Year : Ordinal / (int)Frequency;

    /// <summary>The quarter or month, from 1.</summary>
    public int Season => Ordinal % (int)Frequency + 1;

    public bool IsYearEnd => Season == (int)Frequency;

    public DateOnly FirstDay =>
        Frequency == Frequency.Daily
            ? DateOnly.FromDayNumber(Ordinal)
            : new DateOnly(Year, (Season - 1) * 12 / (int)Frequency + 1, 1);

    public DateOnly LastDay => Frequency == Frequency.Daily ? FirstDay : (this + 1).FirstDay.AddDays(-1);

    /// <summary>The period's start in years, for a time axis.</summary>
    public double Time =>
        Frequency == Frequency.Daily ? Year + (FirstDay.DayOfYear - 1) / 366.0 : Ordinal / (double)(int)Frequency;

    public static Period operator +(Period period, int steps) => period with { Ordinal = period.Ordinal + steps };

    public static Period operator -(Period period, int steps) => period + -steps;

    public static int operator -(Period later, Period earlier) => later.Ordinal - earlier.Ordinal;

    public static bool operator <(Period left, Period right) => left.Ordinal < right.Ordinal;

    public static bool operator >(Period left, Period right) => left.Ordinal > right.Ordinal;

    public static bool operator <=(Period left, Period right) => left.Ordinal <= right.Ordinal;

    public static bool operator >=(Period left, Period right) => left.Ordinal >= right.Ordinal;

    public static Period Of(Frequency frequency, int year, int season) =>
        new(frequency, year * (int)frequency + season - 1);

    public static Period Of(DateOnly day) => new(Frequency.Daily, day.DayNumber);

    public static Period Containing(DateOnly day, Frequency frequency) =>
        frequency == Frequency.Daily
            ? new Period(frequency, day.DayNumber)
            : Of(frequency, day.Year, (day.Month - 1) * (int)frequency / 12 + 1);

    /// <summary>Reads 2010, 2010Q2, 2010T2, 2010-Q2, 2010-06 or 2010-06-30.</summary>
    public static Period? TryParse(ReadOnlySpan<char> text)
    {
        text = text.Trim();
        if (text.Length < 4 || Digits(text[..4]) is not (>= 1000 and <= 2999 and var year))
            return null;

        return text[4..] switch
        {
            [] => Of(Frequency.Annual, year, 1),
            ['Q' or 'q' or 'T', >= '1' and <= '4'] or ['-', 'Q' or 'q', >= '1' and <= '4'] => Of(
                Frequency.Quarterly,
                year,
                text[^1] - '0'
            ),
            ['-', _, _] when Digits(text[5..]) is >= 1 and <= 12 and var month => Of(Frequency.Monthly, year, month),
            _ when DateOnly.TryParseExact(
                    text,
                    "yyyy-MM-dd",
                    CultureInfo.InvariantCulture,
                    DateTimeStyles.None,
                    out var day
                ) => Containing(day, Frequency.Daily),
            _ => null,
        };
    }

    public static Period Parse(string text) => TryParse(text) ?? throw new InputException($"'{text}' is not a period.");

    public int CompareTo(Period other) => Ordinal.CompareTo(other.Ordinal);

    public override string ToString() =>
        Frequency switch
        {
            Frequency.Annual => $"{Year}",
            Frequency.Quarterly => $"{Year}Q{Season}",
            Frequency.Monthly => $"{Year}-{Season:00}",
            _ => FirstDay.ToString("O", CultureInfo.InvariantCulture),
        };

    private static int Digits(ReadOnlySpan<char> text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : -1;
}

internal static class FrequencyNames
{
    public static string Name(this Frequency frequency) => frequency.ToString().ToLowerInvariant();

    public static IReadOnlyDictionary<string, Frequency> ByName { get; } =
        Enum.GetValues<Frequency>().ToDictionary(Name);
}
