namespace EstimationPipeline.Pipeline.Features;

internal static class GenerationsChapter
{
    private const string Cases = "generations/cases.csv";

    private static readonly Phrase Share = new(
        "Share expecting lagged inflation",
        "Parcela que espera a inflação defasada"
    );
    private static readonly Phrase Variance = new("Variance", "Variância");
    private static readonly Phrase Loss = new("Loss × 1,000,000", "Perda × 1.000.000");

    public static Chapter Write(GenerationsPlan plan, RunFiles files)
    {
        var rows = files.Sheet(Cases).Rows.ToDictionary(row => row["case"]);
        var (switching, best) = (rows["switching"], rows[GenerationsPlan.Optimised("switching")]);
        Phrase[] findings =
        [
            Phrase.Of(
                $"With the variance of inflation at 100 under rational expectations, its exact value is {rows["target"].Number("exact"):F0} if all expect the target and {rows["lagged"].Number("exact"):F0} if all expect lagged inflation. It is {switching.Number("variance"):F0} when simulated agents switch between the two.",
                $"Com a variância da inflação em 100 sob expectativas racionais, seu valor exato é {rows["target"].Number("exact"):F0} se todos esperam a meta e {rows["lagged"].Number("exact"):F0} se todos esperam a inflação defasada. Ela é {switching.Number("variance"):F0} quando agentes simulados alternam entre as duas."
            ),
            Phrase.Of(
                $"Under switching, the policy with the least loss has χ1 = {best.Number("chi1"):F2} and χ2 = {best.Number("chi2"):F2}. It cuts the loss by {100 * (1 - best.Number("loss") / switching.Number("loss")):F0}%, and takes the variance of inflation to {best.Number("variance"):F0}.",
                $"Com alternância, a política de menor perda tem χ1 = {best.Number("chi1"):F2} e χ2 = {best.Number("chi2"):F2}. Ela reduz a perda em {100 * (1 - best.Number("loss") / switching.Number("loss")):F0}% e leva a variância da inflação a {best.Number("variance"):F0}."
            ),
        ];
        var cases = new Table(
            "cases",
            new Phrase("Simulated inflation and welfare", "Inflação e bem-estar simulados"),
            [
                new("Case", "Caso"),
                "χ1",
                "χ2",
                Variance,
                "5%",
                "95%",
                new("Exact", "Exata"),
                new("Variance of variances", "Variância das variâncias"),
                new("Mean n", "n médio"),
                Loss,
            ],
            [
                .. rows.Values.Select(row =>
                    new[]
                    {
                        CaseName(row["case"]),
                        row.Cell("chi1", 2),
                        row.Cell("chi2", 2),
                        row.Cell("variance", 1),
                        row.Cell("p05", 1),
                        row.Cell("p95", 1),
                        row.Cell("exact", 2),
                        row.Cell("variance_of_variances"),
                        row.Cell("mean_share", 2),
                        Cell.Number(1e6 * row.Number("loss"), 2),
                    }
                ),
            ],
            Cases
        )
        {
            Note =
                Phrase.Of(
                    $"{plan.Scale.Runs} runs of {plan.Scale.Periods} periods, the last {plan.Scale.Kept} kept. Both variances are 100 under rational expectations; the second is that of inflation's variance in a rolling window, and measures how volatility comes and goes. n is the share that expects lagged inflation. The best policy is the χ with the least loss.",
                    $"{plan.Scale.Runs} execuções de {plan.Scale.Periods} períodos, com os últimos {plan.Scale.Kept} mantidos. Ambas as variâncias são 100 sob expectativas racionais; a segunda é a da variância da inflação em uma janela móvel, e mede como a volatilidade vai e vem. n é a parcela que espera a inflação defasada. A melhor política é o χ de menor perda."
                )
                + (
                    plan.Networks.Count == 0
                        ? ""
                        : Phrase.Of(
                            $" In {string.Join(", ", plan.Networks.Keys)}, agents switch on a network, with a social weight J of {plan.Social:0.########}.",
                            $" Em {string.Join(", ", plan.Networks.Keys)}, os agentes alternam em uma rede, com peso social J de {plan.Social:0.########}."
                        )
                ),
        };

        Trace[] Lines(string file, string key, string x, string y, double scale) =>
            [
                .. files
                    .Sheet($"generations/{file}.csv")
                    .By(key)
                    .Select(line => new Trace(
                        CaseName(line.Key),
                        Mark.Line,
                        [.. line.Select(row => new Point(row.Number(x), scale * row.Number(y)))]
                    )
                    {
                        Colour = Array.FindIndex(plan.Switchers, item => item.Name == line.Key),
                    }),
            ];

        var exact = new Trace(
            new Phrase("fixed share, exact", "parcela fixa, exata"),
            Mark.Dashed,
            [
                .. files
                    .Sheet("generations/fixed_shares.csv")
                    .Rows.Select(row => new Point(row.Number("share"), 1e6 * row.Number("loss"))),
            ]
        )
        {
            Colour = Trace.Ink,
        };
        List<Block> blocks =
        [
            cases,
            new Chart(
                "share-histogram",
                new Phrase("Where the share spends its time", "Onde a parcela passa o tempo"),
                new Axis(Share),
                new Axis(new Phrase("% of periods", "% dos períodos")),
                Lines("shares", "case", "share", "frequency", 100)
            ),
            new Chart(
                "loss-by-share",
                new Phrase("Loss against the share", "Perda em função da parcela"),
                new Axis(Share),
                new Axis(Loss),
                [.. Lines("shares", "case", "share", "loss", 1e6), exact]
            ),
        ];
        if (Lines("social", "network", "social", "variance", 1) is { Length: > 0 } sweep)
        {
            var sweepRuns = Math.Min(GenerationsStage.SweepRuns, plan.Scale.Runs);
            blocks.Add(
                new Chart(
                    "social",
                    new Phrase(
                        "The variance of inflation against the social weight",
                        "A variância da inflação em função do peso social"
                    ),
                    new Axis("J"),
                    new Axis(Variance),
                    sweep
                )
                {
                    Note = Phrase.Of(
                        $"Each point is the mean of the first {sweepRuns} runs, so its level differs from the table's by sampling error.",
                        $"Cada ponto é a média das primeiras {sweepRuns} execuções; seu nível difere do da tabela por erro amostral."
                    ),
                }
            );
        }

        if (files.Sheet("generations/networks.csv").Rows is { Count: > 0 } networks)
        {
            blocks.Add(
                new Table(
                    "networks",
                    new Phrase("The networks of the first run", "As redes da primeira execução"),
                    [
                        new("Network", "Rede"),
                        "p",
                        new("Mean degree", "Grau médio"),
                        new("Mean path length", "Caminho médio"),
                        new("Clustering", "Agrupamento"),
                    ],
                    [
                        .. networks.Select(row =>
                            (Cell[])[row["network"], .. row.Numbers(1..).Select(value => Cell.Number(value, 2))]
                        ),
                    ],
                    "generations/networks.csv"
                )
            );
        }

        return new Chapter(
            "generations",
            new Phrase("Overlapping generations", "Gerações sobrepostas"),
            findings,
            blocks
        )
        {
            IsHeadline = true,
        };
    }

    /// <summary>Networks and policies keep the names that the study gives them.</summary>
    private static Phrase CaseName(string name) =>
        name switch
        {
            "rational" => new("rational expectations", "expectativas racionais"),
            "target" => new("all expect the target", "todos esperam a meta"),
            "lagged" => new("all expect lagged inflation", "todos esperam a inflação defasada"),
            "switching" => new("switching", "alternância"),
            _ when GenerationsPlan.Optimised("") is var suffix && name.EndsWith(suffix, StringComparison.Ordinal) =>
                CaseName(name[..^suffix.Length]) + new Phrase(", best policy", ", melhor política"),
            _ => name,
        };
}
