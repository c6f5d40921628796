using static EstimationPipeline.Pipeline.Features.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features;

internal sealed class SensitivityChapter(Study study, RunFiles files)
{
    /// <summary>A move of more baseline deviations than this is named.</summary>
    private const double LargeMove = 2;

    private readonly Setting section = study["sensitivity"]!;
    private readonly Labels labels = new(study, new Definitions(study));
    private readonly Rows<FitRow> fits = files.Read(Fit);
    private readonly Rows<EstimateRow> estimates = files.Read(SensitivityFiles.Parameters);
    private readonly ILookup<string, PathRow> paths = files.Read(States).ToLookup(row => row.Variable);

    private static Phrase AtMode =>
        new(
            "Each variant is estimated at the mode only, with no chains.",
            "Cada variante é estimada só na moda, sem cadeias."
        );

    private string[] Shown =>
        [
            .. section["parameters"]?.Items().Select(item => item.Text())
                ?? estimates.Select(row => row.Parameter).Distinct(),
        ];

    public Chapter Write() =>
        new(
            "sensitivity",
            new Phrase("The model under other choices", "O modelo sob outras escolhas"),
            [.. paths.Select(LastValues).OfType<Phrase>(), .. Correlations(), Moves()],
            [ParameterTable(), FitTable(), .. paths.Select(PathChart)]
        );

    private Phrase Title(string variant) =>
        variant == SensitivityStage.Baseline
            ? new Phrase("Baseline", "Base")
            : section["variants"]![variant]!["title"]?.Phrase() ?? variant;

    private EstimateRow? Find(string variant, string parameter) =>
        estimates.Find(row => row.Variant == variant && row.Parameter == parameter);

    /// <summary>Null unless some variant reaches the baseline's last period.</summary>
    private Phrase? LastValues(IGrouping<string, PathRow> path)
    {
        var last = path.Where(row => row.Period == fits[0].Last).ToArray();
        var values = Phrase.Join("; ", last.Select(row => Phrase.Of($"{row.Smoothed:F2} ({Title(row.Variant)})")));
        return last.Length < 2
            ? null
            : Phrase.Of(
                $"{labels.Title(path.Key)} in {fits[0].Last}, at each variant's mode: {values}.",
                $"{labels.Title(path.Key)} em {fits[0].Last}, na moda de cada variante: {values}."
            );
    }

    private IEnumerable<Phrase> Correlations() =>
        files
            .Read(Comparisons)
            .GroupBy(row => row.Variable)
            .Select(rows =>
                (
                    rows.Key,
                    rows.First().With,
                    Values: Phrase.Join(
                        "; ",
                        rows.Select(row => Phrase.Of($"{row.Smoothed:F2} ({Title(row.Variant)})"))
                    )
                )
            )
            .Select(item =>
                Phrase.Of(
                    $"The correlation of the smoothed {labels.Both(item.Key)} with {labels.Both(item.With)}, at each variant's mode: {item.Values}.",
                    $"A correlação entre {labels.Both(item.Key)}, na série suavizada, e {labels.Both(item.With)}, na moda de cada variante: {item.Values}."
                )
            );

    private Phrase Moves()
    {
        var deviations = files.Read(PosteriorFiles.Parameters).ToDictionary(row => row.Parameter, row => row.StdDev);
        var moves = estimates
            .Where(row =>
                Find(SensitivityStage.Baseline, row.Parameter) is { } baseline
                && Math.Abs(row.Mode - baseline.Mode)
                    > (
                        deviations[row.Parameter] is > 0 and var deviation
                            ? LargeMove * deviation
                            : LargeMove * row.StdDev
                    )
            )
            .GroupBy(row => row.Variant)
            .Select(rows => Phrase.Of($"{Phrase.List(rows.Select(row => (Phrase)row.Parameter))} ({Title(rows.Key)})"))
            .ToArray();
        return moves.Length == 0
            ? Phrase.Of(
                $"No variant moves a parameter's mode by more than {LargeMove} standard deviations.",
                $"Nenhuma variante desloca a moda de um parâmetro em mais de {LargeMove} desvios-padrão."
            )
            : Phrase.Of(
                $"These modes move by more than {LargeMove} standard deviations from the baseline's: {Phrase.Join("; ", moves)}.",
                $"Estas modas se afastam mais de {LargeMove} desvios-padrão das da base: {Phrase.Join("; ", moves)}."
            );
    }

    private Table ParameterTable() =>
        Table
            .Of(
                "sensitivity-parameters",
                new Phrase("Modes in each variant", "Modas em cada variante"),
                SensitivityFiles.Parameters,
                Shown
            )
            .Column(Words.Parameter, name => name)
            .Numbers(
                fits.Select(fit => Title(fit.Variant)),
                name => fits.Select(fit => Find(fit.Variant, name)?.Mode ?? double.NaN),
                4
            )
            .Noting(
                AtMode
                    + new Phrase(
                        " A dash marks a parameter that it does not estimate.",
                        " Um traço indica um parâmetro que ela não estima."
                    )
            );

    private Table FitTable() =>
        Table
            .Of("sensitivity-fit", new Phrase("The fit of each variant", "O ajuste de cada variante"), Fit, fits)
            .Column(new Phrase("Variant", "Variante"), row => Title(row.Variant))
            .Column(new Phrase("Sample", "Amostra"), row =>
                Phrase.Of($"{row.First} to {row.Last}", $"{row.First} a {row.Last}")
            )
            .Number(PosteriorChapter.LogLikelihood, row => row.LogLikelihood, 2)
            .Number(PosteriorChapter.Laplace, row => row.LogMarginalLaplace, 2)
            .Number(
                new Phrase("Less the baseline's", "Menos a da base"),
                row => row.SameData ? row.LogMarginalLaplace - fits[0].LogMarginalLaplace : double.NaN,
                2
            )
            .Noting(
                AtMode
                    + new Phrase(
                        " Only variants with the baseline's data can be compared with it.",
                        " Só as variantes com os dados da base podem ser comparadas com ela."
                    )
            );

    private Chart PathChart(IGrouping<string, PathRow> path)
    {
        var isDated = path.First().Period != "1";
        Trace[] traces =
        [
            .. path.GroupBy(row => row.Variant)
                .Select(rows => new Trace(
                    Title(rows.Key),
                    rows.Key == SensitivityStage.Baseline ? Mark.Line : Mark.Dashed,
                    [
                        .. rows.Select(
                            (row, index) => new Point(isDated ? Period.Parse(row.Period).Time : index + 1, row.Smoothed)
                        ),
                    ]
                )),
        ];
        var (id, title, unit) = (
            $"sensitivity-{Words.Slug(path.Key)}",
            Phrase.Of($"{labels.Title(path.Key)} in each variant", $"{labels.Title(path.Key)} em cada variante"),
            labels[path.Key].Unit
        );
        return (
            isDated
                ? Plots.OverTime(id, title, unit, traces)
                : new Chart(id, title, new Axis(Words.Period), new Axis(unit), traces)
        ) with
        {
            Note = AtMode,
        };
    }
}
