using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal enum IntervalKind
{
    Preference,
    Rule,
}

internal enum SpanStatus
{
    Estimated,
    TooFewRows,
}

internal sealed record IntervalRow(
    IntervalKind Kind,
    string Name,
    double Estimate,
    double Lower,
    double Upper,
    double Level,
    int Draws
);

internal sealed record DrawRow(int Draw, double[] Parameters, double Msd);

internal sealed record DrawnStateRow(int Draw, string State, double[] Transition, double Rule, double[] Impact);

internal sealed record SpanRow(string Name, Period? First, Period? Last, int N, SpanStatus Status, double? Msd);

internal sealed record SpanEstimateRow(
    string Name,
    string Parameter,
    double Estimate,
    double Lower,
    double Upper,
    double Level
);

internal sealed record SpanTestRow(double Statistic, double PValue, int Periods, int Draws);

internal sealed record RollingRow(Period First, Period Period, double[] Parameters, double Msd);

internal sealed record VariantRow(string Variant, string Name, double Value);

/// <summary>A variant and the baseline on the rows that both have.</summary>
internal sealed record SharedRowsRow(string Variant, int N, double Msd, double BaselineMsd);

internal static class UncertaintyFiles
{
    public static readonly StageFile<IntervalRow> Intervals = new("bootstrap/intervals.csv");
    public static readonly StageFile<DrawRow> Draws = new("bootstrap/draws.csv");
    public static readonly StageFile<DrawnStateRow> Systems = new("bootstrap/systems.csv");
    public static readonly StageFile<SpanRow> Spans = new("periods/spans.csv");
    public static readonly StageFile<SpanEstimateRow> SpanEstimates = new("periods/preferences.csv");
    public static readonly StageFile<SpanTestRow> SpanTest = new("periods/test.csv");
    public static readonly StageFile<RollingRow> Rolling = new("periods/rolling.csv");
    public static readonly StageFile<VariantRow> Variants = new("variants/preferences.csv");
    public static readonly StageFile<SharedRowsRow> SharedRows = new("variants/same_rows.csv");

    /// <summary>Each draw's economy and rule; none if the bootstrap is off.</summary>
    public static ClosedLoop[] ReadDraws(RunFiles files, Economy estimated) =>
        [
            .. from row in files.TryRead(Systems) ?? Enumerable.Empty<DrawnStateRow>()
            group row by row.Draw into draw
            let rows = draw.Select(row => row.Transition)
            let economy = Economy.OfRows(estimated.States, rows, draw.Select(row => row.Impact), estimated.LossRows)
            select new ClosedLoop(economy, [.. draw.Select(row => row.Rule)]),
        ];

    public static void WriteDraws(StageContext context, PolicyModel model, string[] keys, CalibratedRule[] draws)
    {
        List<DrawRow> parameters = [];
        List<DrawnStateRow> states = [];
        foreach (var draw in draws)
        {
            parameters.Add(new(parameters.Count + 1, draw.Parameters, draw.Fit.Msd));
            var (rows, impacts) = (draw.Economy.Rows, draw.Economy.Impacts);
            foreach (var (place, name) in model.StateNames.Index())
                states.Add(new(parameters.Count, name, rows[place], draw.Coefficients[place], impacts[place]));
        }

        context.Write(Draws, parameters, keys);
        context.Write(Systems, states, model.Inputs, model.Shocks.Select(name => $"shock({name})"));
    }
}
