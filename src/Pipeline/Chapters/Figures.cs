namespace EstimationPipeline.Pipeline.Chapters;

/// <summary>Numbers in sentences.</summary>
internal static class Figures
{
    /// <summary>Two decimals, or enough for three digits of the largest value.</summary>
    public static int Decimals(params IEnumerable<double> values) =>
        values.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max() is > 1e-9 and < 0.1 and var size
            ? 2 - (int)Math.Floor(Math.Log10(size))
            : 2;

    public static Phrase Number(double value, int decimals) => Cell.Number(value, decimals).Printed();

    public static Phrase Signed(double value, int decimals) => (value > 0 ? "+" : "") + Number(value, decimals);

    /// <summary>" (0.40 to 2.00)", which names its level if one is given. Nothing if the band has no width.</summary>
    public static Phrase Range(double lower, double upper, int decimals, double? level = null)
    {
        var (low, high) = (Number(lower, decimals), Number(upper, decimals));
        var name = level is null ? "" : Phrase.Of($"{100 * level:0.#}% band ", $"banda de {100 * level:0.#}%: ");
        return low == high ? "" : Phrase.Of($" ({name}{low} to {high})", $" ({name}{low} a {high})");
    }

    /// <summary>"1.20 (0.40 to 2.00) in 2026Q3", for the terminal.</summary>
    public static string Plainly(string period, double value, double lower, double upper)
    {
        var decimals = Decimals(value, lower, upper);
        return $"{Number(value, decimals)}{Range(lower, upper, decimals)} in {period}";
    }

    /// <summary>"1.20% a year".</summary>
    public static Phrase Amount(double value, int decimals, Phrase unit) =>
        Number(value, decimals) + (unit.English is "" or ['%', ..] ? "" : " ") + unit;
}
