namespace EstimationPipeline.Pipeline.Features;

internal static class BootstrapChapter
{
    public static readonly Phrase[] Bounds = [new("Lower", "Inferior"), new("Upper", "Superior")];
    public static readonly Phrase Weight = new("Weight", "Peso");

    public static Chapter Write(Study study, RunFiles files)
    {
        var (labels, rows) = (new Labels(study, new Definitions(study)), files.Read(UncertaintyFiles.Intervals));
        var level = 100 * rows[0].Level;
        var note = Phrase.Of(
            $"{level:G3}% percentile intervals, widened for bias, from {rows[0].Draws} draws, each of which re-estimates the equations and recalibrates. They take the model's form as given.",
            $"Intervalos percentis, alargados pelo viés, de {level:G3}% com {rows[0].Draws} reamostras; cada uma reestima as equações e recalibra. A forma do modelo é tomada como dada."
        );
        Table<IntervalRow> Of(IntervalKind kind, Phrase title) =>
            Table
                .Of(
                    $"intervals-{Sheet.Format(kind)}",
                    title,
                    UncertaintyFiles.Intervals,
                    rows.Where(row => row.Kind == kind)
                )
                .Noting(note);

        var preferences = rows.FindAll(row => row.Kind == IntervalKind.Preference);
        Block[] blocks =
        [
            Of(IntervalKind.Preference, new("Intervals for the preferences", "Intervalos para as preferências"))
                .Column(Words.Parameter, row => Parameters.Name(row.Name, labels))
                .Column(Words.Estimate, row => Cell.Weight(row.Estimate))
                .Numbers(Bounds, row => [row.Lower, row.Upper], 4),
            Histograms(preferences, files.Read(UncertaintyFiles.Draws)),
            Of(IntervalKind.Rule, new("Intervals for the rule", "Intervalos para a regra"))
                .Column(Words.State, row => row.Name)
                .Numbers([Words.Estimate, .. Bounds], row => [row.Estimate, row.Lower, row.Upper], 4),
        ];
        var finding = Finding(preferences.FindAll(row => Parameters.IsWeight(row.Name)), labels);
        return new Chapter("uncertainty", new("Uncertainty", "Incerteza"), [finding], blocks) { IsHeadline = true };
    }

    private static Phrase Finding(List<IntervalRow> weights, Labels labels)
    {
        var spans = Phrase.List(
            from row in weights
            let term = labels[Parameters.Term(row.Name)].Name
            select Phrase.Of(
                $"{100 * row.Lower:F0}% to {100 * row.Upper:F0}% on {term}",
                $"{100 * row.Lower:F0}% a {100 * row.Upper:F0}% em {term}"
            )
        );
        var verdict = weights.Any(row => row.Upper - row.Lower > 0.5)
            ? new Phrase(
                " Ranges so wide mean that the weights are not identified.",
                " Intervalos tão largos significam que os pesos não estão identificados."
            )
            : "";
        return Phrase.Of(
            $"With {100 * weights[0].Level:G3}% confidence, the weights run from {spans}.{verdict}",
            $"Com {100 * weights[0].Level:G3}% de confiança, os pesos vão de {spans}.{verdict}"
        );
    }

    private static Chart Histograms(List<IntervalRow> parameters, List<DrawRow> draws)
    {
        Point Bin(int index, int bin) =>
            new(
                bin / 20.0,
                100.0 * draws.Count(draw => (int)Math.Round(20 * draw.Parameters[index]) == bin) / draws.Count
            );

        var traces =
            from parameter in parameters.Select(row => row.Name).Index()
            where Parameters.IsWeight(parameter.Item)
            let bins = Enumerable.Range(0, 21).Select(bin => Bin(parameter.Index, bin))
            select new Trace(Parameters.Term(parameter.Item), Mark.Line, [.. bins]);
        Phrase title = new("The weights across bootstrap draws", "Os pesos nas reamostras");
        return new("bootstrap", title, new(Weight), new(new Phrase("% of draws", "% das reamostras")), [.. traces]);
    }
}
