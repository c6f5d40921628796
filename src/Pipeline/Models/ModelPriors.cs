using EstimationPipeline.Estimation;
using Microsoft.FSharp.Core;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>Turns the lines of estimated_params into priors, bounds and initial values.</summary>
internal static class ModelPriors
{
    private static readonly (string Keyword, string Name, PriorShape Shape)[] Shapes =
    [
        ("beta_pdf", "beta", PriorShape.Beta),
        ("gamma_pdf", "gamma", PriorShape.Gamma),
        ("normal_pdf", "normal", PriorShape.Normal),
        ("uniform_pdf", "uniform", PriorShape.Uniform),
        ("inv_gamma_pdf", "inverse_gamma", PriorShape.InverseGamma),
        ("inv_gamma1_pdf", "inverse_gamma", PriorShape.InverseGamma),
        ("inv_gamma2_pdf", "inverse_gamma2", PriorShape.InverseGamma2),
        ("weibull_pdf", "weibull", PriorShape.Weibull),
    ];

    public static string NameOf(Prior? prior) =>
        prior is null ? PosteriorFiles.NoPrior : Shapes.First(shape => shape.Shape.Equals(prior.Shape)).Name;

    public static Unknown Unknown(EstimatedParameter line, CalibratedModel model)
    {
        var (estimation, prior) = (model.Spec.Estimation, Prior(line));
        var (least, most) = line.Free.Kind switch
        {
            AssignmentKind.StandardError => (0, double.PositiveInfinity),
            AssignmentKind.Correlation => (-1, 1),
            _ => (double.NegativeInfinity, double.PositiveInfinity),
        };
        var unknown = Unknowns.bounded(
            estimation.PriorTail,
            new Unknown(
                line.Name,
                OptionModule.OfObj(prior!),
                double.MaxNumber(line.Lower, least),
                double.MinNumber(line.Upper, most),
                0
            )
        );
        if (!(unknown.Lower < unknown.Upper))
        {
            throw line.Error(
                $"the bounds of {line.Name} leave it no room{(prior is null ? "" : " within its prior")}. Widen them."
            );
        }

        bool IsInside(double value) => value >= unknown.Lower && value <= unknown.Upper;
        var calibrated = Calibrated(line.Free, model);
        var mean =
            prior is null ? double.NaN
            : double.IsNaN(line.Numbers[0]) ? prior.Mean
            : line.Numbers[0];
        var initial =
            !double.IsNaN(line.Initial) ? line.Initial
            : (estimation.UsesCalibration || prior is null) && IsInside(calibrated) ? calibrated
            : prior is null ? throw line.Error($"{line.Name} has neither a prior nor an initial value. Give it one.")
            : IsInside(mean) ? mean
            : Unknowns.quantile(unknown, 0.5);
        return StartingAt(unknown, initial, line.Error);
    }

    public static Unknown StartingAt(Unknown unknown, double initial, Func<string, InputException> error) =>
        initial >= unknown.Lower && initial <= unknown.Upper && double.IsFinite(initial)
            ? new Unknown(unknown.Name, unknown.Prior, unknown.Lower, unknown.Upper, initial)
            : throw error(
                Invariant(
                    $"{unknown.Name} starts at {initial}, outside the range that its bounds and prior allow, {unknown.Lower:G6} to {unknown.Upper:G6}. Change one or the other."
                )
            );

    /// <summary>Says so where a shifted prior, as Dynare reads it, does not have its stated mean.</summary>
    public static Phrase? Caveat(EstimatedParameter line, Prior? prior) =>
        prior is not null && Math.Abs(prior.Mean - line.Numbers[0]) > 1e-9 * (Math.Abs(prior.Mean) + prior.Scale)
            ? Phrase.Of(
                $"As in Dynare 5.3, the shifted prior of {line.Name} does not have its stated mean of {line.Numbers[0]}: it is a distribution of mean {prior.Mean:G6}, above {prior.Lower}.",
                $"Como no Dynare 5.3, a priori deslocada de {line.Name} não tem a média declarada de {line.Numbers[0]}: é uma distribuição de média {prior.Mean:G6}, acima de {prior.Lower}."
            )
            : null;

    /// <summary>NaN if the file gives no value.</summary>
    private static double Calibrated(FreeParameter free, CalibratedModel model)
    {
        double Deviation(string name) =>
            model.Pair(name, name).Covariance is > 0 and var variance ? Math.Sqrt(variance) : double.NaN;
        return free.Kind == AssignmentKind.Parameter ? model.Values.GetValueOrDefault(free.Name, double.NaN)
            : free.OtherName is not { } other ? Deviation(free.Name)
            : model.Pair(free.Name, other) switch
            {
                { Correlation: { } given } => given,
                { Covariance: 0 } => double.NaN,
                var pair => pair.Covariance / (Deviation(free.Name) * Deviation(other)),
            };
    }

    private static Prior? Prior(EstimatedParameter line)
    {
        if (line.Shape is null)
            return null;
        var (_, name, shape) = Shapes.FirstOrDefault(known => known.Keyword == line.Shape);
        if (shape is null)
        {
            throw line.Error(
                $"unknown prior '{line.Shape}'. {Spelling.Suggest(line.Shape, Shapes.Select(known => known.Keyword))}"
            );
        }

        var (mean, deviation) = (line.Numbers[0], line.Numbers[1]);
        var made = Priors.create(shape, mean, deviation, line.Numbers[2], line.Numbers[3]);
        if (made.IsOk)
            return made.ResultValue;

        var cause = made.ErrorValue switch
        {
            PriorFault.MeanOutsideSupport support => Invariant(
                $"cannot have a mean of {mean}: the mean must lie strictly between {support.lower} and {support.upper}"
            ),
            PriorFault.DeviationTooLarge excess => Invariant(
                $"cannot have a mean of {mean} and a standard deviation of {deviation}: with that mean, the deviation must be under {excess.limit:G4}"
            ),
            { IsDeviationNotPositive: true } => Invariant(
                $"cannot have a standard deviation of {deviation}: it must be above zero"
            ),
            { IsDeviationInfinite: true } => "cannot have an infinite standard deviation: only an inverse gamma can",
            { IsEmptySupport: true } => "needs a finite third parameter, below its fourth",
            { IsStatedTwice: true } =>
                "has both a mean or deviation and its two ends. Leave one pair empty, as in 'uniform_pdf, , , 0, 1'",
            { IsNoFourthParameter: true } => "has no fourth parameter. To limit it, give the parameter bounds",
            _ => "needs a mean and a standard deviation",
        };
        throw line.Error($"the {name.Replace('_', ' ')} prior of {line.Name} {cause}.");
    }
}
