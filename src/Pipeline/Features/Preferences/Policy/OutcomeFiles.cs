using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal sealed record DeviationRow(string Set, string Name, double StdDev);

internal sealed record ExpectedLossRow(string Set, double Loss);

internal sealed record PolicyResponseRow(string Set, string Shock, string Variable, int Horizon, double Response);

internal sealed record PolicyFrontierRow(
    string Set,
    double FirstWeight,
    double SecondWeight,
    double FirstStdDev,
    double SecondStdDev
);

/// <summary>Preferences, the economy's motion under their policy, and that under the policy of any others.</summary>
internal sealed record SolvedSet(
    string Name,
    Preferences Preferences,
    DecisionRule Motion,
    Func<Preferences, DecisionRule?> Under
)
{
    /// <summary>In a backward-looking economy. With a horizon, the bank counts only that many periods.</summary>
    public static SolvedSet Of(string name, Preferences preferences, int? horizon, PolicyModel model, double[] rule)
    {
        DecisionRule Motion(double[] own) => Outcomes.withLoss(new(model.Economy, own), model.Instrument);
        double[]? Rule(Preferences other) =>
            horizon is { } periods
                ? OptimalRule.solveFinite(model.Economy, other, periods).Coefficients
                : OptimalRule.coefficients(model.Economy, other)?.Value;
        return new(name, preferences, Motion(rule), other => Rule(other) is { } own ? Motion(own) : null);
    }
}

/// <summary>The instrument leads the variables.</summary>
internal sealed record OutcomeNames(string[] Variables, string[] LossTerms, string[] Shocks);

/// <summary>What each set of preferences does to the economy, in the model's units. Two stages write these files.</summary>
internal sealed class OutcomeFiles(string stage)
{
    public const int Periods = 21;

    public static OutcomeFiles Named { get; } = new("policy");

    public StageFile<DeviationRow> Deviations { get; } = new($"{stage}/deviations.csv");

    public StageFile<ExpectedLossRow> Losses { get; } = new($"{stage}/expected_loss.csv");

    public StageFile<PolicyResponseRow> Responses { get; } = new($"{stage}/responses.csv");

    public StageFile<PolicyFrontierRow> Frontier { get; } = new($"{stage}/frontier.csv");

    /// <summary>Each equation's shock is one standard deviation, and the instrument's is one point, 1 / <paramref name="scale"/>.</summary>
    public IStageFile[] All => [Deviations, Losses, Responses, Frontier];

    public void Write(StageContext context, SolvedSet[] sets, OutcomeNames names, double[,] covariance, double scale)
    {
        string[] terms = [.. names.LossTerms.Select((_, index) => Outcomes.lossName(index))];
        double[] Sizes(DecisionRule motion, string[] entries) => Outcomes.deviations(motion, covariance, entries);
        var own = Array.ConvertAll(sets, set => Sizes(set.Motion, [.. terms, .. names.Variables]));
        var deviations =
            from pair in sets.Zip(own)
            from entry in names.LossTerms.Concat(names.Variables).Zip(pair.Second).DistinctBy(entry => entry.First)
            select new DeviationRow(pair.First.Name, entry.First, entry.Second);
        context.Write(Deviations, deviations);
        context.Write(
            Losses,
            sets.Zip(own, (set, sizes) =>
                new ExpectedLossRow(set.Name, Outcomes.loss(set.Preferences.Weights, sizes[..terms.Length]))
            )
        );

        var shocks = names.Shocks.Select((name, index) => (Name: name, Size: Math.Sqrt(covariance[index, index])));
        var responses =
            from set in sets
            from shock in shocks
                .Append((Name: names.Variables[0], Size: 1 / scale))
                .Take(set.Motion.Impact.GetLength(1))
                .Index()
            where shock.Item.Size > 0
            let path = Outcomes.responses(set.Motion, shock.Index, shock.Item.Size, Periods, names.Variables)
            from variable in names.Variables.Index()
            from step in Enumerable.Range(0, Periods)
            select new PolicyResponseRow(set.Name, shock.Item.Name, variable.Item, step, path[step][variable.Index]);
        context.Write(Responses, responses);

        var frontier =
            from set in sets
            from point in Outcomes.alongFrontier(set.Preferences)
            let sizes = set.Under(point) is { } motion ? Sizes(motion, terms) : [double.NaN, double.NaN]
            select new PolicyFrontierRow(set.Name, point.Weights[0], point.Weights[1], sizes[0], sizes[1]);
        context.Write(Frontier, frontier);
    }
}
