using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal static class BootstrapChapter
{
    public static readonly Phrase[] Bounds = [Words.Lower, Words.Upper];
    public static readonly Phrase Weight = new("Weight", "Peso");

    public static Chapter Write(Study study, RunFiles files)
    {
        var (labels, rows) = (new Labels(study), files.Read(UncertaintyFiles.Intervals));
        var (level, kinds) = (100 * rows[0].Level, rows.ToLookup(row => row.Kind));
        var note = Phrase.Of(
            $"{level:G3}% percentile intervals, widened for bias, from {rows[0].Draws} draws, each of which re-estimates the equations and recalibrates. They take the model's form as given.",
            $"Intervalos percentis, alargados pelo viés, de {level:G3}% com {rows[0].Draws} reamostras; cada uma reestima as equações e recalibra. A forma do modelo é tomada como dada."
        );
        Table<IntervalRow> Of(IntervalKind kind, Phrase title) =>
            Table.Of($"intervals-{Sheet.Format(kind)}", title, UncertaintyFiles.Intervals, kinds[kind]).Noting(note);

        var preferences = rows.FindAll(row => row.Kind == IntervalKind.Preference);
        Block[] blocks =
        [
            Of(IntervalKind.Preference, new("Intervals for the preferences", "Intervalos para as preferências"))
                .Column(Words.Parameter, row => Parameters.Name(row.Name, labels))
                .Column(Words.Estimate, row => Cell.Weight(row.Estimate))
                .Numbers(Bounds, row => [row.Lower, row.Upper], 4),
            Histograms(preferences, files.Read(UncertaintyFiles.Draws), labels),
            Of(IntervalKind.Rule, new("Intervals for the rule", "Intervalos para a regra"))
                .Column(Words.State, row => row.Name)
                .Numbers([Words.Estimate, .. Bounds], row => [row.Estimate, row.Lower, row.Upper], 4),
        ];
        Phrase[] findings = [.. Findings(study, labels, preferences)];
        return new Chapter("uncertainty", new("Uncertainty", "Incerteza"), findings, blocks) { IsHeadline = true };
    }

    public static IEnumerable<Verdict> Verdicts(Study study, RunFiles files)
    {
        var rows = files.Read(UncertaintyFiles.Intervals).FindAll(row => row.Kind == IntervalKind.Preference);
        return Unidentified.Verdicts(study, new Labels(study), Wide(study, rows), Confidence(rows[0]));
    }

    private static Phrase Confidence(IntervalRow row) =>
        Phrase.Of($"With {100 * row.Level:G3}% confidence", $"Com {100 * row.Level:G3}% de confiança");

    /// <summary>The intervals that say next to nothing. The weights go together, since they sum to 1.</summary>
    private static FlatRow[] Wide(Study study, List<IntervalRow> rows)
    {
        var range = PolicyProblem.Read(study, new Definitions(study)).TargetRange;
        bool IsWide(IntervalRow row) =>
            Parameters.IsWeight(row.Name)
                ? rows.Any(own => Parameters.IsWeight(own.Name) && Identification.isWeightWide(own.Lower, own.Upper))
            : row.Name == Parameters.Discount ? Identification.isHorizonWide(row.Lower, row.Upper)
            : Identification.isTargetWide(range, row.Lower, row.Upper);
        return [.. rows.Where(IsWide).Select(row => new FlatRow(row.Name, row.Lower, row.Upper))];
    }

    /// <summary>The intervals that no verdict has given.</summary>
    private static IEnumerable<Phrase> Findings(Study study, Labels labels, List<IntervalRow> rows)
    {
        var rest = rows.Select(row => new FlatRow(row.Name, row.Lower, row.Upper)).Except(Wide(study, rows)).ToList();
        if (rest.FindAll(row => Parameters.IsWeight(row.Parameter)) is [_, ..] weights)
        {
            yield return Phrase.Of(
                $"{Confidence(rows[0])}, the weights run from {Unidentified.Spans(weights, labels)}.",
                $"{Confidence(rows[0])}, os pesos vão de {Unidentified.Spans(weights, labels)}."
            );
        }

        if (rest.Find(row => row.Parameter == StateSpace.ImplicitTarget) is { Lower: not double.NaN } target)
        {
            var term = Unidentified.TargetTerm(study, labels);
            yield return Phrase.Of(
                $"{Confidence(rows[0])}, the implicit target lies between {term.Quoted(target.Lower):F2} and {term.Quoted(target.Upper):F2}{Words.InUnit(term.Unit)}.",
                $"{Confidence(rows[0])}, a meta implícita está entre {term.Quoted(target.Lower):F2} e {term.Quoted(target.Upper):F2}{Words.InUnit(term.Unit)}."
            );
        }
    }

    private static Chart Histograms(List<IntervalRow> parameters, List<DrawRow> draws, Labels labels)
    {
        double Percent(int index, int bin) =>
            100.0 * draws.Count(draw => (int)Math.Round(20 * draw.Parameters[index]) == bin) / draws.Count;

        var traces =
            from parameter in parameters.Select(row => row.Name).Index()
            where Parameters.IsWeight(parameter.Item)
            let bins = Enumerable.Range(0, 21).Select(bin => new Point(bin / 20.0, Percent(parameter.Index, bin)))
            select new Trace(labels[Parameters.Term(parameter.Item)].Name, Mark.Line, [.. bins]);
        Phrase title = new("The weights across bootstrap draws", "Os pesos nas reamostras");
        return new("bootstrap", title, new(Weight), new(new Phrase("% of draws", "% das reamostras")), [.. traces]);
    }
}
