using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Intervals for the preferences and the rule, from draws that re-estimate the equations and recalibrate.</summary>
internal sealed class BootstrapStage : IStage
{
    public string Name => "bootstrap";

    public IReadOnlyList<string> Sections => ["bootstrap"];

    public double Tolerance => Tolerances.Search;

    /// <summary>Each draw's economy and rule, for fan charts; none if the stage is off.</summary>
    public static (Economy Economy, double[] Rule)[] ReadDraws(RunFiles files, Economy estimated) =>
        [
            .. (files.Optional("bootstrap/systems.csv")?.By("draw") ?? []).Select(draw =>
            {
                var (size, rows) = (estimated.States.Length, draw.Select(row => row.Numbers(2..)).ToArray());
                var economy = new Economy(
                    estimated.States,
                    Matrices.FromRows([.. rows.Select(row => row[..size])]),
                    [.. rows.Select(row => row[size])],
                    Matrices.FromRows([.. rows.Select(row => row[(size + 2)..])]),
                    estimated.Loss
                );
                return (economy, rows.Select(row => row[size + 1]).ToArray());
            }),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        var (model, settings) = (new PreferenceModel(study, "[bootstrap]"), BootstrapSettings.Read(study));
        return context =>
        {
            var (estimated, policy, starts) = (
                model.Estimate(VariableTable.Read(context.Files)),
                PolicyFiles.Read(context.Files),
                model.Starts(context.Files)
            );
            var estimate = CalibratedRule.Of(estimated.Evidence, new RuleFit(estimated.Evidence).Score(starts[0]))!;
            var draws = new PreferenceBootstrap(model, estimated, settings, context.Workers)
                .Draws(context.Random, [.. Enumerable.Range(0, estimated.Periods.Length)], estimate, starts)
                .OfType<BootstrapDraw>()
                .ToArray();
            if (draws.Length < settings.Draws)
            {
                context.Warn(
                    Phrase.Of(
                        $"{settings.Draws - draws.Length} of {settings.Draws} bootstrap draws had no stabilising rule, and are left out.",
                        $"{settings.Draws - draws.Length} de {settings.Draws} reamostras não tiveram regra estabilizadora e ficaram de fora."
                    )
                );
            }

            IEnumerable<object?[]> Intervals(string kind, string[] names, Func<CalibratedRule, double[]> values) =>
                names.Select(
                    (name, index) =>
                    {
                        var (lower, upper) = settings.Interval(
                            values(estimate)[index],
                            draws.Select(draw => values(draw.Rule)[index])
                        );
                        return new object?[]
                        {
                            kind,
                            name,
                            values(estimate)[index],
                            lower,
                            upper,
                            settings.Level,
                            draws.Length,
                        };
                    }
                );

            context.Write(
                "intervals.csv",
                ["kind", "name", "estimate", "lower", "upper", "level", "draws"],
                [
                    .. Intervals("preference", model.Parameters, rule => rule.Parameters(model.Problem)),
                    .. Intervals("rule", policy.StateNames, rule => rule.Coefficients),
                ]
            );
            context.Write(
                "draws.csv",
                ["draw", .. model.Parameters, "msd"],
                draws.Select(
                    (draw, index) =>
                        (object?[])[index + 1, .. draw.Rule.Parameters(model.Problem).Boxed(), draw.Rule.Fit.Msd]
                )
            );
            context.Write(
                "systems.csv",
                [
                    "draw",
                    "state",
                    .. policy.StateNames,
                    policy.Instrument,
                    "rule",
                    .. policy.Shocks.Select(name => $"shock({name})"),
                ],
                draws.SelectMany(
                    (draw, index) =>
                        policy.StateNames.Select(
                            (state, row) =>
                                (object?[])
                                    [
                                        index + 1,
                                        state,
                                        .. draw.Economy.Transition.Row(row).Boxed(),
                                        draw.Economy.Control[row],
                                        draw.Rule.Coefficients[row],
                                        .. draw.Economy.ShockImpact.Row(row).Boxed(),
                                    ]
                        )
                )
            );
        };
    }

    public Chapter Describe(Study study, RunFiles files) => UncertaintyChapter.Bootstrap(study, files);

    public IEnumerable<string> Summarise(RunFiles files)
    {
        var rows = files.Sheet("bootstrap/intervals.csv").Where("kind", "preference");
        return rows.Select(row =>
                FormattableString.Invariant(
                    $"  {row["name"], -24} {row.Number("lower"):F4} to {row.Number("upper"):F4}"
                )
            )
            .Prepend(FormattableString.Invariant($"{100 * rows[0].Number("level"):G3}% intervals:"));
    }
}
