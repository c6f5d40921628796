namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>Warnings that equations, systems and the VAR share. The subject is "Equation pi" or "System s".</summary>
internal static class InferenceWarnings
{
    private const double WeakInstruments = 10;

    /// <summary>Seasons in what is explained, unless dummies take them out, and terms that mix units.</summary>
    public static IEnumerable<Phrase> Data(
        IEnumerable<NamedForm> explained,
        IEnumerable<NamedForm> terms,
        Indicator[] dummies,
        VariableTable table,
        Labels labels
    )
    {
        var hasSeasons = dummies.Any(dummy => Indicator.LongRunMean(dummy.Term) is > 0 and < 1);
        var seasons = explained
            .Where(_ => !hasSeasons)
            .Select(own => FormulaWarnings.Seasons(own.Name, table.Evaluate(own.Form), table.Sample.Frequency));

        // The transform stage has checked each identity.
        var sums = terms.Where(term => ExpressionParser.Parse(term.Name) is not (Symbol or Call { Target: Symbol }));
        return seasons
            .Concat(sums.Select(term => FormulaWarnings.MixedUnits(term.Name, term.Form, table, labels)))
            .OfType<Phrase>();
    }

    /// <summary>One warning for all the equations, or systems, and their estimates that keep classical errors.</summary>
    public static IEnumerable<Phrase> FallBacks(IEnumerable<(string Owner, IEnumerable<string> Names)> all)
    {
        var parts =
            from own in all
            where own.Names.Any()
            let names = Phrase.List(own.Names)
            select Phrase.Of($"{names} in {own.Owner}", $"{names} em {own.Owner}");
        if (!parts.Any())
            yield break;
        yield return Phrase.Of(
            $"Newey-West errors are invalid for {Phrase.Join("; ", parts)}. An estimate that rests on one period or a few, as a dummy's does, leaves those periods almost no residual. Classical errors are given in their place.",
            $"Os erros de Newey-West são inválidos para {Phrase.Join("; ", parts)}. Uma estimativa que depende de um ou poucos períodos, como a de uma dummy, quase não lhes deixa resíduo. Em seu lugar vão os erros clássicos."
        );
    }

    /// <summary>Residuals sum to zero, so a window that spans much of the sample shrinks every error.</summary>
    public static IEnumerable<Phrase> Window(Phrase subject, int? lags, int rows)
    {
        if (4 * lags > rows + 4)
        {
            yield return Phrase.Of(
                $"{subject}: {lags} Newey-West lags are too many for {rows} rows, and make the standard errors too small. Use at most {rows / 4}.",
                $"{subject}: {lags} defasagens de Newey-West são demais para {rows} observações, e subestimam os erros-padrão. Use no máximo {rows / 4}."
            );
        }
    }

    public static IEnumerable<Phrase> Instruments(Phrase subject, IEnumerable<(string Regressor, double F)> stages)
    {
        var weak = stages.Where(stage => stage.F < WeakInstruments).Select(stage => stage.Regressor).Distinct();
        if (!weak.Any())
            yield break;
        yield return Phrase.Of(
            $"{subject}: the instruments are weak (first-stage F below {WeakInstruments}) for {Phrase.List(weak)}, so its estimates are less certain than their standard errors say.",
            $"{subject}: os instrumentos são fracos (F do primeiro estágio abaixo de {WeakInstruments}) para {Phrase.List(weak)}; as estimativas são mais incertas do que dizem os erros-padrão."
        );
    }

    public static IEnumerable<Phrase> Tests(Phrase subject, IReadOnlyList<HypothesisRow> rows)
    {
        var whole = rows.Where(row => row is { Test: HypothesisTest.Sargan or HypothesisTest.HansenJ, Hypothesis: "" })
            .ToArray();
        if (whole is [{ PValue: < HypothesisRow.Significance } first, ..])
        {
            var robust = whole is [_, { PValue: >= HypothesisRow.Significance } second]
                ? Phrase.Of(
                    $" Hansen's J, which allows for autocorrelation but has less power, does not (p = {second.PValue:F3}).",
                    $" O J de Hansen, que admite autocorrelação mas tem menos poder, não rejeita (p = {second.PValue:F3})."
                )
                : "";
            yield return Phrase.Of(
                $"{subject}: the overidentification test rejects (p = {first.PValue:F3}), so an instrument or an equation is probably wrong.{robust}",
                $"{subject}: o teste de sobreidentificação rejeita (p = {first.PValue:F3}); algum instrumento ou equação deve estar errado.{robust}"
            );
        }

        foreach (var row in rows.Except(whole))
        {
            if (double.IsNaN(row.PValue))
            {
                yield return Phrase.Of(
                    $"{subject}: '{row.Claim}' cannot be tested, since the rows or instruments are too few, or the terms collinear, to estimate its alternative.",
                    $"{subject}: não é possível testar '{row.Claim}', pois faltam observações ou instrumentos, ou os termos são colineares, para estimar a alternativa."
                );
            }
            else if (row is { Test: HypothesisTest.Restriction, PValue: < HypothesisRow.Significance })
            {
                yield return Phrase.Of(
                    $"{subject}: the data reject the restriction {row.Hypothesis} (p = {row.PValue:F3}), which its estimates impose.",
                    $"{subject}: os dados rejeitam a restrição {row.Hypothesis} (p = {row.PValue:F3}), que as estimativas impõem."
                );
            }
        }
    }
}
