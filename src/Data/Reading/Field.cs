using System.Globalization;

namespace EstimationPipeline.Data.Reading;

/// <summary>A cell. Equal texts share one instance, so each is parsed once and a long table stays small.</summary>
internal sealed class Field(string raw, double? exact = null)
{
    private DateText? date;
    private DateText? season;
    private bool isDateParsed;
    private bool isSeasonParsed;

    public static Field Blank { get; } = new("");

    public string Text { get; } = Clean(raw);

    public bool StartsWithSpace { get; } = raw.StartsWith(' ');

    public bool IsBlank => Text.Length == 0;

    /// <summary>A workbook stored the cell as a date.</summary>
    public bool IsDateCell { get; init; }

    public string Folded => field ??= TextDecoding.Fold(Text);

    public NumberText Number
    {
        get => field ??= exact is { } value ? new NumberText(value, value) : NumberText.Parse(Text);
        private init;
    }

    /// <summary>A number, even one that cannot be read, such as "12 kg", or a small one that was formatted as a date.</summary>
    public bool HoldsNumber =>
        Number.IsNumber
        || (!Number.IsMissing && (Date is null ? NumberText.Resembles(Text) : IsDateCell && Date.Year < 1910));

    public DateText? Date
    {
        get
        {
            if (!isDateParsed)
                (date, isDateParsed) = (DateText.Parse(Text), true);
            return date;
        }
    }

    /// <summary>A month or quarter that is named without its year.</summary>
    public DateText? Season
    {
        get
        {
            if (!isSeasonParsed)
                (season, isSeasonParsed) = (exact is null ? DateText.ParseSeason(Text) : null, true);
            return season;
        }
    }

    public bool IsPlainDate => Date is { LooksNumeric: false };

    public bool IsYear => Date is { Shape: DateShape.Year };

    /// <summary>The same text, which is never taken for a date or a number.</summary>
    public Field AsLabel() =>
        new(Text)
        {
            isDateParsed = true,
            isSeasonParsed = true,
            Number = new(null, null),
        };

    public static Field Of(double value) => new(value.ToString("R", CultureInfo.InvariantCulture), value);

    /// <summary>Whether the cell is a whole number from 1 to <paramref name="largest"/>, as a day or a month is.</summary>
    public bool CountsUpTo(int largest) =>
        int.TryParse(Text, NumberStyles.None, CultureInfo.InvariantCulture, out var count)
        && count >= 1
        && count <= largest;

    public override string ToString() => Text.Length <= 60 ? Text : Text[..60] + "...";

    /// <summary>Removes padding, and the marks with which spreadsheets force text: '0.5 and ="0.5".</summary>
    private static string Clean(string raw) =>
        raw.Replace("\u200B", "", StringComparison.Ordinal).Trim() switch
        {
            ['=', '"', .. var inner, '"'] => inner.Trim(),
            ['\'', .. var inner, '\''] => inner.Trim(),
            ['\'', .. var rest] => rest.Trim(),
            var text => text,
        };
}
