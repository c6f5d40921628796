using static EstimationPipeline.Pipeline.Models.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed class SensitivityChapter(Study study, RunFiles files)
{
    /// <summary>A move of more baseline deviations than this is named.</summary>
    private const double LargeMove = 2;

    private readonly Setting section = study["sensitivity"]!;
    private readonly Labels labels = ModelNames.Labels(study, files);
    private readonly Rows<FitRow> fits = files.Read(Fit);
    private readonly Rows<EstimateRow> estimates = files.Read(SensitivityFiles.Parameters);
    private readonly ILookup<string, PathRow> paths = files.Read(States).ToLookup(row => row.Variable);

    private static Phrase AtMode => new("Each variant is shown at its mode.", "Cada variante é mostrada em sua moda.");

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

    private Phrase Title(string variant) => Variant.Title(section["variants"]!, variant);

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
                $"{labels.Heading(path.Key)} in {fits[0].Last}, at each variant's mode: {values}.",
                $"{labels.Heading(path.Key)} em {fits[0].Last}, na moda de cada variante: {values}."
            );
    }

    private IEnumerable<Phrase> Correlations() =>
        from rows in files.Read(Comparisons).GroupBy(row => (row.Variable, row.With))
        let own = labels[rows.Key.Variable].Name
        let other = labels[rows.Key.With].Name
        let values = Phrase.Join("; ", rows.Select(row => Phrase.Of($"{row.Smoothed:F2} ({Title(row.Variant)})")))
        select Phrase.Of(
            $"The correlation of the smoothed {own} with {other}, at each variant's mode: {values}.",
            $"A correlação entre {own}, na série suavizada, e {other}, na moda de cada variante: {values}."
        );

    private Phrase Moves()
    {
        var deviations = files.Read(PosteriorFiles.Parameters).ToDictionary(row => row.Parameter, row => row.StdDev);
        double Scale(EstimateRow row) => deviations[row.Parameter] is > 0 and var deviation ? deviation : row.StdDev;
        var moves = estimates
            .Where(row =>
                Find(Variant.Baseline, row.Parameter) is { } own
                && Math.Abs(row.Mode - own.Mode) > LargeMove * Scale(row)
            )
            .GroupBy(row => row.Variant)
            .Select(rows => Phrase.Of($"{Phrase.List(rows.Select(row => row.Parameter))} ({Title(rows.Key)})"))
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
        MarginalLikelihoods.AddTo(
            Table
                .Of("sensitivity-fit", new Phrase("The fit of each variant", "O ajuste de cada variante"), Fit, fits)
                .Column(new Phrase("Variant", "Variante"), row => Title(row.Variant))
                .Column(new Phrase("Sample", "Amostra"), row =>
                    Phrase.Of($"{row.First} to {row.Last}", $"{row.First} a {row.Last}")
                ),
            fits
        );

    private Chart PathChart(IGrouping<string, PathRow> path)
    {
        // If one variant's data have no dates, all are drawn by their periods' numbers.
        var time = new Timeline(IsDated: fits.All(fit => Timeline.StartingIn(fit.First).IsDated));
        var traces =
            from rows in path.GroupBy(row => row.Variant)
            let points = rows.Select((row, index) => time.At(time.IsDated ? row.Period : $"{index + 1}", row.Smoothed))
            select new Trace(Title(rows.Key), rows.Key == Variant.Baseline ? Mark.Line : Mark.Dashed, [.. points]);
        return time.Chart(
            $"sensitivity-{Words.Slug(path.Key)}",
            Phrase.Of($"{labels.Heading(path.Key)} in each variant", $"{labels.Heading(path.Key)} em cada variante"),
            labels[path.Key].ModelUnit,
            AtMode,
            [.. traces]
        );
    }
}
