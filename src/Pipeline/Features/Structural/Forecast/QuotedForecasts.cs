using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>A run's forecasts in quoted units, with the bands and chances from its backtest where it has them.</summary>
internal sealed class QuotedForecasts(Labels labels, RunFiles files)
{
    private readonly Dictionary<(string Scenario, string Variable), ForecastPath> paths = ReadPaths(files)
        .ToDictionary(item => (item.Scenario, item.Path.Variable), item => item.Path);

    public Rows<RecordBands.BandRow> Record { get; } = files.TryRead(RecordBands.Bands) ?? new([], []);

    public static int Decimals(ForecastStep[] steps) =>
        Figures.Decimals(steps.SelectMany(step => new[] { step.Bands[0].Lower, step.Bands[0].Upper }));

    /// <summary>In the units of its file.</summary>
    public ForecastPath Stored(string scenario, string name) => paths[(scenario, name)];

    public ForecastPath Path(string scenario, string name) => Stored(scenario, name).In(Units.Quoted, labels);

    public bool HasRecord(string scenario, string name) =>
        scenario == Scenario.Baseline && Record.Exists(row => row.Variable == name);

    /// <summary>With its bands from the backtest's errors, wherever it has those.</summary>
    public ForecastPath Banded(string scenario, string name)
    {
        ForecastStep Widened(ForecastStep step) =>
            Record.Find(row => (row.Variable, row.Period) == (name, step.Period)) is { } row
                ? step with
                {
                    Bands =
                    [
                        new(files.Read(Bands)[0].Level, row.Lower, row.Upper),
                        new(0.5, row.LowerQuartile, row.UpperQuartile),
                    ],
                }
                : step;
        var path = Path(scenario, name);
        return HasRecord(scenario, name) ? path with { Steps = Array.ConvertAll(path.Steps, Widened) } : path;
    }

    /// <summary>Null if only the model gives this chance.</summary>
    public RecordBands.RiskRow? FromRecord(ChanceRow row) =>
        files
            .TryRead(RecordBands.Chances)
            ?.Find(own =>
                row.Scenario == Scenario.Baseline && (own.Variable, own.Period) == (row.Variable, row.Period)
            );

    public ChanceRow Preferred(ChanceRow row) =>
        FromRecord(row) is { } own ? row with { Below = own.Below, Above = own.Above, Outside = own.Outside } : row;

    public Phrase RecordRemark(string scenario, string name) =>
        HasRecord(scenario, name)
            ? new Phrase(
                " This allows for the model's past errors.",
                " Isto leva em conta os erros passados do modelo."
            )
            : "";
}
