using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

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

    /// <summary>The interval of each of a rule's values.</summary>
    public IEnumerable<(double Estimate, double Lower, double Upper)> Intervals(
        CalibratedRule estimate,
        CalibratedRule[] draws,
        Func<CalibratedRule, double[]> values
    ) =>
        from value in values(estimate).Index()
        let bounds = Resampling.interval(Level, value.Item, [.. draws.Select(draw => values(draw)[value.Index])])
        select (value.Item, bounds.Item1, bounds.Item2);
}

/// <summary>Joins the wild bootstrap to the study's estimator. Each draw holds the observed states fixed, and re-estimates the equations.</summary>
internal sealed class PreferenceBootstrap
{
    private readonly PreferenceModel model;
    private readonly FittedEquation[] fits;
    private readonly Replication replication;
    private readonly int block;

    public PreferenceBootstrap(PreferenceModel model, VariableTable table, BootstrapSettings settings, Workers workers)
    {
        (this.model, fits) = (model, model.Estimator.Fit(table));
        Estimated = model.Problem.Observe([.. fits.Select(fit => fit.Estimated)], table);
        replication = new Replication(workers, settings.Draws, model.Search.Range, Resample);
        var rows = Estimated.Periods.Length;
        block =
            settings.Block > rows / 3
                ? throw new InputException(
                    $"bootstrap.block: {rows} periods hold too few blocks of {settings.Block} for the draws to vary. Use at most {rows / 3}."
                )
                : settings.Block ?? Resampling.usualBlock(rows);
    }

    public PolicyModel Estimated { get; }

    /// <summary>Draws about <paramref name="estimate"/>, which was calibrated on these rows. Those without a rule are left out.</summary>
    public CalibratedRule[] Draws(RandomStream random, int[] rows, CalibratedRule estimate, Preferences[] starts) =>
        PreferenceInference.draws(replication, random, rows, estimate, starts);

    public (double Statistic, double PValue) TestEquality(RandomStream random, int[][] groups, Preferences[] starts)
    {
        var (statistic, draws) = PreferenceInference.equality(replication, random, Estimated.Evidence, groups, starts);
        return (statistic, Resampling.pValue(statistic, draws));
    }

    private Evidence Resample(RandomStream random, CalibratedRule rule, int calibratedRows)
    {
        static int[] Times(Period[] periods) => [.. periods.Select(period => period.Ordinal)];

        var evidence = Estimated.Evidence;
        var (optimal, departures) = (evidence.Prescribed(rule.Coefficients), evidence.Departures(rule.Coefficients));
        Resampling.Fit decisions = new(
            Times(Estimated.Periods),
            optimal,
            departures,
            calibratedRows,
            rule.Parameters.Length - 1
        );
        static Resampling.Fit Of(FittedEquation fit) =>
            new(Times(fit.Design.Periods), fit.Fitted, fit.Residuals, fit.Ols.Rows, fit.Ols.Coefficients.Length);
        var drawn = Resampling.wild(random, block, [decisions, .. fits.Select(Of)]);
        var designs = fits.Zip(drawn.Skip(1), (fit, response) => fit.Design with { Response = response });
        var economy = model.Problem.Build(model.Estimator.Fit([.. designs]).Select(fit => fit.Estimated));
        return new Evidence(economy, evidence.States, drawn[0], evidence.Scale, evidence.TargetRange);
    }
}
