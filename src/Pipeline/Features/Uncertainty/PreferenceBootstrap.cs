using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

internal sealed record BootstrapSettings(int Draws, double Level, int? Block)
{
    public static BootstrapSettings Read(Study study)
    {
        var setting = study["bootstrap"]?.Only("draws", "level", "block");
        return new(
            setting?["draws"]?.Integer(19, 100_000) ?? 199,
            setting?["level"]?.Number(0.5, 0.999) ?? 0.9,
            setting?["block"]?.Integer(1, 1000)
        );
    }

    public (double Lower, double Upper) Interval(double estimate, IEnumerable<double> draws) =>
        Resampling.interval(Level, estimate, [.. draws]).ToValueTuple();
}

internal sealed record BootstrapDraw(Economy Economy, CalibratedRule Rule);

/// <summary>
/// A wild bootstrap that holds the observed states fixed. Each draw flips the signs of blocks of residuals, the
/// equations' and the rule's alike, re-estimates the equations, and recalibrates.
/// </summary>
internal sealed class PreferenceBootstrap(
    PreferenceModel model,
    EstimatedModel estimated,
    BootstrapSettings settings,
    Workers workers
)
{
    private readonly Period first =
        estimated.Fits.Min(fit => fit.Design.Periods[0]) is var start && start < estimated.Periods[0]
            ? start
            : estimated.Periods[0];

    private readonly int block =
        settings.Block > estimated.Periods.Length / 3
            ? throw new InputException(
                $"bootstrap.block: {estimated.Periods.Length} periods hold too few blocks of {settings.Block} for the draws to vary. Use at most {estimated.Periods.Length / 3}."
            )
            : settings.Block ?? Resampling.usualBlock(estimated.Periods.Length);

    public static Evidence Subset(Evidence evidence, int[] rows) =>
        new(
            evidence.Economy,
            [.. rows.Select(row => evidence.States[row])],
            [.. rows.Select(row => evidence.Instrument[row])],
            evidence.Scale,
            evidence.TargetRange
        );

    /// <summary>Draws about <paramref name="estimate"/>, which was calibrated on these rows. A draw without a rule is null.</summary>
    public BootstrapDraw?[] Draws(RandomStream random, int[] rows, CalibratedRule estimate, Preferences[] starts) =>
        workers.Map("bootstrap", settings.Draws, index =>
        {
            var evidence = Subset(Resample(random.Child(index), estimate, rows.Length), rows);
            return
                CalibratedRule.Of(
                    evidence,
                    Calibration.recalibrate(evidence, model.Search.Range, [estimate.Fit.Preferences, .. starts])
                )
                    is { } rule
                ? new BootstrapDraw(evidence.Economy, rule)
                : null;
        });

    /// <summary>
    /// Tests that groups of rows share their preferences. The statistic is n log(pooled / separate sum of squares). Its
    /// draws are made under the pooled estimate, and use the same search as the statistic itself.
    /// </summary>
    public (double Statistic, double PValue) TestEquality(RandomStream random, int[][] groups, Preferences[] starts)
    {
        int[] all = [.. groups.SelectMany(rows => rows)];
        (Candidate Pooled, double Statistic) Compare(Evidence evidence)
        {
            var pooled = Calibration.recalibrate(Subset(evidence, all), model.Search.Range, starts);
            var separate = groups.Sum(rows =>
                rows.Length
                * Calibration
                    .recalibrate(Subset(evidence, rows), model.Search.Range, [pooled.Preferences, .. starts])
                    .Msd
            );
            return (pooled, all.Length * Math.Log(all.Length * pooled.Msd / separate));
        }

        var (common, statistic) = Compare(estimated.Evidence);
        if (CalibratedRule.Of(Subset(estimated.Evidence, all), common) is not { } rule)
            return (double.NaN, double.NaN);
        return (
            statistic,
            Resampling.pValue(
                statistic,
                workers.Map("test of equal preferences", settings.Draws, index =>
                    Compare(Resample(random.Child(index), rule, all.Length)).Statistic
                )
            )
        );
    }

    /// <summary>Residuals are scaled up by √(n / (n - k)), since fitting shrank them.</summary>
    private Evidence Resample(RandomStream random, CalibratedRule rule, int calibratedRows)
    {
        var evidence = estimated.Evidence;
        var signs = Resampling.blockSigns(
            random,
            block,
            estimated.Fits.Select(fit => fit.Design.Periods[^1]).Append(estimated.Periods[^1]).Max() - first + 1
        );
        var designs = estimated.Fits.Select(fit =>
        {
            var inflation = Math.Sqrt(fit.Ols.Rows / (double)fit.Ols.DegreesOfFreedom);
            return fit.Design with
            {
                Response =
                [
                    .. fit.Fitted.Select(
                        (value, row) => value + inflation * signs[fit.Design.Periods[row] - first] * fit.Residuals[row]
                    ),
                ],
            };
        });
        var stretch = Math.Sqrt(calibratedRows / (double)Math.Max(1, calibratedRows - model.Parameters.Length + 1));
        var instrument = evidence
            .States.Select(state => Dense.dot(rule.Coefficients, state))
            .Select(
                (optimal, row) =>
                    optimal + stretch * signs[estimated.Periods[row] - first] * (evidence.Instrument[row] - optimal)
            );
        return new Evidence(
            model.Problem.Build(model.Estimator.Fit([.. designs]).Select(fit => fit.Estimated)),
            evidence.States,
            [.. instrument],
            evidence.Scale,
            evidence.TargetRange
        );
    }
}
