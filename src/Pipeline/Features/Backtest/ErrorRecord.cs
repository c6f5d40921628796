using EstimationPipeline.Estimation;
using EstimationPipeline.Pipeline.Features.StructuralFamily;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>A model's past forecasts, in quoted units: the bands that their errors imply, and how well each kind of band held.</summary>
internal sealed class ErrorRecord(BacktestRow[] forecasts, double level)
{
    private readonly ILookup<(string Variable, int Horizon), BacktestRow> byHorizon = forecasts.ToLookup(row =>
        (row.Variable, row.Horizon)
    );

    /// <summary>Each forecast with its band from the record, which has only the outcomes as they were <paramref name="known"/> at its origin.</summary>
    public BacktestRow[] WithBands(Dictionary<Period, VariableTable> known, Labels labels) =>
        Array.ConvertAll(forecasts, row =>
        {
            var table = known[row.Origin];
            var errors = Errors(row.Variable, row.Horizon, past =>
                table.Sample.Contains(past.Period)
                    ? labels[row.Variable].Quoted(table.Columns[row.Variable][past.Period - table.Sample.First])
                    : double.NaN
            );
            var spread = ForecastSpreads.ofRecord(row.Horizon, OwnSpread(row.Lower, row.Upper), errors);
            var half = ForecastSpreads.halfWidth(level, spread);
            return row with
            {
                RecordLower = row.Forecast - half,
                RecordUpper = row.Forecast + half,
                RecordScale = spread.Scale,
                RecordDegrees = spread.Degrees,
            };
        });

    public IEnumerable<CoverageRow> Coverage() =>
        from rows in byHorizon
        from band in Enum.GetValues<BandKind>()
        let scored = rows.Select(row => Scored(row, band))
            .Where(own => double.IsFinite(own.Error + own.Spread.Scale))
            .ToArray()
        where scored.Length > 0
        select new CoverageRow(
            rows.Key.Variable,
            rows.Key.Horizon,
            band,
            scored.Length,
            scored.Average(own => own.IsCovered ? 1.0 : 0),
            scored.Average(own => ForecastSpreads.crps(own.Spread, own.Error)),
            -scored.Average(own => own.Error),
            level,
            Units.Quoted
        );

    /// <summary>Today's baseline, from the forecast's files. <paramref name="outcomes"/> gives the study's name for each scored variable of the model.</summary>
    public void WriteToday(Dictionary<string, string> outcomes, Period end, Labels labels, StageContext context)
    {
        var files = context.Files;
        var (ownLevel, completed) = (
            files.Read(ForecastFiles.Bands)[0].Level,
            files.TryRead(ForecastFiles.Unfinished) ?? new([], [])
        );
        var today = (
            from own in ForecastFiles.ReadPaths(files)
            where own.Scenario == Scenario.Baseline && outcomes.ContainsKey(own.Path.Variable)
            let name = own.Path.Variable
            from step in (own.Path with { Variable = outcomes[name] }).In(Units.Quoted, labels).Steps
            let horizon = Period.Parse(step.Period) - end
            let errors = Errors(outcomes[name], horizon, past => past.Outcome)
            // A completed period's band comes from past errors already, and from those of the same point in the period.
            where errors.Length > 0 && !completed.Exists(row => row.Variable == name && $"{row.Period}" == step.Period)
            let spread = ForecastSpreads.ofRecord(
                horizon,
                ForecastSpreads.ofBand(ownLevel, step.Bands[0].Upper - step.Bands[0].Lower),
                errors
            )
            let half = (
                Outer: ForecastSpreads.halfWidth(ownLevel, spread),
                Inner: ForecastSpreads.halfWidth(0.5, spread)
            )
            select (
                Spread: spread,
                Row: new RecordBands.BandRow(
                    name,
                    step.Period,
                    horizon,
                    errors.Length,
                    step.Value,
                    step.Value - half.Outer,
                    step.Value + half.Outer,
                    step.Value - half.Inner,
                    step.Value + half.Inner,
                    Units.Quoted
                )
            )
        ).ToArray();
        context.Write(RecordBands.Bands, today.Select(own => own.Row));
        context.Write(
            RecordBands.Chances,
            from limits in files.Read(ForecastFiles.Chances)
            where limits.Scenario == Scenario.Baseline
            join own in today on (limits.Variable, limits.Period) equals (own.Row.Variable, own.Row.Period)
            let label = labels[outcomes[limits.Variable]]
            let below = ForecastSpreads.probabilityBelow(
                own.Spread,
                label.Convert(limits.Floor, limits.Units, Units.Quoted) - own.Row.Median
            )
            let above = ForecastSpreads.probabilityBelow(
                own.Spread,
                own.Row.Median - label.Convert(limits.Ceiling, limits.Units, Units.Quoted)
            )
            select new RecordBands.RiskRow(limits.Variable, limits.Period, below, above, below + above)
        );
    }

    private ForecastSpread OwnSpread(double lower, double upper) => ForecastSpreads.ofBand(level, upper - lower);

    private double[] Errors(string variable, int horizon, Func<BacktestRow, double> outcome) =>
        [.. byHorizon[(variable, horizon)].Select(past => outcome(past) - past.Forecast).Where(double.IsFinite)];

    private (double Error, ForecastSpread Spread, bool IsCovered) Scored(BacktestRow row, BandKind band) =>
        band == BandKind.Model
            ? (
                row.Outcome - row.Forecast,
                OwnSpread(row.Lower, row.Upper),
                row.Lower <= row.Outcome && row.Outcome <= row.Upper
            )
            : (
                row.Outcome - row.Forecast,
                new(row.RecordScale, row.RecordDegrees),
                row.RecordLower <= row.Outcome && row.Outcome <= row.RecordUpper
            );
}
