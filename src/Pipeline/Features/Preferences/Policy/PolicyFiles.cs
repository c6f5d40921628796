using EstimationPipeline.Policy;
using Microsoft.FSharp.Collections;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal sealed record StateMeaningRow(string Variable, int Lag);

internal sealed record StateRow(string State, double[] Values);

internal sealed record LossRow(string Term, double[] Values);

internal sealed record ShockRow(string Shock, double[] Values);

internal sealed record PolicySummary(int States, int Periods, double Scale, double? TargetLower, double? TargetUpper);

internal sealed record NamedRuleRow(string Set, string State, double Coefficient);

internal sealed record NamedSetRow(
    string Set,
    double Discount,
    double[] Weights,
    double Msd,
    double LargestRoot,
    double CheckDifference
);

internal static class PolicyFiles
{
    public static readonly StageFile<StateMeaningRow> States = new("policy/states.csv");
    public static readonly StageFile<StateRow> Transition = new("policy/state_space.csv");
    public static readonly StageFile<StateRow> Impact = new("policy/shock_impact.csv");
    public static readonly StageFile<LossRow> Loss = new("policy/loss.csv");
    public static readonly StageFile<VariableRow> Observed = new("policy/observed.csv");
    public static readonly StageFile<VariableRow> Shocks = new("policy/shocks.csv");
    public static readonly StageFile<ShockRow> Covariance = new("policy/shock_covariance.csv");
    public static readonly StageFile<PolicySummary> Summary = new("policy/summary.csv", IsTransposed: true);
    public static readonly StageFile<NamedRuleRow> Rules = new("policy/rules.csv");
    public static readonly StageFile<NamedSetRow> Sets = new("policy/preferences.csv");

    public static PolicyModel Read(RunFiles files)
    {
        var (transition, impact, loss) = (files.Read(Transition), files.Read(Impact), files.Read(Loss));
        var (observed, summary) = (files.Read(Observed), files.Read(Summary)[0]);

        // `verify` meets runs of the first release, which has no file of states.
        var states = files.TryRead(States)?.Select(row => new Lagged(row.Variable, row.Lag))
            ?? transition.Select(row =>
                LinearForm.From(ExpressionParser.Parse(row.State), LinearForm.Of).Terms[0].Lagged
            );
        var economy = Economy.OfRows(
            [.. states],
            transition.Select(row => row.Values),
            impact.Select(row => row.Values),
            loss.Select(row => row.Values)
        );
        double[] range = summary is { TargetLower: { } lower, TargetUpper: { } upper } ? [lower, upper] : [];
        var evidence = Evidence.OfRows(economy, [.. observed.Select(row => row.Values)], summary.Scale, range);
        string[] terms = [.. loss.Select(row => row.Term)];
        return new(observed.Names[^1], terms, impact.Names, [.. observed.Select(row => row.Period)], evidence);
    }

    /// <summary>A run of the first release has only the shocks themselves.</summary>
    public static double[,] ShockCovariance(RunFiles files) =>
        files.TryRead(Covariance) is { } rows
            ? Numerics.Dense.ofColumns([.. rows.Select(row => row.Values)]).ToArray()
            : Estimation.Systems.errorCovariance(ArrayModule.Transpose(files.Read(Shocks).Select(row => row.Values)));

    public static void Write(StageContext context, PolicyModel model)
    {
        var (economy, evidence, states) = (model.Economy, model.Evidence, model.StateNames);
        context.Write(States, economy.States.Select(state => new StateMeaningRow(state.Variable, state.Lag)));
        context.Write(Transition, states.Zip(economy.Rows, (name, row) => new StateRow(name, row)), model.Inputs);
        context.Write(Impact, states.Zip(economy.Impacts, (name, row) => new StateRow(name, row)), model.Shocks);
        context.Write(Loss, model.LossTerms.Zip(economy.LossRows, (name, row) => new LossRow(name, row)), model.Inputs);
        var observed = model.Periods.Zip(evidence.Rows, (period, row) => new VariableRow(period, row));
        context.Write(Observed, observed, model.Inputs);
        var (lower, upper) = evidence.TargetRange is [var low, var high] ? (low, high) : default((double?, double?));
        context.Write(Summary, [new(states.Length, model.Periods.Length, evidence.Scale, lower, upper)]);
    }
}
