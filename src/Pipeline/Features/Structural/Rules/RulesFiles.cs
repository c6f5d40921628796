namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The blocks are the grid's coefficients, and the variances of the two targets.</summary>
internal static class RulesFiles
{
    public static readonly StageFile<RuleVariancesRow> Variances = new("rules/variances.csv");
    public static readonly StageFile<RuleVariancesRow> Frontiers = new("rules/frontiers.csv");
    public static readonly StageFile<RuleVariationRow> Variations = new("rules/variations.csv");
    public static readonly StageFile<RankedRuleRow> Robust = new("rules/robust.csv");
    public static readonly StageFile<RankedRuleRow> Minimax = new("rules/minimax.csv");
    public static readonly StageFile<BestRuleRow> Best = new("rules/best.csv");
    public static readonly StageFile<WrongModelRow> WrongModel = new("rules/wrong_model.csv");
    public static readonly StageFile<PolishedRuleRow> Polished = new("rules/polished.csv");
    public static readonly StageFile<OptimalPolicyRow> Optimal = new("rules/optimal.csv");
    public static readonly StageFile<ModelParameterRow> Parameters = new("rules/parameters.csv");
    public static readonly StageFile<RuleExperimentRow> Experiments = new("rules/experiments.csv");
    public static readonly StageFile<RuleResponseRow> Responses = new("rules/responses.csv");
}

/// <summary>A rule by its family's name. A family without horizons has -1.</summary>
internal interface IRule
{
    string Rule { get; }

    int Horizon { get; }

    double[] Coefficients { get; }
}

internal enum PolicyRegime
{
    Commitment,
    Discretion,
}

internal sealed record RuleVariancesRow(
    string Model,
    string Rule,
    int Horizon,
    double[] Coefficients,
    string Status,
    double[] Variances
) : IRule;

internal sealed record RuleVariationRow(
    string Varied,
    string Model,
    string Rule,
    int Horizon,
    double[] Coefficients,
    string Status,
    double[] Variances
) : IRule;

internal record RankedRuleRow(
    double Lambda,
    int Rank,
    string Rule,
    int Horizon,
    double[] Coefficients,
    double RelativeLoss,
    double Loss
) : IRule;

internal sealed record BestRuleRow(
    string Model,
    double Lambda,
    int Rank,
    string Rule,
    int Horizon,
    double[] Coefficients,
    double RelativeLoss,
    double Loss
) : RankedRuleRow(Lambda, Rank, Rule, Horizon, Coefficients, RelativeLoss, Loss);

internal sealed record WrongModelRow(double Lambda, string ChosenFor, string TrueModel, double RelativeLoss);

internal sealed record PolishedRuleRow(
    string ChosenFor,
    double Lambda,
    string Rule,
    int Horizon,
    double[] Coefficients,
    double Loss,
    double GridLoss,
    bool OnEdge
) : IRule;

internal sealed record OptimalPolicyRow(
    string Model,
    PolicyRegime Policy,
    double Lambda,
    string Status,
    double[] Variances,
    double Loss
);

internal sealed record ModelParameterRow(string Model, string Parameter, double Value);

internal record RuleExperimentRow(string Experiment, string Model, string Variable, int Step, double Value);

/// <summary>An experiment under one of the compared rules.</summary>
internal sealed record RuleResponseRow(
    string Compared,
    string Experiment,
    string Model,
    string Variable,
    int Step,
    double Value
) : RuleExperimentRow(Experiment, Model, Variable, Step, Value);
