using System.Globalization;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>A dummy: 1 in one period (2002Q4), a span (2020Q2:2020Q4, or 2020Q2: onwards) or a season (Q1, M12).</summary>
internal sealed record Indicator(string Label, Func<Period, bool> IsOn)
{
    private const string Prefix = "dummy(";

    public string Term => $"{Prefix}{Label})";

    /// <summary>The lag of a variable named dummy is not one.</summary>
    public static bool IsTerm(string term) =>
        term.StartsWith(Prefix, StringComparison.Ordinal) && term[Prefix.Length] is 'Q' or 'M' or '1' or '2';

    /// <summary>The mean of a dummy's term in the far future: a season's share of the year, 1 for an open span, or 0.</summary>
    public static double LongRunMean(string term) =>
        term[Prefix.Length..^1] switch
        {
            ['Q', ..] => 1.0 / 4,
            ['M', ..] => 1.0 / 12,
            [.., ':'] => 1,
            _ => 0,
        };

    public static Indicator Parse(string text, Frequency frequency)
    {
        text = text.Trim();
        var letter = frequency == Frequency.Quarterly ? 'Q' : 'M';
        if (
            text.StartsWith(letter)
            && int.TryParse(text[1..], NumberStyles.None, CultureInfo.InvariantCulture, out var season)
            && season >= 1
            && season <= (int)frequency
        )
        {
            return new Indicator(text, period => period.Season == season);
        }

        var parts = text.Split(':');
        if (parts.Length <= 2 && Period.TryParse(parts[0]) is { } first && first.Frequency == frequency)
        {
            if (parts[^1].Length == 0)
                return new Indicator($"{first}:", period => period >= first);
            if (Period.TryParse(parts[^1]) is { } last && last.Frequency == frequency && last >= first)
            {
                return new Indicator(last == first ? $"{first}" : $"{first}:{last}", period =>
                    period >= first && period <= last
                );
            }
        }

        var example = Period.Of(frequency, 2008, (int)frequency);
        throw new ExpressionException(
            $"'{text}' is not a {frequency.Name()} dummy. Give a period ({example}), a span ({example}:{example + 2}) or a season ({letter}1)."
        );
    }
}
