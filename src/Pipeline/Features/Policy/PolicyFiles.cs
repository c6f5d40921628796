using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>The state space and its observations, as the policy stage hands them to later stages.</summary>
internal sealed record PolicyFiles(
    string Instrument,
    string[] LossTerms,
    string[] Shocks,
    Period[] Periods,
    Evidence Evidence
)
{
    public const string ShocksFile = "policy/shocks.csv";

    public Economy Economy => Evidence.Economy;

    public string[] StateNames => [.. Economy.States.Select(PolicyProblem.NameOf)];

    public static PolicyFiles Read(RunFiles files)
    {
        var (transition, loss, observed) = (
            files.Sheet("policy/state_space.csv"),
            files.Sheet("policy/loss.csv"),
            files.Sheet("policy/observed.csv")
        );
        var impact = files.Sheet("policy/shock_impact.csv");
        var economy = new Economy(
            [
                .. transition.Rows.Select(row =>
                    LinearForm.From(ExpressionParser.Parse(row.Fields[0]), LinearForm.Of).Terms[0].Lagged
                ),
            ],
            Matrices.FromRows([.. transition.Rows.Select(row => row.Numbers(1..^1))]),
            [.. transition.Rows.Select(row => row.Numbers(^1..)[0])],
            Matrices.FromRows([.. impact.Rows.Select(row => row.Numbers(1..))]),
            [.. loss.Rows.Select(row => new LossTerm(row.Numbers(1..^1), row.Numbers(^1..)[0]))]
        );
        var evidence = new Evidence(
            economy,
            [.. observed.Rows.Select(row => row.Numbers(1..^1))],
            [.. observed.Rows.Select(row => row.Numbers(^1..)[0])],
            files.Sheet("policy/summary.csv").Value("scale"),
            [
                .. files
                    .Sheet("policy/summary.csv")
                    .Rows.Where(row => row["name"].StartsWith("target_", StringComparison.Ordinal))
                    .Select(row => row.Number("value")),
            ]
        );
        return new PolicyFiles(
            observed.Columns[^1],
            [.. loss.Rows.Select(row => row.Fields[0])],
            impact.Columns[1..],
            [.. observed.Rows.Select(row => row.Period)],
            evidence
        );
    }

    /// <summary>The equations' residuals in the periods that all of them cover; by equation, then period.</summary>
    public double[][] Residuals(RunFiles files) => [.. Shocks.Select(files.Sheet(ShocksFile).Numbers)];

    public void Write(StageContext context)
    {
        string[] columns = [.. StateNames, Instrument];
        context.Write(
            "state_space.csv",
            ["state", .. columns],
            StateNames.Select(
                (name, row) => (object?[])[name, .. Economy.Transition.Row(row).Boxed(), Economy.Control[row]]
            )
        );
        context.Write(
            "shock_impact.csv",
            ["state", .. Shocks],
            StateNames.Select((name, row) => (object?[])[name, .. Economy.ShockImpact.Row(row).Boxed()])
        );
        context.Write(
            "loss.csv",
            ["term", .. columns],
            LossTerms.Zip(Economy.Loss, (name, term) => (object?[])[name, .. term.States.Boxed(), term.Instrument])
        );
        context.Write(
            "observed.csv",
            ["period", .. columns],
            Periods.Select(
                (period, row) => (object?[])[period, .. Evidence.States[row].Boxed(), Evidence.Instrument[row]]
            )
        );
        context.Write(
            "summary.csv",
            ["name", "value"],
            [
                ["states", StateNames.Length],
                ["periods", Periods.Length],
                ["scale", Evidence.Scale],
                .. Evidence.TargetRange.Zip(["target_lower", "target_upper"], (bound, name) =>
                    new object?[] { name, bound }
                ),
            ]
        );
    }
}
