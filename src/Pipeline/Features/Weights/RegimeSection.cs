namespace EstimationPipeline.Pipeline.Features;

/// <summary>The chapter's comparison of ways to describe policy. <paramref name="title"/> names a variant.</summary>
internal sealed class RegimeSection(WeightsSettings settings, RunFiles files, Func<string, Phrase> title)
{
    /// <summary>Kass and Raftery's strong evidence, in log points of the marginal likelihood.</summary>
    private const double StrongEvidence = 3;

    /// <summary>Each rival's log marginal likelihood, less the baseline's.</summary>
    private (Phrase Title, SensitivityFiles.FitRow Fit, double Gain)[] Rivals() =>
        settings.Regimes.Length > 0 && files.Read(SensitivityFiles.Fit) is var fits
            ?
            [
                .. settings
                    .Regimes.Select(name => fits.First(row => row.Variant == name))
                    .Select(row =>
                        (
                            title(row.Variant),
                            row,
                            row.SameData ? row.LogMarginalLaplace - fits[0].LogMarginalLaplace : double.NaN
                        )
                    ),
            ]
            : [];

    public IEnumerable<Phrase> Findings()
    {
        Phrase Verdict(double gain) =>
            !double.IsFinite(gain) ? new Phrase("cannot be compared", "não é comparável")
            : Math.Abs(gain) < StrongEvidence
                ? Phrase.Of($"fits about as well ({gain:+0.0;-0.0})", $"se ajusta quase igualmente ({gain:+0.0;-0.0})")
            : gain > 0 ? Phrase.Of($"fits better ({gain:+0.0})", $"se ajusta melhor ({gain:+0.0})")
            : Phrase.Of($"fits worse ({gain:0.0})", $"se ajusta pior ({gain:0.0})");
        if (Rivals() is not [_, ..] rivals)
            yield break;
        var verdicts = Phrase.Join("; ", rivals.Select(rival => Phrase.Of($"“{rival.Title}” {Verdict(rival.Gain)}")));
        yield return Phrase.Of(
            $"Against the baseline ({settings.Baseline}), in log points of marginal likelihood by Laplace's approximation at each mode: {verdicts}.",
            $"Frente à base ({settings.Baseline}), em pontos de log da verossimilhança marginal pela aproximação de Laplace em cada moda: {verdicts}."
        ) + Caveat(rivals);
    }

    /// <summary>Laplace's approximation takes the posterior to be one hill, which a mode on a bound puts in doubt.</summary>
    private Phrase Caveat((Phrase Title, SensitivityFiles.FitRow Fit, double Gain)[] rivals)
    {
        var bounded = files
            .Read(SensitivityFiles.Parameters)
            .Where(row => row.OnBound)
            .Select(row => row.Variant)
            .ToHashSet();
        var own = files.Read(SensitivityFiles.Fit)[0].LogLikelihood;
        var gaps = Phrase.List(
            rivals
                .Where(rival => rival.Fit.SameData)
                .Select(rival => Phrase.Of($"{rival.Fit.LogLikelihood - own:+0.0;-0.0} (“{rival.Title}”)"))
        );
        return bounded.Overlaps(settings.Regimes.Append(SensitivityStage.Baseline)) && gaps.English.Length > 0
            ? Phrase.Of(
                $" These are rough, since a mode lies on a bound. The log likelihoods at the modes differ from the baseline's by {gaps}.",
                $" São valores grosseiros, pois uma moda está num limite. Os logs da verossimilhança nas modas diferem do da base em {gaps}."
            )
            : "";
    }

    public IEnumerable<Table> Tables()
    {
        if (Rivals() is not [_, ..] rivals)
            yield break;
        yield return Table
            .Of(
                "weights-regimes",
                new Phrase("Ways to describe policy", "Formas de descrever a política"),
                SensitivityFiles.Fit,
                rivals.Prepend((settings.Baseline.Capitalised(), files.Read(SensitivityFiles.Fit)[0], 0))
            )
            .Column(new Phrase("Policy", "Política"), row => row.Item1)
            .Number(PosteriorChapter.LogLikelihood, row => row.Item2.LogLikelihood, 1)
            .Number(PosteriorChapter.Laplace, row => row.Item2.LogMarginalLaplace, 1)
            .Number(new Phrase("Less the baseline's", "Menos a da base"), row => row.Item3, 1)
            .Noting(
                new Phrase(
                    "At each one's mode, with no chains. Marginal likelihoods depend on how wide the priors are.",
                    "Na moda de cada uma, sem cadeias. As verossimilhanças marginais dependem da largura das prioris."
                )
            );
    }
}
