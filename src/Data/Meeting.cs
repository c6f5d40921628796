using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data;

/// <summary>A committee's meeting, by its year and its number in that year.</summary>
internal readonly partial record struct Meeting(int Year, int Number)
{
    /// <summary>Reads 2027-R3 or R3/2027, with any usual separator.</summary>
    public static Meeting? TryParse(string text)
    {
        static int Whole(Group digits) => int.Parse(digits.Value, CultureInfo.InvariantCulture);
        return Pattern().Match(text.Trim()) is { Success: true, Groups: var parts }
            ? new(Whole(parts["year"]), Whole(parts["number"]))
            : null;
    }

    public override string ToString() => $"{Year}-R{Number}";

    [GeneratedRegex(
        @"^(?:(?<year>[12][0-9]{3})[-–/._\s]?[Rr](?<number>0?[1-9]|[1-9][0-9])|[Rr](?<number>0?[1-9]|[1-9][0-9])[-–/._\s](?<year>[12][0-9]{3}))\z"
    )]
    private static partial Regex Pattern();
}
