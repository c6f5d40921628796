using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.WeightsFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed class WeightsChapter(Study study, RunFiles files)
{
    private readonly WeightsSettings settings = new(study);
    private readonly Labels labels = ModelNames.Labels(study, files);
    private readonly ILookup<bool, WeightRow> rows = files.Read(Estimates).ToLookup(row => row.Span == WholeSample);
    private readonly PosteriorFiles.FitRow fit = files.Read(PosteriorFiles.Fit)[0];

    private IEnumerable<WeightRow> Whole => rows[true];

    private IEnumerable<WeightRow> Spans => rows[false];

    private Phrase Level => Phrase.Of($"{100 * fit.Level:F0}%");

    private Phrase Method =>
        fit.Chains > 0
            ? Phrase.Of($"posterior medians and {Level} intervals", $"medianas a posteriori e intervalos de {Level}")
            : Phrase.Of(
                $"modes, with {Level} intervals from the curvature there",
                $"modas, com intervalos de {Level} pela curvatura nelas"
            );

    public Chapter Write()
    {
        var regimes = new RegimeSection(settings, files, Title);
        var tracking = settings.Tracking is null ? null : new TrackingSection(settings, labels, files, Title);
        return new(
            "weights",
            new Phrase("The bank's preferences", "As preferências do banco"),
            [
                .. WeightFindings(),
                .. regimes.Findings(),
                .. PriorFindings(),
                .. SpanFindings(),
                .. tracking?.Findings() ?? [],
            ],
            [WeightTable(), .. regimes.Tables(), .. SpanBlocks(), .. tracking?.Blocks() ?? []]
        )
        {
            IsHeadline = true,
        };
    }

    private static Phrase Interval(WeightRow row) =>
        Phrase.Of(
            $"{row.Estimate:F3} ({row.Lower:F3} to {row.Upper:F3})",
            $"{row.Estimate:F3} ({row.Lower:F3} a {row.Upper:F3})"
        );

    private static Phrase Pinned(WeightRow row) => row.Identified ? new Phrase("yes", "sim") : new Phrase("no", "não");

    private Phrase Title(string variant) => Variant.Title(study["sensitivity"]!["variants"]!, variant);

    private Phrase Listed(IEnumerable<WeightRow> some) =>
        Phrase.Join("; ", some.Select(row => Phrase.Of($"{labels[row.Parameter].Name}, {Interval(row)}")));

    private IEnumerable<Phrase> WeightFindings()
    {
        if (Whole.Where(row => row.Identified).ToArray() is [var first, ..] known)
        {
            yield return Phrase.Of(
                $"On {first.First} to {first.Last}, the data narrow these weights of the bank's loss ({Method}): {Listed(known)}.",
                $"De {first.First} a {first.Last}, os dados delimitam estes pesos da perda do banco ({Method}): {Listed(known)}."
            );
        }

        if (Whole.Where(row => !row.Identified).ToArray() is [_, ..] open)
        {
            yield return Phrase.Of(
                $"The data do not pin these weights down, so their figures owe much to the prior: {Listed(open)}.",
                $"Os dados não determinam estes pesos, e seus valores devem muito à priori: {Listed(open)}."
            );
        }

        // A mode on zero is easily taken for more than it shows.
        foreach (var row in Whole.Where(row => fit.Chains > 0 && Math.Abs(row.Mode) < 1e-6 * row.Upper))
        {
            yield return Phrase.Of(
                $"{labels.Heading(row.Parameter)}: the best fit is at zero, but the posterior leaves room for values up to {row.Upper:F2}.",
                $"{labels.Heading(row.Parameter)}: o melhor ajuste é em zero, mas a posteriori admite valores até {row.Upper:F2}."
            );
        }
    }

    private IEnumerable<Phrase> PriorFindings()
    {
        if (settings.Priors.Length == 0)
            yield break;
        var modes = files
            .Read(SensitivityFiles.Parameters)
            .ToDictionary(row => (row.Variant, row.Parameter), row => row.Mode);
        Phrase Mode(string variant, WeightRow row) =>
            modes.TryGetValue((variant, row.Parameter), out var mode) ? Phrase.Of($"{mode:F3}") : "–";
        foreach (var variant in settings.Priors)
        {
            var moves = Phrase.Join(
                "; ",
                from row in Whole
                let before = Mode(Variant.Baseline, row)
                select Phrase.Of(
                    $"{labels[row.Parameter].Name}, from {before} to {Mode(variant, row)}",
                    $"{labels[row.Parameter].Name}, de {before} a {Mode(variant, row)}"
                )
            );
            yield return Phrase.Of(
                $"Under “{Title(variant)}”, the modes move as follows: {moves}.",
                $"Com “{Title(variant)}”, as modas mudam assim: {moves}."
            );
        }
    }

    private IEnumerable<Phrase> SpanFindings()
    {
        if (!Spans.Any())
            yield break;
        Phrase[] apart =
        [
            .. from weight in Whole
            let own = Spans.Where(row => row.Parameter == weight.Parameter)
            let low = own.MinBy(row => row.Upper)!
            let high = own.MaxBy(row => row.Lower)!
            where low.Upper < high.Lower
            select Phrase.Of(
                $"{labels[weight.Parameter].Name}, from {Interval(low)} in {low.Span} to {Interval(high)} in {high.Span}",
                $"{labels[weight.Parameter].Name}, de {Interval(low)} em {low.Span} a {Interval(high)} em {high.Span}"
            ),
        ];
        yield return apart.Length == 0
            ? Phrase.Of(
                $"With the economy held, no weight clearly differs between the periods: for each, all the {Level} intervals overlap.",
                $"Com a economia fixa, nenhum peso difere claramente entre os períodos: para cada um, todos os intervalos de {Level} se sobrepõem."
            )
            : Phrase.Of(
                $"With the economy held, these weights have {Level} intervals that do not overlap between periods: {Phrase.Join("; ", apart)}. The intervals leave out the uncertainty about that economy.",
                $"Com a economia fixa, estes pesos têm intervalos de {Level} que não se sobrepõem entre períodos: {Phrase.Join("; ", apart)}. Os intervalos omitem a incerteza sobre essa economia."
            );
    }

    private Table<WeightRow> WithFigures(Table<WeightRow> table) =>
        table
            .Column(Words.Parameter, row => labels.Title(row.Parameter))
            .Number(Words.Mode, row => row.Mode, 3)
            .Number(Words.Estimate, row => row.Estimate, 3)
            .Number(Words.Lower, row => row.Lower, 3)
            .Number(Words.Upper, row => row.Upper, 3)
            .Number(new Phrase("Prior's probability", "Probabilidade a priori"), row => row.PriorMass, 2)
            .Column(new Phrase("Pinned down", "Determinado"), row => Pinned(row));

    private Table WeightTable() =>
        WithFigures(
                Table.Of(
                    "weights",
                    new Phrase("The weights, estimated with everything else", "Os pesos, estimados com todo o resto"),
                    Estimates,
                    Whole
                )
            )
            .Noting(
                Phrase.Of(
                    $"{Method.Capitalised()}. A weight is pinned down if the prior gave its interval less than {IdentificationChecks.priorMassLimit(fit.Level):F2}.",
                    $"{Method.Capitalised()}. Um peso é determinado se a priori dava a seu intervalo menos de {IdentificationChecks.priorMassLimit(fit.Level):F2}."
                )
            );

    private IEnumerable<Block> SpanBlocks()
    {
        if (!Spans.Any())
            yield break;
        var note = new Phrase(
            "Each period is estimated on its own data, with every other parameter at the whole sample's mode. The intervals leave out the uncertainty of those.",
            "Cada período é estimado com seus dados, e todos os outros parâmetros ficam na moda da amostra inteira. Os intervalos omitem a incerteza destes."
        );
        foreach (var (place, weight) in Whole.Index())
        {
            yield return SpanChart($"weights-periods-{place + 1}", weight) with
            {
                Note = place == 0 ? note : null,
            };
        }

        var table = Table
            .Of("weights-periods", new Phrase("The weights by period", "Os pesos por período"), Estimates, Spans)
            .Column(Words.Period, row => row.Span)
            .Column(new Phrase("Sample", "Amostra"), row =>
                Phrase.Of($"{row.First} to {row.Last}", $"{row.First} a {row.Last}")
            );
        yield return WithFigures(table).Noting(note);
    }

    private Chart SpanChart(string id, WeightRow weight)
    {
        WeightRow[] own = [weight, .. Spans.Where(row => row.Parameter == weight.Parameter)];
        Point[] Stem(WeightRow row, int place) =>
            [new(row.Lower, -place), new(row.Upper, -place), new(double.NaN, double.NaN)];
        return new Chart(
            id,
            Phrase.Of($"{labels.Title(weight.Parameter)}, by period", $"{labels.Title(weight.Parameter)}, por período"),
            new Axis(weight.Parameter),
            new Axis("")
            {
                Ticks =
                [
                    .. own.Select((row, place) => ((double)-place, place == 0 ? new Phrase("All", "Tudo") : row.Span))
                        .Reverse(),
                ],
                Minimum = 0.5 - own.Length,
                Maximum = 0.5,
            },
            [
                new Trace(Phrase.Of($"{Level} interval", $"Intervalo de {Level}"), Mark.Line, [.. own.SelectMany(Stem)])
                {
                    Colour = 0,
                },
                Trace.Of(
                    Words.Estimate,
                    Mark.Dots,
                    own.Index(),
                    pair => new(pair.Item.Estimate, -pair.Index),
                    Trace.Ink
                ),
            ]
        );
    }
}
