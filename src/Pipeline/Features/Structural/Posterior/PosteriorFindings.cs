using static EstimationPipeline.Pipeline.Models.PosteriorFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The verdicts on an estimation, with whatever undermines the estimates before the estimates themselves.</summary>
internal sealed class PosteriorFindings(
    IReadOnlyList<ParameterRow> parameters,
    FitRow fit,
    IReadOnlyList<ModeRow> modes,
    ReusedRow? reused = null
)
{
    private const double RHatLimit = ModelEstimate.RHatLimit;

    /// <summary>With fewer effective draws, R-hat and the ends of an interval are themselves unreliable.</summary>
    private const int FewestEffective = 100;

    /// <summary>A mode within this many log points of the best is a rival.</summary>
    private const double RivalGap = 5;

    public bool IsBayesian => parameters.Any(row => row.Prior != NoPrior);

    /// <summary>What a reader must know before using any estimate.</summary>
    public IEnumerable<Verdict> Verdicts =>
        Spikes()
            .Concat(NotConverged())
            .Concat(Confounded())
            .Select((text, index) => new Verdict($"model {index}", text));

    public IEnumerable<Phrase> Others =>
        [.. Borrowed(), .. Converged(), .. Uninformed(), .. OnBounds(), .. Rivals(), Fit()];

    private bool HasConverged => parameters.All(row => row is { Rhat: < RHatLimit, Ess: >= FewestEffective });

    private double LargestRHat => parameters.Max(row => row.Rhat);

    private double FewestDraws => parameters.Min(row => row.Ess);

    public static PosteriorFindings Read(RunFiles files) =>
        new(
            files.Read(PosteriorFiles.Parameters),
            files.Read(PosteriorFiles.Fit)[0],
            files.Read(Modes),
            files.TryRead(Reused)?[0]
        );

    private static Phrase Names(IEnumerable<ParameterRow> rows) => Phrase.List(rows.Select(row => row.Parameter));

    private IEnumerable<Phrase> Borrowed() =>
        reused is null
            ? []
            :
            [
                Phrase.Of(
                    $"The model was not estimated again. Its estimates and their fit are those of the run {reused.Run}, on the data from {reused.First} to {reused.Last}.",
                    $"O modelo não foi reestimado. Suas estimativas e seu ajuste são os da execução {reused.Run}, com os dados de {reused.First} a {reused.Last}."
                ),
            ];

    private IEnumerable<Phrase> Spikes() =>
        from row in parameters
        where !double.IsNaN(row.Spike)
        select Phrase.Of(
            $"The likelihood grows without limit as {row.Parameter} nears {Bound(row.Spike)}, so any mode is only local, and means, intervals and the marginal likelihood are not defined. The usual cause is a unit root with a diffuse start that reaches the data only through this parameter. Give it a root just under 1, or keep the parameter away from that value.",
            $"A verossimilhança cresce sem limite quando {row.Parameter} se aproxima de {Bound(row.Spike)}; qualquer moda é apenas local, e médias, intervalos e verossimilhança marginal não estão definidos. A causa usual é uma raiz unitária com início difuso que só chega aos dados por esse parâmetro. Use uma raiz pouco menor que 1, ou afaste o parâmetro desse valor."
        );

    private IEnumerable<Phrase> NotConverged()
    {
        if (fit.Chains == 0 || HasConverged)
            yield break;
        var apart = parameters.Where(row => row.Rhat >= RHatLimit).ToArray();
        var cause =
            apart.Length > 0
                ? Phrase.Of(
                    $"split R-hat is {RHatLimit} or more for {Names(apart)} (up to {LargestRHat:F2})",
                    $"o R-hat dividido é de {RHatLimit} ou mais para {Names(apart)} (até {LargestRHat:F2})"
                )
                : Phrase.Of(
                    $"the draws are worth fewer than {FewestEffective} independent ones for {Names(parameters.Where(row => !(row.Ess >= FewestEffective)))}",
                    $"as amostras valem menos de {FewestEffective} independentes para {Names(parameters.Where(row => !(row.Ess >= FewestEffective)))}"
                );
        yield return Phrase.Of(
            $"The chains have not converged: {cause}. Do not rely on the means, the intervals or the marginal likelihood until a run with more draws does.",
            $"As cadeias não convergiram: {cause}. Não confie nas médias, nos intervalos nem na verossimilhança marginal até que uma execução com mais amostras convirja."
        );
    }

    private IEnumerable<Phrase> Converged() =>
        fit.Chains > 0 && HasConverged
            ?
            [
                Phrase.Of(
                    $"The chains have converged: split R-hat is at most {LargestRHat:F3}, and every parameter has at least {FewestDraws:F0} effective draws.",
                    $"As cadeias convergiram: o R-hat dividido é no máximo {LargestRHat:F3}, e cada parâmetro tem ao menos {FewestDraws:F0} amostras efetivas."
                ),
            ]
            : [];

    private IEnumerable<Phrase> Confounded() =>
        parameters
            .Where(row => row.Group is not null)
            .GroupBy(row => row.Group)
            .Select(group =>
                Phrase.Of(
                    $"The data cannot tell {Names(group)} apart: they can move together without changing the likelihood, so they are not identified separately. ",
                    $"Os dados não distinguem {Names(group)}: eles podem variar juntos sem alterar a verossimilhança, e não são identificados separadamente. "
                )
                + (
                    IsBayesian
                        ? new Phrase("Only the priors separate them.", "Só as prioris os separam.")
                        : new Phrase("Fix one of them.", "Fixe um deles.")
                )
            );

    private IEnumerable<Phrase> Uninformed()
    {
        var rows = parameters.Where(row => row.Uninformed).ToArray();
        if (rows.Length == 0)
            yield break;
        yield return IsBayesian
            ? Phrase.Of(
                $"The data say next to nothing about {Names(rows)}: the posterior is the prior.",
                $"Os dados quase nada dizem sobre {Names(rows)}: a posteriori é a priori."
            )
            : Phrase.Of(
                $"The likelihood hardly depends on {Names(rows)}: any such estimate is not identified.",
                $"A verossimilhança quase não depende de {Names(rows)}: tais estimativas não são identificadas."
            );
    }

    private IEnumerable<Phrase> OnBounds()
    {
        static Phrase Side(ParameterRow row) =>
            row.Position == Position.LowerBound
                ? Phrase.Of($"lower, {Bound(row.LowerBound)}", $"inferior, {Bound(row.LowerBound)}")
                : Phrase.Of($"upper, {Bound(row.UpperBound)}", $"superior, {Bound(row.UpperBound)}");
        var bound = parameters
            .Where(row => row is { Position: Position.LowerBound or Position.UpperBound, Uninformed: false })
            .Select(row => Phrase.Of($"{row.Parameter} ({Side(row)})"))
            .ToArray();
        if (bound.Length > 0)
        {
            yield return Phrase.Of(
                $"The mode is on a bound for {Phrase.List(bound)}. There the bound sets the estimate, and the data may prefer a value that it rules out.",
                $"A moda está em um limite para {Phrase.List(bound)}. Aí é o limite que fixa a estimativa, e os dados podem preferir um valor que ele exclui."
            );
        }

        if (parameters.Where(row => row.Position == Position.Edge).ToArray() is [_, ..] edge)
        {
            yield return Phrase.Of(
                $"The mode is on the edge of the region where the model has a unique stable solution and a likelihood: a small change in {Names(edge)} leaves it.",
                $"A moda está na borda da região em que o modelo tem solução estável única e verossimilhança: uma pequena mudança em {Names(edge)} sai dela."
            );
        }
    }

    private static double Bound(double value) =>
        Sheet.ParseNumber(Phrase.Of($"{Math.Round(value, 8):G4}").English)!.Value;

    private IEnumerable<Phrase> Rivals()
    {
        if (modes is [var best, var next, ..] && best.LogPosterior - next.LogPosterior is < RivalGap and var gap)
        {
            static double Distance(ParameterRow row, double rival) =>
                Math.Abs(rival - row.Mode)
                / (row.StdDev > 0 ? row.StdDev : Math.Abs(rival) + Math.Abs(row.Mode) + 1e-9);
            Phrase against = new("against", "contra");
            var differences = parameters
                .Zip(next.Values, (row, rival) => (Row: row, Rival: rival))
                .OrderByDescending(pair => Distance(pair.Row, pair.Rival))
                .Take(3)
                .Select(pair => Phrase.Of($"{pair.Row.Parameter} ({pair.Rival:G3} {against} {pair.Row.Mode:G3})"));
            yield return Phrase.Of(
                $"A rival mode lies only {gap:F2} log points below the best. It differs most in {Phrase.List(differences)}.",
                $"Uma moda rival fica só {gap:F2} pontos de log abaixo da melhor. Ela difere mais em {Phrase.List(differences)}."
            );
        }

        if (fit.Climbs > 1 && modes[0].Climbs == 1)
        {
            yield return Phrase.Of(
                $"Only one of {fit.Climbs} searches reached the best mode, so a higher one may exist. Another seed searches elsewhere.",
                $"Só uma de {fit.Climbs} buscas chegou à melhor moda, e pode haver outra mais alta. Outra semente busca em outros lugares."
            );
        }
    }

    private Phrase Fit()
    {
        var place =
            parameters.Count == 0 ? new Phrase("At the calibrated values", "Nos valores calibrados")
            : fit.Climbs == 0
                ? new Phrase("At the given values, with no search for a mode,", "Nos valores dados, sem busca da moda,")
            : IsBayesian ? new Phrase("At the mode", "Na moda")
            : new Phrase("At its maximum", "No máximo,");
        if (!IsBayesian)
        {
            return Phrase.Of(
                $"{place} the log likelihood is {fit.LogLikelihoodMode:F3}.",
                $"{place} o log da verossimilhança é {fit.LogLikelihoodMode:F3}."
            );
        }

        var marginal =
            double.IsFinite(fit.LogMarginal)
                ? Phrase.Of(
                    $"The log marginal likelihood is {fit.LogMarginal:F2}, with a simulation error of {fit.LogMarginalError:F2}.",
                    $"O log da verossimilhança marginal é {fit.LogMarginal:F2}, com erro de simulação de {fit.LogMarginalError:F2}."
                )
            : double.IsFinite(fit.LogMarginalLaplace)
                ? Phrase.Of(
                    $"Laplace's approximation to the log marginal likelihood is {fit.LogMarginalLaplace:F2}.",
                    $"A aproximação de Laplace ao log da verossimilhança marginal é {fit.LogMarginalLaplace:F2}."
                )
            : new Phrase(
                "That point is not a smooth peak of the posterior, so Laplace's approximation is not given.",
                "Esse ponto não é um pico suave da posteriori, e por isso a aproximação de Laplace não é dada."
            );
        return Phrase.Of(
            $"{place} the log posterior is {fit.LogPosteriorMode:F3}. {marginal}",
            $"{place} o log da posteriori é {fit.LogPosteriorMode:F3}. {marginal}"
        );
    }
}
