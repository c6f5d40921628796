using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Warnings that the best-fitting preferences are not the only ones that fit, or fit poorly.</summary>
internal sealed class CalibrationCheck(
    PolicyFiles model,
    DiscountRange range,
    Calibration.Outcome outcome,
    Candidate[] surface
)
{
    /// <summary>A weight that can move this far, at no real cost in fit, says little.</summary>
    private const double WideWeights = 0.4;

    private readonly Candidate best = outcome.Best;
    private readonly Candidate[] profile =
    [
        .. outcome.Profile.Where(point =>
            point.Preferences.Discount >= range.Lower && point.Preferences.Discount <= range.Upper
        ),
    ];

    public IEnumerable<Phrase> Warnings(double target, double noChange, double taylor) =>
        [.. Benchmarks(noChange, taylor), .. Search(), .. Bounds(target), .. TinyWeights(), .. Flatness(), .. Rivals()];

    private IEnumerable<Phrase> Benchmarks(double noChange, double taylor)
    {
        foreach (
            var (name, msd) in new[]
            {
                (new Phrase("assuming no change", "supor que nada muda"), noChange),
                (new Phrase("a Taylor rule fitted by OLS", "uma regra de Taylor ajustada por MQO"), taylor),
            }.Where(rival => rival.Item2 <= best.Msd)
        )
        {
            yield return Phrase.Of(
                $"The calibrated rule (msd {best.Msd:F3}) fits no better than {name} ({msd:F3}), so the data give little support to these preferences.",
                $"A regra calibrada (DQM {best.Msd:F3}) não se ajusta melhor do que {name} ({msd:F3}); os dados dão pouco apoio a essas preferências."
            );
        }
    }

    private IEnumerable<Phrase> Search()
    {
        if (profile.MinBy(point => point.Msd) is { } rival && rival.Msd < 0.999 * best.Msd - 1e-12)
        {
            yield return Phrase.Of(
                $"The search stopped at msd {best.Msd:F4}, but the profile reaches {rival.Msd:F4} at a discount factor of {rival.Preferences.Discount:F4}. The method \"islands\" searches more thoroughly.",
                $"A busca parou em DQM {best.Msd:F4}, mas o perfil chega a {rival.Msd:F4} com fator de desconto {rival.Preferences.Discount:F4}. O método \"islands\" faz uma busca mais completa."
            );
        }

        if (outcome.Runs.Any(run => run.Evolution.Stopped.IsTime))
        {
            yield return new Phrase(
                "The time limit ended the search, so another run may give other results.",
                "O limite de tempo encerrou a busca; outra execução pode dar outros resultados."
            );
        }
    }

    private IEnumerable<Phrase> Bounds(double target)
    {
        var discount = best.Preferences.Discount;
        if (
            range.Lower < range.Upper
            && (
                discount - range.Lower < 1e-4 * (1 - range.Lower)
                || 1 - discount < 1.001 * Math.Max(1e-6, 1 - range.Upper)
            )
        )
        {
            yield return Phrase.Of(
                $"The discount factor, {discount:F4}, is on a bound of its range: the bound chose it, not the data.",
                $"O fator de desconto, {discount:F4}, está em um limite do seu intervalo: quem o escolheu foi o limite, não os dados."
            );
        }

        foreach (var (term, _) in model.LossTerms.Zip(best.Preferences.Weights).Where(pair => pair.Second == 0))
        {
            yield return Phrase.Of(
                $"The weight on {term} is on its bound of zero. That may mean that the bank ignores it, or that the model cannot see its effect.",
                $"O peso de {term} está no limite de zero. Pode ser que o banco o ignore, ou que o modelo não enxergue o seu efeito."
            );
        }

        if (model.Evidence.TargetRange.Contains(target))
        {
            yield return Phrase.Of(
                $"The implicit target, {target:F4}, is on a bound of its range.",
                $"A meta implícita, {target:F4}, está em um limite do seu intervalo."
            );
        }
    }

    /// <summary>With a low discount factor, the terms that policy reaches late are discounted as heavily as a tiny weight is small.</summary>
    private IEnumerable<Phrase> TinyWeights()
    {
        var (fit, weights) = (new RuleFit(model.Evidence), best.Preferences.Weights);
        foreach (var (index, weight) in weights.Index().Where(pair => pair.Item is > 0 and < 1e-3))
        {
            var (term, without) = (
                model.LossTerms[index],
                fit.Msd(best.Preferences.Discount, [.. weights[..index], 0, .. weights[(index + 1)..]])
            );
            yield return without > 1.01 * best.Msd
                ? Phrase.Of(
                    $"The weight on {term}, {weight:0.0e+0}, is tiny but shapes the rule: at zero the msd would be {without:G4}, not {best.Msd:G4}. Do not round it, or read it as indifference.",
                    $"O peso de {term}, {weight:0.0e+0}, é ínfimo, mas molda a regra: com zero, o DQM seria {without:G4}, e não {best.Msd:G4}. Não o arredonde nem o leia como indiferença."
                )
                : Phrase.Of(
                    $"The weight on {term}, {weight:0.0e+0}, is all but on its bound of zero, and fits about as well there.",
                    $"O peso de {term}, {weight:0.0e+0}, está praticamente no limite de zero, onde o ajuste é quase o mesmo."
                );
        }
    }

    private IEnumerable<Phrase> Flatness()
    {
        var limit = Identification.closeMsd(model.Periods.Length, 1, best.Msd);
        var close = surface
            .Concat(profile)
            .Append(best)
            .Where(point => point.Msd <= limit)
            .Select(point => point.Preferences)
            .ToArray();
        var spans = model
            .LossTerms.Select(
                (term, index) =>
                    (
                        Name: Words(term),
                        Low: close.Min(point => point.Weights[index]),
                        High: close.Max(point => point.Weights[index])
                    )
            )
            .Where(span => span.High - span.Low > WideWeights)
            .ToList();

        // The bank's horizon is 1 / (1 - δ).
        var (low, high) = (close.Min(point => point.Discount), close.Max(point => point.Discount));
        if (1 - low > 30 * (1 - high))
            spans.Add((new Phrase("the discount factor", "o fator de desconto"), low, high));
        if (spans.Count > 0)
        {
            var listed = Phrase.List(
                spans.Select(span =>
                    Phrase.Of(
                        $"{span.Name} from {span.Low:0.00##} to {span.High:0.00##}",
                        $"{span.Name} de {span.Low:0.00##} a {span.High:0.00##}"
                    )
                )
            );
            yield return Phrase.Of(
                $"The objective is flat: the fit is about as good with {listed}. These are not identified.",
                $"O objetivo é plano: o ajuste é quase o mesmo com {listed}. Esses valores não estão identificados."
            );
        }

        static Phrase Words(string term) => Phrase.Of($"the weight on {term}", $"o peso de {term}");
    }

    private IEnumerable<Phrase> Rivals() =>
        DiscountProfile
            .basins(0.01, profile)
            .Skip(1)
            .Where(rival =>
                rival.Msd <= Identification.closeMsd(model.Periods.Length, model.LossTerms.Length, best.Msd)
            )
            .Take(2)
            .Select(rival =>
            {
                var weights = Phrase.List(
                    model.LossTerms.Zip(rival.Preferences.Weights, (term, weight) =>
                        new Phrase(
                            $"{Cell.Weight(weight, 3).Print(Language.English)} on {term}",
                            $"{Cell.Weight(weight, 3).Print(Language.Portuguese)} em {term}"
                        )
                    )
                );
                return Phrase.Of(
                    $"A rival basin fits nearly as well (msd {rival.Msd:F3} against {best.Msd:F3}), with a discount factor of {rival.Preferences.Discount:F4} and weights of {weights}.",
                    $"Uma bacia rival se ajusta quase tão bem (DQM {rival.Msd:F3} contra {best.Msd:F3}), com fator de desconto {rival.Preferences.Discount:F4} e pesos de {weights}."
                );
            });
}
