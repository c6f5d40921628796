using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Forecasts from past origins. At each, the series are cut off first, and everything is then computed afresh.</summary>
internal sealed class BacktestStage : IStage
{
    public string Name => "backtest";

    public IReadOnlyList<string> Sections => ["backtest"];

    public double Tolerance => Tolerances.Search;

    public Action<StageContext> Prepare(Study study)
    {
        var model = new PreferenceModel(study, "[backtest]");
        var labels = new Labels(study, model.Definitions);
        var setting = study["backtest"]!.Only("first", "horizon", "step", "window", "announced");
        var frequency = Sample.Bounds(study.Required("sample", "[backtest]")).First.Frequency;
        var first = setting.Required("first").Period(frequency);
        var (horizon, step, window) = (
            setting["horizon"]?.Integer(1, 400) ?? 4,
            setting["step"]?.Integer(1, 1000) ?? 1,
            setting["window"]?.Integer(2, 100_000)
        );
        var announced = setting["announced"]
            ?.Items()
            .Select(item => item.Choice([.. study.Entries("series").Select(entry => entry.Key)]))
            .ToArray()
            ?? [];
        return context =>
        {
            var (series, final) = (IngestStage.ReadSeries(context.Files), VariableTable.Read(context.Files));
            var origins = final
                .Sample.Periods.SkipLast(1)
                .Where(origin => origin >= first && (origin - first) % step == 0)
                .ToArray();
            if (origins.Length == 0)
            {
                throw setting
                    .Required("first")
                    .Error($"no origin falls before the sample's end, {final.Sample.Last}. Choose an earlier one.");
            }

            var random = context.Random;
            var paths = context.Workers.Map("forecast origins", origins.Length, index =>
            {
                var origin = origins[index];
                var start =
                    window is { } length && origin - length >= final.Sample.First
                        ? origin - length + 1
                        : final.Sample.First;
                return Forecast(
                    model,
                    KnownAt(origin, series, announced),
                    new Sample(start, origin),
                    horizon,
                    random.Child(origin.Ordinal)
                );
            });

            var rows = origins
                .Zip(paths)
                .SelectMany(pair =>
                    pair.Second.SelectMany(path =>
                        Enumerable
                            .Range(1, Math.Min(horizon, final.Sample.Last - pair.First))
                            .Select(ahead =>
                                (
                                    Origin: pair.First,
                                    path.Name,
                                    Ahead: ahead,
                                    Forecast: labels[path.Name].Natural(path.Values[ahead]),
                                    NoChange: labels[path.Name].Natural(path.Values[0]),
                                    Outcome: labels[path.Name]
                                        .Natural(final.Columns[path.Name][pair.First + ahead - final.Sample.First])
                                )
                            )
                    )
                )
                .ToArray();
            context.Write(
                "forecasts.csv",
                ["origin", "variable", "horizon", "period", "forecast", "no_change", "outcome"],
                rows.Select(row =>
                    new object?[]
                    {
                        row.Origin,
                        row.Name,
                        row.Ahead,
                        row.Origin + row.Ahead,
                        row.Forecast,
                        row.NoChange,
                        row.Outcome,
                    }
                )
            );
            context.Write(
                "scores.csv",
                ["variable", "horizon", "n", "rmse", "rmse_no_change", "ratio", "p_value"],
                rows.Where(row => double.IsFinite(row.Outcome))
                    .GroupBy(row => (row.Name, row.Ahead))
                    .Select(group =>
                    {
                        double[] own = [.. group.Select(row => row.Forecast - row.Outcome)],
                            naive = [.. group.Select(row => row.NoChange - row.Outcome)];
                        var root = Math.Sqrt(own.Length);
                        return new object?[]
                        {
                            group.Key.Name,
                            group.Key.Ahead,
                            own.Length,
                            Dense.norm(own) / root,
                            Dense.norm(naive) / root,
                            Dense.norm(own) / Dense.norm(naive),
                            Diagnostics.equalAccuracy(group.Key.Ahead, own, naive).PValue,
                        };
                    })
            );
            if (paths.Count(path => path.Length == 0) is > 0 and var failed)
            {
                context.Warn(
                    Phrase.Of(
                        $"{failed} of {origins.Length} forecast origins had no stabilising rule, and are left out.",
                        $"{failed} de {origins.Length} origens de previsão não tiveram regra estabilizadora e ficaram de fora."
                    )
                );
            }
        };
    }

    public Chapter Describe(Study study, RunFiles files) => BacktestChapter.Write(study, files);

    /// <summary>A value is known once its period ends; that of an announced series, such as a target, once it begins.</summary>
    private static Dictionary<string, Series> KnownAt(
        Period origin,
        Dictionary<string, Series> series,
        string[] announced
    ) =>
        series
            .Values.Select(item =>
            {
                var known = item.Observations.Count(value =>
                    (announced.Contains(item.Name) ? value.Period.FirstDay : value.Period.LastDay) <= origin.LastDay
                );
                return item with
                {
                    Observations = [.. item.Observations.Take(known)],
                    NextDay =
                        item.Frequency == Frequency.Daily && known < item.Observations.Count
                            ? item.Observations[known].Period
                            : null,
                };
            })
            .Where(item => item.Observations.Count > 0)
            .ToDictionary(item => item.Name);

    private static (string Name, double[] Values)[] Forecast(
        PreferenceModel model,
        Dictionary<string, Series> known,
        Sample sample,
        int horizon,
        RandomStream random
    )
    {
        try
        {
            var (_, periods, evidence) = model.Estimate(
                new VariableEvaluator(model.Definitions, known, sample).CheckedTable()
            );
            if (periods[^1] != sample.Last)
            {
                throw new InputException(
                    $"the state is known only up to {periods[^1]}. If a series is set in advance, list it under backtest.announced; and use no leads."
                );
            }

            return CalibratedRule.Of(evidence, model.Calibrate(evidence, random).Best) is { } rule
                ?
                [
                    .. ProjectStage.Variables(
                        evidence.Economy,
                        model.Problem.Instrument,
                        Projection.simulate(
                            evidence.Economy,
                            rule.Coefficients,
                            evidence.States[^1],
                            [evidence.Instrument[^1]],
                            [],
                            horizon
                        )
                    ),
                ]
                : [];
        }
        catch (InputException fault)
        {
            throw new InputException($"at the forecast origin {sample.Last}: {fault.Message}");
        }
    }
}
