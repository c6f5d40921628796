using EstimationPipeline.Policy;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Intervals for the preferences and the rule, from draws that re-estimate the equations and recalibrate.</summary>
internal sealed class BootstrapStage : IStage
{
    public string Name => "bootstrap";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Bootstrap intervals", UncertaintyFiles.Intervals, row =>
                new($"{Sheet.Format(row.Kind)} {row.Name}", row.Estimate) { Band = (row.Lower, row.Upper) }
            ),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        var (model, settings) = (new PreferenceModel(study, "[bootstrap]"), BootstrapSettings.Read(study));
        return context => Run(context, model, settings);
    }

    public IEnumerable<Verdict> Verdicts(Study study, RunFiles files) => BootstrapChapter.Verdicts(study, files);

    public Chapter Describe(Study study, RunFiles files) => BootstrapChapter.Write(study, files);

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var rows = files.Read(UncertaintyFiles.Intervals).FindAll(row => row.Kind == IntervalKind.Preference);
        return rows.Select(row => Invariant($"  {row.Name, -24} {row.Lower:F4} to {row.Upper:F4}"))
            .Prepend(Invariant($"{100 * rows[0].Level:G3}% intervals:"));
    }

    private static void Run(StageContext context, PreferenceModel model, BootstrapSettings settings)
    {
        var bootstrap = new PreferenceBootstrap(model, VariableTable.Read(context.Files), settings, context.Workers);
        var (policy, starts) = (bootstrap.Estimated, CalibrationFiles.Starts(context.Files));
        var estimate = CalibratedRule.Of(policy.Evidence, new RuleFit(policy.Evidence).Score(starts[0])).Value;
        var draws = bootstrap.Draws(context.Random, [.. Enumerable.Range(0, policy.Periods.Length)], estimate, starts);
        if (settings.Draws - draws.Length is > 0 and var lost)
        {
            context.Warn(
                Phrase.Of(
                    $"{lost} of {settings.Draws} bootstrap draws had no stabilising rule, and are left out.",
                    $"{lost} de {settings.Draws} reamostras não tiveram regra estabilizadora e ficaram de fora."
                )
            );
        }

        IEnumerable<IntervalRow> Rows(IntervalKind kind, string[] names, Func<CalibratedRule, double[]> values) =>
            names.Zip(settings.Intervals(estimate, draws, values), (name, value) =>
                new IntervalRow(kind, name, value.Estimate, value.Lower, value.Upper, settings.Level, draws.Length)
            );

        var preferences = Rows(IntervalKind.Preference, model.Keys, rule => rule.Parameters);
        var coefficients = Rows(IntervalKind.Rule, policy.StateNames, rule => rule.Coefficients);
        context.Write(UncertaintyFiles.Intervals, [.. preferences, .. coefficients]);
        UncertaintyFiles.WriteDraws(context, policy, model.Keys, draws);
    }
}
