using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Writes the smoothed variables and shocks: at the central point, with bands that mix the draws.</summary>
internal static class SmoothedPaths
{
    public static void Write(SolvedDraws draws, StageContext context)
    {
        var (model, data, central) = (draws.Model, draws.Data, draws.Central.Smoothed);
        var all = context.Workers.Map("smoothing", draws.All.Length, index => draws.All[index].Smoothed);
        SmoothedRow[] Rows(
            string[] names,
            Converter<Smoothed, double[,]> means,
            Converter<Smoothed, double[,]> deviations,
            double[,]? filtered
        )
        {
            var (lower, upper) = Fans.band(
                context.Workers,
                model.Requests.Level,
                Array.ConvertAll(all, means),
                Array.ConvertAll(all, deviations)
            );
            SmoothedRow Row(string name, int period, int entry) =>
                new(
                    name,
                    data.Label(period),
                    filtered?[period, entry] ?? double.NaN,
                    means(central)[period, entry],
                    deviations(central)[period, entry],
                    lower[period, entry],
                    upper[period, entry]
                );
            return
            [
                .. names.SelectMany(
                    (name, entry) => Enumerable.Range(0, data.Periods).Select(period => Row(name, period, entry))
                ),
            ];
        }

        var states = Rows(model.Variables, own => own.Variables, own => own.Deviations, central.Filtered);
        context.Write(States, states);
        context.Write(
            Shocks,
            from row in Rows(model.Shocks, own => own.Shocks, own => own.ShockDeviations, null)
            select new SmoothedShockRow(row.Variable, row.Period, row.Smoothed, row.StdDev, row.Lower, row.Upper)
        );
        var unbounded = states.Where(row => double.IsInfinity(row.StdDev) && row.Period != data.Label(0));
        if (unbounded.Select(row => (Phrase)row.Variable).Distinct().ToArray() is [_, ..] unknown)
        {
            context.Warn(
                Phrase.Of(
                    $"The data do not fix the level of {Phrase.List(unknown)}, which has a unit root. Its smoothed values and forecasts are arbitrary, and have no band.",
                    $"Os dados não fixam o nível de {Phrase.List(unknown)}, que tem raiz unitária. Seus valores suavizados e previsões são arbitrários e não têm banda."
                )
            );
        }
    }
}
