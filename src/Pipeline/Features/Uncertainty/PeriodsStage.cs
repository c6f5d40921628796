using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Calibrates named sub-periods and rolling windows in the whole sample's economy, and tests whether preferences differ.</summary>
internal sealed class PeriodsStage : IStage
{
    /// <summary>Rows needed for each free parameter.</summary>
    private const int RowsPerParameter = 4;

    public string Name => "periods";

    public IReadOnlyList<string> Sections => ["periods", "rolling"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results => [new("Preferences by period", "periods/preferences.csv", 2, "estimate")];

    public bool IsOn(Study study) => Sections.Any(section => study[section] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var (model, settings) = (new PreferenceModel(study, "[periods] or [rolling]"), BootstrapSettings.Read(study));
        var named = study
            .Entries("periods")
            .Select(entry => (Name: entry.Key, Bounds: Sample.Bounds(entry.Value)))
            .ToArray();
        var fewest =
            RowsPerParameter
            * Math.Max(2, model.Parameters.Length - (model.Search.Range.Lower < model.Search.Range.Upper ? 1 : 2));
        var rolling = study["rolling"]?.Only("window", "step");
        var (window, step) = (
            rolling?.Required("window").Integer(fewest, 100_000),
            rolling?["step"]?.Integer(1, 100_000) ?? 4
        );
        return context =>
        {
            var (estimated, starts) = (model.Estimate(VariableTable.Read(context.Files)), model.Starts(context.Files));
            var periods = estimated.Periods;
            Calibration.Outcome[] Calibrate(string job, int[][] groups) =>
                context.Workers.Map(job, groups.Length, index =>
                    model.Calibrate(
                        PreferenceBootstrap.Subset(estimated.Evidence, groups[index]),
                        context.Random.Child(job).Child(index)
                    )
                );
            CalibratedRule Rule(int[] rows, Calibration.Outcome outcome) =>
                CalibratedRule.Of(PreferenceBootstrap.Subset(estimated.Evidence, rows), outcome.Best)
                ?? throw new AnalysisException(
                    $"No preferences have a stabilising rule for {periods[rows[0]]} to {periods[rows[^1]]}."
                );

            var spans = named
                .Select(span =>
                    (
                        span.Name,
                        Rows: Enumerable
                            .Range(0, periods.Length)
                            .Where(row => Sample.Holds(span.Bounds, periods[row]))
                            .ToArray()
                    )
                )
                .ToArray();
            var usable = spans.Where(span => span.Rows.Length >= fewest).ToArray();
            var outcomes = Calibrate("periods", [.. usable.Select(span => span.Rows)]);
            var bootstrap = new PreferenceBootstrap(model, estimated, settings, context.Workers);
            List<object?[]> estimates = [];
            foreach (var ((name, rows), outcome) in usable.Zip(outcomes))
            {
                var rule = Rule(rows, outcome);
                var own = Calibration.startsFrom(
                    outcome.Best.Preferences,
                    [.. outcome.Profile.Select(point => point.Preferences)]
                );
                var draws = bootstrap
                    .Draws(context.Random.Child(name), rows, rule, own)
                    .OfType<BootstrapDraw>()
                    .Select(draw => draw.Rule.Parameters(model.Problem))
                    .ToArray();
                foreach (var (index, parameter) in model.Parameters.Index())
                {
                    var (lower, upper) = settings.Interval(
                        rule.Parameters(model.Problem)[index],
                        draws.Select(draw => draw[index])
                    );
                    estimates.Add([
                        name,
                        parameter,
                        rule.Parameters(model.Problem)[index],
                        lower,
                        upper,
                        settings.Level,
                    ]);
                }
            }

            context.Write("preferences.csv", ["name", "parameter", "estimate", "lower", "upper", "level"], estimates);
            context.Write(
                "spans.csv",
                ["name", "first", "last", "n", "status", "msd"],
                spans.Select(span =>
                    Array.IndexOf(usable, span) is var index and >= 0
                        ? new object?[]
                        {
                            span.Name,
                            periods[span.Rows[0]],
                            periods[span.Rows[^1]],
                            span.Rows.Length,
                            "estimated",
                            outcomes[index].Best.Msd,
                        }
                        :
                        [
                            span.Name,
                            span.Rows.Length > 0 ? periods[span.Rows[0]] : null,
                            span.Rows.Length > 0 ? periods[span.Rows[^1]] : null,
                            span.Rows.Length,
                            "too_few_rows",
                            null,
                        ]
                )
            );
            if (
                spans.Except(usable).Select(span => (Phrase)$"{span.Name} ({span.Rows.Length})").ToArray() is
                { Length: > 0 } brief
            )
            {
                context.Warn(
                    Phrase.Of(
                        $"Too few rows to calibrate {Phrase.List(brief)}: a period needs {fewest}.",
                        $"Observações insuficientes para calibrar {Phrase.List(brief)}: um período precisa de {fewest}."
                    )
                );
            }

            var overlaps = usable.SelectMany(span => span.Rows).CountBy(row => row).Any(pair => pair.Value > 1);
            if (overlaps)
            {
                context.Warn(
                    new Phrase(
                        "The named periods overlap, so their equality is not tested.",
                        "Os períodos nomeados se sobrepõem; a igualdade entre eles não é testada."
                    )
                );
            }

            var tests =
                usable.Length > 1 && !overlaps
                    ? new[]
                    {
                        bootstrap.TestEquality(context.Random.Child(0), [.. usable.Select(span => span.Rows)], starts),
                    }
                    : [];
            context.Write(
                "test.csv",
                ["statistic", "p_value", "periods", "draws"],
                tests.Select(test => new object?[] { test.Statistic, test.PValue, usable.Length, settings.Draws })
            );

            if (window > periods.Length)
            {
                throw rolling!.Error(
                    $"too few rows: the window is {window} periods, and only {periods.Length} have a complete state. Shorten it."
                );
            }

            int[][] windows = window is { } length
                ?
                [
                    .. Enumerable
                        .Range(0, (periods.Length - length) / step + 1)
                        .Reverse()
                        .Select(back => Enumerable.Range(periods.Length - length - back * step, length).ToArray()),
                ]
                : [];
            context.Write(
                "rolling.csv",
                ["first", "period", .. model.Parameters, "msd"],
                windows.Zip(Calibrate("rolling windows", windows), (rows, outcome) =>
                    (object?[])
                        [
                            periods[rows[0]],
                            periods[rows[^1]],
                            .. Rule(rows, outcome).Parameters(model.Problem).Boxed(),
                            outcome.Best.Msd,
                        ]
                )
            );
        };
    }

    public Chapter Describe(Study study, RunFiles files) => UncertaintyChapter.Periods(study, files);
}
