using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Warnings of formulas that can be computed, but are probably not what was meant. Each is null if all is well.</summary>
internal static class FormulaWarnings
{
    /// <summary>Values beyond a series' ends may be NaN. One that moves in rare steps, as a yearly target does, has no seasons.</summary>
    public static Phrase? Seasons(Phrase subject, IEnumerable<double> values, Frequency frequency) =>
        frequency is Frequency.Monthly or Frequency.Quarterly
        && values.Where(double.IsFinite).ToArray() is var known
        && known.Distinct().Count() > 2
        && 3 * known.Zip(known.Skip(1)).Count(pair => pair.First != pair.Second) > known.Length
        && Seasonal.plainShare((int)frequency, known)?.Value is { } share
            ? Phrase.Of(
                $"{subject} is plainly seasonal: the seasons explain {100 * share:F0}% of its movement within the year, and will pass for dynamics. Adjust it with stl(...) or deseason(...).",
                $"{subject} é claramente sazonal: as estações explicam {100 * share:F0}% do movimento dentro do ano, e passarão por dinâmica. Ajuste com stl(...) ou deseason(...)."
            )
            : null;

    /// <summary>1.600 is one thousand six hundred in Portuguese.</summary>
    public static Phrase? Smoothing(string variable, double smoothing, Frequency frequency) =>
        frequency switch
        {
            Frequency.Quarterly => 1600,
            Frequency.Monthly => 129_600,
            Frequency.Annual => 100,
            _ => 0,
        }
            is var usual
        && smoothing <= usual / (frequency == Frequency.Annual ? 100.0 : 500)
            ? Phrase.Of(
                $"{variable}: a smoothing of {smoothing} leaves almost no cycle; {usual} is usual at this frequency. A point in a number is a decimal point, so write thousands without one.",
                $"{variable}: uma suavização de {smoothing} quase não deixa ciclo; o usual nesta frequência é {usual}. O ponto em um número é decimal; escreva milhares sem ele."
            )
            : null;

    /// <summary><paramref name="gross"/> is one plus a rate, whose log or power is taken. Few rates are usually 20% a period.</summary>
    public static Phrase? GrossRate(string variable, Signal gross) =>
        Typical(gross.Data.Select(datum => datum.Value - 1)) is > 0.2 and var size
            ? Phrase.Of(
                $"{variable} adds 1 to values of about {size:G3}, which reads them as rates of {100 * size:F0}%. If they are in percent, divide them by 100, as in log(1 + x / 100).",
                $"{variable} soma 1 a valores de cerca de {size:G3}, lendo-os como taxas de {100 * size:F0}%. Se estão em porcentagem, divida-os por 100, como em log(1 + x / 100)."
            )
            : null;

    /// <summary>A sum of a rate that is a fraction and a term so much larger that it must be in percent.</summary>
    public static Phrase? MixedUnits(string text, LinearForm form, VariableTable table, Labels labels)
    {
        var parts = (
            from term in form.Terms
            let name = term.Lagged.Variable
            where table.Columns.ContainsKey(name) && term.Weight != 0
            select (Name: name, labels[name].Scale, Weight: Math.Abs(term.Weight), Size: Typical(table.Columns[name]))
        ).ToArray();
        return (
            from fraction in parts
            from percent in parts
            where fraction.Scale is Scale.Fraction or Scale.LogPercent && percent.Scale == Scale.None
            where percent.Size > 10 * fraction.Size && percent.Size > 0.2 && 15 * percent.Weight > fraction.Weight
            where table.Columns[percent.Name].Distinct().Count() > 3
            select Phrase.Of(
                $"{text} mixes percent with fractions: {percent.Name} is about {percent.Size:G3}, while {fraction.Name} is a fraction of about {fraction.Size:G2}. Put both in the same units, by dividing {percent.Name} by 100.",
                $"{text} mistura porcentagem com frações: {percent.Name} vale cerca de {percent.Size:G3}, e {fraction.Name} é uma fração de cerca de {fraction.Size:G2}. Ponha ambos na mesma unidade, dividindo {percent.Name} por 100."
            )
        ).FirstOrDefault();
    }

    private static double Typical(IEnumerable<double> values) =>
        values.Where(double.IsFinite).Select(Math.Abs).Median();
}
