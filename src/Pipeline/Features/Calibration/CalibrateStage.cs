using System.Diagnostics;
using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Finds the preferences whose optimal rule best reproduces the instrument.</summary>
internal sealed class CalibrateStage : IStage
{
    private const int SurfaceSteps = 25;

    public string Name => "calibrate";

    public IReadOnlyList<string> Sections => ["calibration"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            new("Preferences", "calibrate/preferences.csv", 1, "value"),
            new("Rule", "calibrate/rule.csv", 1, "coefficient"),
        ];

    public static Func<double> StartTimer()
    {
        var watch = Stopwatch.StartNew();
        return () => watch.Elapsed.TotalSeconds;
    }

    public Action<StageContext> Prepare(Study study)
    {
        // The loss reaches this stage through the policy files, so named preferences can change without a rerun.
        var terms = study.Fresh().Required("policy", "[calibration]").Required("loss").Items().Count;
        var search = CalibrationSettings.Read(study["calibration"]!, terms);
        var taylorTerms = study["calibration"]!["taylor"] is { } stated
            ? NamedForm.ReadAll(stated.SomeItems(), new Definitions(study))
            : null;
        return context =>
        {
            var model = PolicyFiles.Read(context.Files);
            var outcome = Calibration.calibrate(context.Workers, context.Random, StartTimer, model.Evidence, search);
            var best = outcome.Best.Preferences;
            var rule = (double.IsFinite(outcome.Best.Msd) ? OptimalRule.solve(model.Economy, best)?.Value : null)
                ?? throw new AnalysisException(
                    "No preferences in the search have a stabilising rule in the estimated economy. Allow lower discount factors, or revise the equations."
                );
            PolicyStage.Check(context, PreferenceSet.Calibrated, rule);

            var fit = new RuleFit(model.Evidence);
            var (msd, (target, coefficients)) = (fit.OfRule(rule.Coefficients), fit.WithTarget(rule.Coefficients));
            context.Write(
                "preferences.csv",
                ["name", "value"],
                [
                    ["discount", best.Discount],
                    .. model.LossTerms.Zip(best.Weights, (term, weight) => new object?[] { term, weight }),
                    ["msd", msd],
                ]
            );
            context.Write(
                "rule.csv",
                ["state", "coefficient"],
                model.StateNames.Zip(coefficients, (state, coefficient) => new object?[] { state, coefficient })
            );
            context.Write(
                "model.mod",
                Dynare.ModWriter.Write(
                    model,
                    coefficients,
                    rule.LargestRoot,
                    best.Discount,
                    Systems.errorCovariance(model.Residuals(context.Files))
                )
            );

            var table = VariableTable.Read(context.Files);
            var (noChange, taylor) = (
                WritePath(context, model, table, coefficients),
                WriteTaylorRule(context, model, table, taylorTerms)
            );
            context.Write(
                "fit.csv",
                ["name", "value"],
                [
                    ["msd", msd],
                    ["msd_no_change", noChange],
                    ["msd_taylor", taylor],
                    ["n", model.Periods.Length],
                    ["largest_root", rule.LargestRoot],
                    ["check_difference", rule.CheckDifference],
                    [StateSpace.ImplicitTarget, target],
                ]
            );
            var surface = Identification.surface(model.Evidence, best, SurfaceSteps);
            WriteSearch(context, model, outcome, surface);
            foreach (
                var warning in new CalibrationCheck(model, search.Range, outcome, surface).Warnings(
                    target,
                    noChange,
                    taylor
                )
            )
            {
                context.Warn(warning);
            }
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => CalibrationTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => CalibrationChapter.Write(study, files);

    public IEnumerable<string> Summarise(RunFiles files)
    {
        var rows = files.Sheet("calibrate/preferences.csv").Rows;
        string Line(string label, Row row) =>
            $"  {label, -24} {Cell.Weight(row.Number("value")).Print(Language.English)}";
        return
        [
            "Preferences:",
            Line("discount factor", rows[0]),
            .. rows[1..^1].Select(row => Line($"weight on {row["name"]}", row)),
            .. files
                .Sheet("calibrate/fit.csv")
                .Where("name", StateSpace.ImplicitTarget)
                .Where(row => row["value"].Length > 0)
                .Select(row => Line("implicit target", row)),
            Line("mean squared deviation", rows[^1])
                + Invariant($" (no change: {files.Sheet("calibrate/fit.csv").Value("msd_no_change"):F4})"),
        ];
    }

    private static double[] Observed(PolicyFiles model, VariableTable table, LinearForm form) =>
        table.Evaluate(form).AsSpan(model.Periods[0] - table.Sample.First, model.Periods.Length).ToArray();

    /// <summary>Returns the msd of no change.</summary>
    private static double WritePath(StageContext context, PolicyFiles model, VariableTable table, double[] rule)
    {
        var (actual, previous) = (
            model.Evidence.Instrument,
            Observed(model, table, LinearForm.Of(model.Instrument).Lag(1))
        );
        context.Write(
            "path.csv",
            ["period", "actual", "optimal", "no_change"],
            model.Periods.Select(
                (period, row) =>
                    new object?[]
                    {
                        period,
                        actual[row],
                        Numerics.Dense.dot(rule, model.Evidence.States[row]),
                        previous[row],
                    }
            )
        );
        return actual
            .Zip(previous, (now, before) => Math.Pow(model.Evidence.Scale * (now - before), 2))
            .Where(double.IsFinite)
            .Average();
    }

    /// <summary>By default, on a constant, the lagged instrument and the variables in the loss. Returns its msd, or NaN if it cannot be fitted.</summary>
    private static double WriteTaylorRule(
        StageContext context,
        PolicyFiles model,
        VariableTable table,
        NamedForm[]? stated
    )
    {
        var goals = model
            .Economy.States.Where(
                (state, index) =>
                    !StateSpace.isConstant(state) && model.Economy.Loss.Any(term => term.States[index] != 0)
            )
            .Select(state => new Lagged(state.Variable, state.Lag));
        var terms = stated
            ??
            [
                new(Definitions.Intercept, LinearForm.Of(1)),
                .. goals
                    .Prepend(new Lagged(model.Instrument, 1))
                    .Distinct()
                    .Select(goal => new NamedForm($"{goal}", LinearForm.Of(goal.Variable).Lag(goal.Lag))),
            ];
        var columns = terms
            .Select(term => Observed(model, table, term.Form))
            .Append(model.Evidence.Instrument)
            .ToArray();
        var rows = Enumerable
            .Range(0, model.Periods.Length)
            .Where(row => columns.All(column => double.IsFinite(column[row])))
            .ToArray();
        columns = [.. columns.Select(column => rows.Select(row => column[row]).ToArray())];
        var fit = (LeastSquares.fit(columns[..^1], columns[^1]) as RegressionOutcome.Fitted)?.fit;
        context.Write(
            "taylor_rule.csv",
            ["term", "estimate", "std_error"],
            terms.Select(
                (term, column) => new object?[] { term.Name, fit?.Coefficients[column], fit?.StandardError(column) }
            )
        );
        return Math.Pow(model.Evidence.Scale, 2) * fit?.ResidualSquares / fit?.Rows ?? double.NaN;
    }

    private static void WriteSearch(
        StageContext context,
        PolicyFiles model,
        Calibration.Outcome outcome,
        Candidate[] surface
    )
    {
        static object?[] Fields(Candidate candidate) =>
            [
                candidate.Preferences.Discount,
                .. candidate
                    .Preferences.Weights.Select(weight => double.IsFinite(candidate.Msd) ? weight : double.NaN)
                    .Boxed(),
                candidate.Msd,
            ];

        string[] columns = ["discount", .. model.LossTerms, "msd"];
        context.Write("profile.csv", columns, outcome.Profile.Select(Fields));
        context.Write("surface.csv", columns, surface.Select(Fields));
        context.Write(
            "runs.csv",
            ["run", .. columns, "generations", "stopped"],
            outcome.Runs.Select(
                (run, index) =>
                    (object?[])
                        [
                            index + 1,
                            .. Fields(run.Result),
                            run.Evolution.Costs.Length - 1,
                            run.Evolution.Stopped switch
                            {
                                { IsTime: true } => "time",
                                { IsStall: true } => "stall",
                                { IsTarget: true } => "target",
                                _ => "generations",
                            },
                        ]
            )
        );
        context.Write(
            "convergence.csv",
            ["run", "generation", "msd"],
            outcome.Runs.SelectMany(
                (run, index) =>
                    run.Evolution.Costs.Select((cost, generation) => new object?[] { index + 1, generation, cost })
            )
        );
    }
}
