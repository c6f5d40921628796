using static EstimationPipeline.Pipeline.Models.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The chapter's comparison of ways to describe policy. <paramref name="title"/> names a variant.</summary>
internal sealed class RegimeSection(WeightsSettings settings, RunFiles files, Func<string, Phrase> title)
{
    /// <summary>Kass and Raftery's strong evidence, in log points of the marginal likelihood.</summary>
    private const double StrongEvidence = 3;

    /// <summary>The baseline and then its rivals, if it has any.</summary>
    private readonly FitRow[] fits =
        settings.Regimes.Length > 0 && files.Read(Fit) is var all
            ? [all[0], .. settings.Regimes.Select(name => all.First(row => row.Variant == name))]
            : [];

    public IEnumerable<Phrase> Findings() =>
        from rivals in fits.Skip(1).GroupBy(row => row.SharesChainsWith(fits[0]))
        let method = rivals.Key
            ? new Phrase("from each one's chains", "pelas cadeias de cada uma")
            : new Phrase("by Laplace's approximation at each mode", "pela aproximação de Laplace em cada moda")
        let verdicts = Phrase.Join(
            "; ",
            rivals.Select(row => Phrase.Of($"“{title(row.Variant)}” {Verdict(row.GainOver(fits[0]))}"))
        )
        select Phrase.Of(
            $"Against the baseline ({settings.Baseline}), in log points of marginal likelihood {method}: {verdicts}.",
            $"Frente à base ({settings.Baseline}), em pontos de log da verossimilhança marginal {method}: {verdicts}."
        ) + (rivals.Key ? "" : Caveat([.. rivals]));

    public IEnumerable<Table> Tables() =>
        fits.Length == 0
            ? []
            :
            [
                MarginalLikelihoods.AddTo(
                    Table
                        .Of(
                            "weights-regimes",
                            new Phrase("Ways to describe policy", "Formas de descrever a política"),
                            Fit,
                            fits
                        )
                        .Column(new Phrase("Policy", "Política"), row =>
                            row == fits[0] ? settings.Baseline.Capitalised() : title(row.Variant)
                        ),
                    fits
                ),
            ];

    private static Phrase Verdict(double gain) =>
        !double.IsFinite(gain) ? new Phrase("cannot be compared", "não é comparável")
        : Math.Abs(gain) < StrongEvidence
            ? Phrase.Of($"fits about as well ({gain:+0.0;-0.0})", $"se ajusta quase igualmente ({gain:+0.0;-0.0})")
        : gain > 0 ? Phrase.Of($"fits better ({gain:+0.0})", $"se ajusta melhor ({gain:+0.0})")
        : Phrase.Of($"fits worse ({gain:0.0})", $"se ajusta pior ({gain:0.0})");

    /// <summary>Laplace's approximation takes the posterior to be one hill, which a mode on a bound puts in doubt.</summary>
    private Phrase Caveat(FitRow[] rivals)
    {
        var bounded = files
            .Read(SensitivityFiles.Parameters)
            .Where(row => row.OnBound)
            .Select(row => row.Variant)
            .ToHashSet();
        var gaps = Phrase.List(
            rivals
                .Where(row => row.SameData)
                .Select(row =>
                    Phrase.Of($"{row.LogLikelihood - fits[0].LogLikelihood:+0.0;-0.0} (“{title(row.Variant)}”)")
                )
        );
        return bounded.Overlaps(rivals.Append(fits[0]).Select(row => row.Variant)) && gaps.English.Length > 0
            ? Phrase.Of(
                $" These are rough, since a mode lies on a bound. The log likelihoods at the modes differ from the baseline's by {gaps}.",
                $" São valores grosseiros, pois uma moda está num limite. Os logs da verossimilhança nas modas diferem do da base em {gaps}."
            )
            : "";
    }
}
