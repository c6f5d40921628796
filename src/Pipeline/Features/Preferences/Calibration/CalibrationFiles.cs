using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Preferences and their fit. Those without a stabilising rule have no weights.</summary>
internal sealed record CalibratedRow(double Discount, double[] Weights, double Msd)
{
    public Preferences Preferences => new(Discount, Weights);

    public static CalibratedRow Of(Candidate fit) =>
        new(
            fit.Preferences.Discount,
            [.. fit.Preferences.Weights.Select(weight => double.IsFinite(fit.Msd) ? weight : double.NaN)],
            fit.Msd
        );
}

internal sealed record CalibratedRuleRow(string State, double Coefficient);

internal sealed record CalibratedPathRow(Period Period, double Actual, double Optimal, double NoChange);

internal sealed record CalibrationFit(
    double Msd,
    double MsdNoChange,
    double MsdTaylor,
    int N,
    double LargestRoot,
    double CheckDifference,
    double ImplicitTarget
);

/// <summary>A parameter that is not identified, and the values that fit about as well as the best.</summary>
internal sealed record FlatRow(string Parameter, double Lower, double Upper);

internal sealed record TaylorTermRow(string Term, double? Estimate, double? StdError);

internal sealed record SearchRunRow(
    int Run,
    double Discount,
    double[] Weights,
    double Msd,
    int Generations,
    string Stopped
);

internal sealed record ConvergenceRow(int Run, int Generation, double Msd);

internal static class CalibrationFiles
{
    public static readonly StageFile<CalibratedRow> Best = new("calibrate/preferences.csv", IsTransposed: true);
    public static readonly StageFile<CalibrationFit> Fit = new("calibrate/fit.csv", IsTransposed: true);
    public static readonly StageFile<CalibratedRuleRow> Rule = new("calibrate/rule.csv");
    public static readonly StageFile<CalibratedPathRow> Path = new("calibrate/path.csv");
    public static readonly StageFile<TaylorTermRow> Taylor = new("calibrate/taylor_rule.csv");
    public static readonly StageFile<CalibratedRow> Profile = new("calibrate/profile.csv");
    public static readonly StageFile<CalibratedRow> Surface = new("calibrate/surface.csv");
    public static readonly StageFile<SearchRunRow> Runs = new("calibrate/runs.csv");
    public static readonly StageFile<ConvergenceRow> Convergence = new("calibrate/convergence.csv");
    public static readonly StageFile<FlatRow> Flat = new("calibrate/unidentified.csv");
    public static readonly OutcomeFiles Outcomes = new("calibrate");

    /// <summary>Whether one fit is better than another by more than a search's last digits.</summary>
    public static bool Beats(double msd, double other) => msd < 0.999 * other - 1e-12;

    /// <summary>The profile's best fit, if it beats the search's, which then stopped short.</summary>
    public static double? BetterFit(Study study, RunFiles files)
    {
        var range = CalibrationPlan.Read(study).Search.Range;
        var least = files.Read(Profile).Where(row => range.Holds(row.Discount)).Min(row => (double?)row.Msd);
        return least is { } msd && Beats(msd, files.Read(Best)[0].Msd) ? msd : null;
    }

    /// <summary>The starts for a quick search: the estimate, then its profile and a spread of weights.</summary>
    public static Preferences[] Starts(RunFiles files) =>
        Calibration.startsFrom(
            files.Read(Best)[0].Preferences,
            [.. files.Read(Profile).Select(row => row.Preferences)]
        );

    public static void WriteSearch(StageContext context, string[] terms, Calibration.Outcome outcome)
    {
        List<SearchRunRow> runs = [];
        List<ConvergenceRow> steps = [];
        foreach (var run in outcome.Runs)
        {
            var ((discount, weights, msd), costs) = (CalibratedRow.Of(run.Result), run.Evolution.Costs);
            runs.Add(new(runs.Count + 1, discount, weights, msd, costs.Length - 1, Stopped(run.Evolution.Stopped)));
            steps.AddRange(costs.Select((cost, generation) => new ConvergenceRow(runs.Count, generation, cost)));
        }

        context.Write(Profile, outcome.Profile.Select(CalibratedRow.Of), terms);
        context.Write(Runs, runs, terms);
        context.Write(Convergence, steps);
    }

    private static string Stopped(Genetic.StopReason reason) =>
        reason.IsTime ? "time"
        : reason.IsStall ? "stall"
        : reason.IsTarget ? "target"
        : "generations";
}
