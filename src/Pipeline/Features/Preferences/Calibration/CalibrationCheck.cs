using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Warnings that the best-fitting preferences are not the only ones that fit, or fit poorly.</summary>
internal sealed class CalibrationCheck(
    PolicyModel model,
    CalibrationPlan plan,
    Calibration.Outcome outcome,
    Candidate[] surface
)
{
    private readonly Candidate best = outcome.Best;
    private readonly Candidate[] profile =
    [
        .. outcome.Profile.Where(point => plan.Search.Range.Holds(point.Preferences.Discount)),
    ];

    public FlatRow[] Flat => field ??= [.. FindFlat()];

    public static IEnumerable<Phrase> TimeLimit(Calibration.Outcome outcome)
    {
        if (outcome.Runs.Any(run => run.Evolution.Stopped.IsTime))
        {
            yield return new Phrase(
                "The time limit ended the search, so another run may give other results.",
                "O limite de tempo encerrou a busca; outra execução pode dar outros resultados."
            );
        }
    }

    public IEnumerable<Phrase> Warnings(CalibrationFit fit) =>
        [
            .. Benchmark(new("assuming no change", "supor que nada muda"), fit.MsdNoChange),
            .. Benchmark(new("a Taylor rule fitted by OLS", "uma regra de Taylor ajustada por MQO"), fit.MsdTaylor),
            .. Search(),
            .. TimeLimit(outcome),
            .. Bounds(fit.ImplicitTarget),
            .. TinyWeights(),
            .. Flatness(),
            .. Rivals(),
        ];

    private IEnumerable<Phrase> Benchmark(Phrase name, double msd)
    {
        if (msd <= best.Msd)
        {
            yield return Phrase.Of(
                $"The calibrated rule (msd {best.Msd:F3}) fits no better than {name} ({msd:F3}), so the data give little support to these preferences.",
                $"A regra calibrada (DQM {best.Msd:F3}) não se ajusta melhor do que {name} ({msd:F3}); os dados dão pouco apoio a essas preferências."
            );
        }
    }

    private IEnumerable<Phrase> Search()
    {
        if (profile.MinBy(point => point.Msd) is { } rival && CalibrationFiles.Beats(rival.Msd, best.Msd))
        {
            yield return Phrase.Of(
                $"The search stopped at msd {best.Msd:F4}, but the profile reaches {rival.Msd:F4} at a discount factor of {rival.Preferences.Discount:F4}. The method \"islands\" searches more thoroughly.",
                $"A busca parou em DQM {best.Msd:F4}, mas o perfil chega a {rival.Msd:F4} com fator de desconto {rival.Preferences.Discount:F4}. O método \"islands\" faz uma busca mais completa."
            );
        }
    }

    private IEnumerable<Phrase> Bounds(double target)
    {
        var discount = best.Preferences.Discount;
        if (plan.Search.Range.IsOnBound(discount))
        {
            yield return Phrase.Of(
                $"The discount factor, {discount:F4}, is on a bound of its range: the bound chose it, not the data.",
                $"O fator de desconto, {discount:F4}, está em um limite do seu intervalo: quem o escolheu foi o limite, não os dados."
            );
        }

        foreach (var (term, _) in plan.Names.Zip(best.Preferences.Weights).Where(pair => pair.Second == 0))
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
            var term = plan.Names[index];
            var without = fit.Msd(best.Preferences.Discount, [.. weights[..index], 0, .. weights[(index + 1)..]]);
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

    private IEnumerable<FlatRow> FindFlat()
    {
        var (least, most) = Identification.closeRange(model.Periods.Length, best, [.. surface, .. profile]);
        foreach (var (term, low, high) in model.LossTerms.Zip(least.Weights, most.Weights))
        {
            if (Identification.isWeightFlat(low, high))
                yield return new(Parameters.Key(term), low, high);
        }

        if (Identification.isHorizonWide(least.Discount, most.Discount))
            yield return new(Parameters.Discount, least.Discount, most.Discount);
        if (Identification.isTargetFree(model.Evidence, plan.Search.Range, outcome))
            yield return new(StateSpace.ImplicitTarget, model.Evidence.TargetRange[0], model.Evidence.TargetRange[1]);
    }

    private IEnumerable<Phrase> Flatness()
    {
        Phrase Name(string key) =>
            key == Parameters.Discount ? new("the discount factor", "o fator de desconto")
            : key == StateSpace.ImplicitTarget ? new("the implicit target", "a meta implícita")
            : new Phrase("the weight on ", "o peso de ")
                + plan.Names[Array.IndexOf(model.LossTerms, Parameters.Term(key))];

        var spans = Flat.Select(row =>
            Phrase.Of(
                $"{Name(row.Parameter)} from {row.Lower:0.00##} to {row.Upper:0.00##}",
                $"{Name(row.Parameter)} de {row.Lower:0.00##} a {row.Upper:0.00##}"
            )
        );
        if (Flat.Length > 0)
        {
            yield return Phrase.Of(
                $"The objective is flat: the fit is about as good with {Phrase.List(spans)}. These are not identified.",
                $"O objetivo é plano: o ajuste é quase o mesmo com {Phrase.List(spans)}. Esses valores não estão identificados."
            );
        }
    }

    private static Phrase WeightOn(Phrase term, double weight) =>
        Cell.Weight(weight, 3).Printed() + new Phrase(" on ", " em ") + term;

    private IEnumerable<Phrase> Rivals() =>
        from rival in Identification.rivals(model.Periods.Length, best, profile).Take(2)
        let weights = Phrase.List(plan.Names.Zip(rival.Preferences.Weights, WeightOn))
        select Phrase.Of(
            $"A rival basin fits nearly as well (msd {rival.Msd:F3} against {best.Msd:F3}), with a discount factor of {rival.Preferences.Discount:F4} and weights of {weights}.",
            $"Uma bacia rival se ajusta quase tão bem (DQM {rival.Msd:F3} contra {best.Msd:F3}), com fator de desconto {rival.Preferences.Discount:F4} e pesos de {weights}."
        );
}
