namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed class RulesCharts(RulesPlan plan, Labels labels, RunFiles files)
{
    /// <summary>Dots nearer than this share of an axis would only overprint.</summary>
    private const int Resolution = 110;

    public static Phrase Name(PolicyRegime regime) =>
        regime == PolicyRegime.Commitment ? new("Commitment", "Compromisso") : new("Discretion", "Discrição");

    public IEnumerable<Chart> Frontiers()
    {
        foreach (var edge in files.Read(RulesFiles.Frontiers).GroupBy(row => row.Model, row => At(row.Variances)))
        {
            var model = edge.Key;
            var corners = files
                .Read(RulesFiles.Best)
                .Where(row => row.Model == model && row.Rank == 1)
                .Max(row => row.Loss);
            var width = Math.Min(1.5 * edge.Max(point => point.X), 4 * corners) + corners;
            var height = Math.Min(1.5 * edge.Max(point => point.Y), 4 * corners) + corners;
            var cloud = files
                .Read(RulesFiles.Variances)
                .Where(row => row.Model == model)
                .Select(row => At(row.Variances))
                .Where(point => point.X < width && point.Y < height)
                .DistinctBy(point => ((int)(Resolution * point.X / width), (int)(Resolution * point.Y / height)));
            var optimal =
                from rows in files.Read(RulesFiles.Optimal).Where(row => row.Model == model).GroupBy(row => row.Policy)
                let colour = rows.Key == PolicyRegime.Commitment ? 2 : 1
                select Trace.Of(Name(rows.Key), Mark.Dashed, rows, row => At(row.Variances), colour);
            yield return new Chart(
                $"frontier-{Words.Slug(model)}",
                plan.Title(model) + new Phrase(": rules and frontiers", ": regras e fronteiras"),
                Variance(0, 0, width),
                Variance(1, 0, height),
                [
                    new Trace(new Phrase("Rules", "Regras"), Mark.Dots, [.. cloud]) { Colour = Trace.Grey },
                    new Trace(new Phrase("Frontier", "Fronteira"), Mark.Line, [.. edge]) { Colour = 0 },
                    .. optimal,
                ]
            );
        }
    }

    public IEnumerable<Chart> Variations()
    {
        foreach (var rows in files.Read(RulesFiles.Variations).GroupBy(row => row.Model))
        {
            var best = files.Read(RulesFiles.Best).First(row => row.Model == rows.Key && row.Lambda == plan.Focus);
            bool IsBest(IRule rule) =>
                rule.Horizon == best.Horizon && rule.Coefficients.SequenceEqual(best.Coefficients);
            var (centre, rule) = (At(rows.First(IsBest).Variances), plan.Grid.Describe(best));
            var lines =
                from line in rows.GroupBy(row => row.Varied)
                where line.Count() > 1
                select Trace.Of(line.Key, Mark.Line, line, row => At(row.Variances));
            yield return new Chart(
                $"variations-{Words.Slug(rows.Key)}",
                plan.Title(rows.Key) + new Phrase(": one coefficient at a time", ": um coeficiente por vez"),
                Variance(0, 0.6 * centre.X, 2 * centre.X),
                Variance(1, 0.6 * centre.Y, 2 * centre.Y),
                [.. lines, new Trace(new Phrase("Best", "Melhor"), Mark.Dots, [centre]) { Colour = Trace.Ink }],
                Phrase.Of(
                    $"About the best rule at λ = {plan.Focus}: {rule}.",
                    $"Em torno da melhor regra com λ = {plan.Focus}: {rule}."
                )
            );
        }
    }

    public IEnumerable<Block> Experiments()
    {
        var robust = Phrase.Of(
            $"Under the robust rule at λ = {plan.Focus}.",
            $"Sob a regra robusta com λ = {plan.Focus}."
        );
        var responses = files.Read(RulesFiles.Responses).ToLookup(row => row.Compared);
        var compared =
            from rule in plan.Compared
            let text = plan.Grid.Describe(rule.Choice)
            let note = Phrase.Of($"Under the rule {text}.", $"Sob a regra {text}.")
            select Paths($"response-{Words.Slug(rule.Name)}", responses[rule.Name], note);

        // A line of text starts each rule's charts on a new row.
        return compared
            .Prepend(Paths("experiment", files.Read(RulesFiles.Experiments), robust))
            .SelectMany(charts => charts.Take(1).Select(first => new Paragraph(first.Note!)).Concat<Block>(charts));
    }

    public Phrase Label(string variable) => plan.Labels.GetValueOrDefault(variable) ?? labels[variable].Name;

    private IEnumerable<Chart> Paths(string prefix, IEnumerable<RuleExperimentRow> all, Phrase note) =>
        from rows in all.GroupBy(row => (Name: row.Experiment, row.Model))
        let title = plan.Experiments[rows.Key.Name]["title"]?.Phrase() ?? rows.Key.Name
        let lines = rows.GroupBy(row => row.Variable).Take(8)
        select new Chart(
            $"{prefix}-{Words.Slug(rows.Key.Name)}-{Words.Slug(rows.Key.Model)}",
            title + ": " + plan.Title(rows.Key.Model),
            new Axis(Words.Period),
            new Axis(new Phrase("deviation", "desvio")),
            [.. lines.Select(line => Trace.Of(Label(line.Key), Mark.Line, line, row => new(row.Step, row.Value)))],
            note
        );

    private static Point At(double[] variances) => new(variances[0], variances[1]);

    private Axis Variance(int target, double minimum, double maximum) =>
        new("var(" + Label(plan.Targets[target]) + ")") { Minimum = minimum, Maximum = maximum };
}
