using EstimationPipeline.Policy;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Finds the preferences whose optimal rule best reproduces the instrument.</summary>
internal sealed class CalibrateStage : IStage
{
    private const int SurfaceSteps = 25;

    public string Name => "calibrate";

    public IReadOnlyList<string> Sections => ["calibration"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.OfAll("Preferences", CalibrationFiles.Best),
            KeyResult.Of("Rule", CalibrationFiles.Rule, row => new(row.State, row.Coefficient)),
        ];

    public IReadOnlyList<Correction> Corrections =>
        [
            Correction.OfFile(
                "profile-without-discounting",
                "a discount factor of 1 was taken to have no rule where a constant keeps a root of 1",
                CalibrationFiles.Profile,
                run => run.Files.Read(CalibrationFiles.Profile).Any(row => row.Discount == 1)
            ),
        ];

    public string BuildsOn => "policy";

    public Action<StageContext> Prepare(Study study)
    {
        var plan = CalibrationPlan.Read(study);
        return context => Run(context, plan);
    }

    public IEnumerable<Verdict> Verdicts(Study study, RunFiles files) =>
        new CalibrationChapter(study, files).Verdicts();

    public IEnumerable<Subject> Subjects(Trail trail) => CalibrationTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => new CalibrationChapter(study, files).Write();

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        static string Line(string label, double value) =>
            $"  {label, -24} {Cell.Weight(value).Print(Language.English)}";

        var (best, fit) = (files.Read(CalibrationFiles.Best)[0], files.Read(CalibrationFiles.Fit)[0]);
        return
        [
            "Preferences:",
            Line("discount factor", best.Discount),
            .. files.Read(PolicyFiles.Loss).Zip(best.Weights, (row, weight) => Line($"weight on {row.Term}", weight)),
            .. double.IsNaN(fit.ImplicitTarget) ? [] : new[] { Line("implicit target", fit.ImplicitTarget) },
            Line("mean squared deviation", best.Msd) + Invariant($" (no change: {fit.MsdNoChange:F4})"),
        ];
    }

    private static void Run(StageContext context, CalibrationPlan plan)
    {
        var (model, table) = (PolicyFiles.Read(context.Files), VariableTable.Read(context.Files));
        context.Warn(plan.Warnings);
        var (evidence, objective) = (model.Evidence, new RuleFit(model.Evidence));
        var outcome = plan.Search.Run(context.Workers, context.Random, evidence);
        var best = outcome.Best.Preferences;
        var rule = (double.IsFinite(outcome.Best.Msd) ? OptimalRule.solve(model.Economy, best)?.Value : null)
            ?? throw new AnalysisException(
                "No preferences in the search have a stabilising rule in the estimated economy. Allow lower discount factors, or revise the equations."
            );
        context.Warn(PreferenceSet.Check(PreferenceSet.Calibrated, rule));

        var msd = objective.OfRule(rule.Coefficients);
        var (target, coefficients) = objective.WithTarget(rule.Coefficients);
        context.Write(CalibrationFiles.Best, [new(best.Discount, best.Weights, msd)], model.LossTerms);
        var terms = model.StateNames.Zip(coefficients, (state, value) => new CalibratedRuleRow(state, value));
        context.Write(CalibrationFiles.Rule, terms);
        var covariance = PolicyFiles.ShockCovariance(context.Files);
        context.Write("model.mod", ModWriter.Write(model, coefficients, rule.LargestRoot, best.Discount, covariance));

        var previous = model.Observe(table, LinearForm.Of(model.Instrument).Lag(1));
        var (actual, optimal) = (evidence.Instrument, evidence.Prescribed(coefficients));
        var path = model.Periods.Select((when, t) => new CalibratedPathRow(when, actual[t], optimal[t], previous[t]));
        context.Write(CalibrationFiles.Path, path);

        var (noChange, taylor) = (evidence.MsdOf(previous), TaylorRule.Write(context, model, table, plan.Taylor));
        CalibrationFit fit = new(msd, noChange, taylor, actual.Length, rule.LargestRoot, rule.CheckDifference, target);
        context.Write(CalibrationFiles.Fit, [fit]);

        var surface = Identification.surface(evidence, best, SurfaceSteps);
        context.Write(CalibrationFiles.Surface, surface.Select(CalibratedRow.Of), model.LossTerms);
        CalibrationFiles.WriteSearch(context, model.LossTerms, outcome);
        var check = new CalibrationCheck(model, plan, outcome, surface);
        context.Warn(check.Warnings(fit));
        context.Write(CalibrationFiles.Flat, check.Flat);
        if (plan.Sides.Length > 0)
            context.Write(SideSearch.File, plan.Sides.SelectMany(side => side.Run(context, evidence)), model.LossTerms);
        var solved = SolvedSet.Of(PreferenceSet.Calibrated, best, null, model, coefficients);
        OutcomeNames names = new(model.Variables, model.LossTerms, model.Shocks);
        CalibrationFiles.Outcomes.Write(context, [solved], names, covariance, evidence.Scale);
    }
}
