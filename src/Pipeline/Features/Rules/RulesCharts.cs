namespace EstimationPipeline.Pipeline.Features;

internal sealed class RulesCharts(RulesPlan plan, RunFiles files)
{
    /// <summary>Dots nearer than this share of an axis would only overprint.</summary>
    private const int Resolution = 110;

    public IEnumerable<Chart> Frontiers()
    {
        foreach (var frontier in files.Sheet("rules/frontiers.csv").By("model"))
        {
            var model = frontier.Key;
            var corners = files
                .Sheet("rules/best.csv")
                .Where("model", model)
                .Where(row => row["rank"] == "1")
                .Select(row => row.Number("loss"))
                .Max();
            var edge = Points(frontier);
            var (width, height) = (
                Math.Min(1.5 * edge.Max(point => point.X), 4 * corners) + corners,
                Math.Min(1.5 * edge.Max(point => point.Y), 4 * corners) + corners
            );
            var cloud = Points(files.Sheet("rules/variances.csv").Where("model", model))
                .Where(point => point.X < width && point.Y < height)
                .DistinctBy(point => ((int)(Resolution * point.X / width), (int)(Resolution * point.Y / height)));
            var optimal = files
                .Sheet("rules/optimal.csv")
                .Where("model", model)
                .GroupBy(row => row["policy"])
                .Select(rows => new Trace(
                    rows.Key == "commitment"
                        ? new Phrase("Commitment", "Compromisso")
                        : new Phrase("Discretion", "Discrição"),
                    Mark.Dashed,
                    Points(rows)
                )
                {
                    Colour = rows.Key == "commitment" ? 2 : 1,
                });
            yield return new Chart(
                $"frontier-{Words.Slug(model)}",
                plan.Title(model) + new Phrase(": rules and frontiers", ": regras e fronteiras"),
                Variance(0) with
                {
                    Minimum = 0,
                    Maximum = width,
                },
                Variance(1) with
                {
                    Minimum = 0,
                    Maximum = height,
                },
                [
                    new Trace(new Phrase("Rules", "Regras"), Mark.Dots, [.. cloud]) { Colour = Trace.Grey },
                    new Trace(new Phrase("Frontier", "Fronteira"), Mark.Line, edge) { Colour = 0 },
                    .. optimal,
                ]
            );
        }
    }

    public IEnumerable<Chart> Variations() =>
        files
            .Sheet("rules/variations.csv")
            .By("model")
            .Select(rows =>
            {
                var best = files
                    .Sheet("rules/best.csv")
                    .Where("model", rows.Key)
                    .First(row => row.Number("lambda") == plan.Focus);
                var centre = Points(rows.Where(row => plan.Grid.Columns.All(column => row[column] == best[column])))[0];
                var lines = rows.GroupBy(row => row["varied"])
                    .Where(line => line.Count() > 1)
                    .Select(line => new Trace(line.Key, Mark.Line, Points(line)));
                return new Chart(
                    $"variations-{Words.Slug(rows.Key)}",
                    plan.Title(rows.Key) + new Phrase(": one coefficient at a time", ": um coeficiente por vez"),
                    Variance(0) with
                    {
                        Minimum = 0.6 * centre.X,
                        Maximum = 2 * centre.X,
                    },
                    Variance(1) with
                    {
                        Minimum = 0.6 * centre.Y,
                        Maximum = 2 * centre.Y,
                    },
                    [.. lines, new Trace(new Phrase("Best", "Melhor"), Mark.Dots, [centre]) { Colour = Trace.Ink }]
                )
                {
                    Note = Phrase.Of(
                        $"About the best rule at λ = {plan.Focus}: {RulesChapter.Describe(best, plan.Grid.Names)}.",
                        $"Em torno da melhor regra com λ = {plan.Focus}: {RulesChapter.Describe(best, plan.Grid.Names)}."
                    ),
                };
            });

    public IEnumerable<Chart> Experiments() =>
        files
            .Sheet("rules/experiments.csv")
            .Rows.GroupBy(row => (Name: row["experiment"], Model: row["model"]))
            .Select(rows => new Chart(
                $"experiment-{Words.Slug(rows.Key.Name)}-{Words.Slug(rows.Key.Model)}",
                (plan.Experiments[rows.Key.Name]["title"]?.Phrase() ?? rows.Key.Name)
                    + ": "
                    + plan.Title(rows.Key.Model),
                new Axis(Words.Period),
                new Axis(new Phrase("deviation", "desvio")),
                [
                    .. rows.GroupBy(row => row["variable"])
                        .Take(8)
                        .Select(line => new Trace(
                            line.Key,
                            Mark.Line,
                            [.. line.Select(row => new Point(row.Number("step"), row.Number("value")))]
                        )),
                ]
            )
            {
                Note = Phrase.Of(
                    $"Under the robust rule at λ = {plan.Focus}.",
                    $"Sob a regra robusta com λ = {plan.Focus}."
                ),
            });

    private Axis Variance(int target) => new($"var({plan.Targets[target]})");

    private Point[] Points(IEnumerable<Row> rows)
    {
        var columns = plan.VarianceColumns;
        return [.. rows.Select(row => new Point(row.Number(columns[0]), row.Number(columns[1])))];
    }
}
