using static System.FormattableString;

namespace EstimationPipeline.Data.Reading;

/// <summary>Signs that a series was read correctly but is itself wrong.</summary>
internal static class Suspicions
{
    private const int Window = 6;

    /// <summary>Well under 100, since a value a hundred times too large is compared with its largest neighbour.</summary>
    private const double Factor = 30;

    /// <summary>The first change of scale, as from another unit or a lost decimal mark.</summary>
    public static Notice? Jump(Series series)
    {
        var values = series.Observations.Select(item => Math.Abs(item.Value)).ToArray();
        for (var index = 1; index < values.Length; index++)
        {
            var before = values[Math.Max(0, index - Window)..index];
            var after = values[index..Math.Min(values.Length, index + Window)];
            var (last, now) = (values[index - 1], values[index]);

            // A rate can fall close to zero at any time; only a steady level cannot.
            var wasSteady = before.Length > 2 && before.Max() < 1.5 * before.Min();
            var rises =
                last > 0 && now > Factor * before.Max() && (before.Length > 2 || now > 3 * Factor * before.Max());
            var falls =
                now > 0 && last > Factor * now && (wasSteady || (after.Length > 2 && last > Factor * after.Max()));

            // A mark that slips by one place shows only against a level that hardly moves.
            var slips =
                before.Length == Window
                && before.Max() < 1.25 * before.Min()
                && Math.Max(now / last, last / now) is > 8 and < 12.5;
            if (rises || falls || slips)
            {
                var (from, to) = (series.Observations[index - 1], series.Observations[index]);
                return new Notice(
                    Invariant(
                        $"The series '{series.Name}' jumps from {from.Value:G6} in {from.Period} to {to.Value:G6} in {to.Period}. Check for a change of unit or a lost decimal mark."
                    ),
                    Invariant(
                        $"A série '{series.Name}' salta de {from.Value:G6} em {from.Period} para {to.Value:G6} em {to.Period}. Verifique se mudou a unidade ou se falta a marca decimal."
                    )
                );
            }
        }

        return null;
    }

    /// <summary>A month or quarter that is not over can hold only a partial figure. A year may be a target, set in advance.</summary>
    public static string? Unfinished(Series series, DateOnly today) =>
        series.Frequency != Frequency.Annual && series.Last.LastDay >= today
            ? $"The series '{series.Name}' runs to {series.Last}, which is not over, so its last value may be partial or a forecast."
            : null;

    /// <summary>Names that differ only in case, accents or a spreadsheet's ".0".</summary>
    public static Notice? TwinForecasters(string name, DataColumn panel) =>
        panel
            .Entries.Select(entry => entry.Unit!)
            .Distinct()
            .GroupBy(unit => TextDecoding.Fold(unit is [.. var whole, '.' or ',', '0'] ? whole : unit))
            .FirstOrDefault(spellings => spellings.Count() > 1)
            ?.ToArray()
            is [var first, var second, ..]
            ? new Notice(
                $"The panel '{name}' has forecasters '{first}' and '{second}', who count as two. If they are one, spell them alike.",
                $"O painel '{name}' tem os previsores '{first}' e '{second}', contados como dois. Se forem um só, iguale a grafia."
            )
            : null;
}
