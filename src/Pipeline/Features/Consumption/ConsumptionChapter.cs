namespace EstimationPipeline.Pipeline.Features;

internal static class ConsumptionChapter
{
    private const string Fit = "consumption/fit.csv";

    private static readonly Phrase Share = new("Planners (%)", "Planejadores (%)");
    private static readonly Phrase Memory = new("Memory", "Memória");
    private static readonly Phrase Index = new("Index", "Índice");

    private static readonly OrderedDictionary<string, Phrase> Names = new()
    {
        ["actual"] = Words.Actual,
        ["best"] = new("Best simulated", "Melhor simulado"),
        ["worst"] = new("Worst simulated", "Pior simulado"),
        ["income"] = new("Income", "Renda"),
    };

    public static Chapter Write(RunFiles files)
    {
        var (best, fits, paths) = (
            files.Sheet("consumption/best.csv"),
            files.Sheet(Fit).Rows.Where(row => double.IsFinite(row.Number("index"))).ToArray(),
            files.Sheet("consumption/paths.csv").Rows
        );
        var finding = Phrase.Of(
            $"From {paths[0].Period} to {paths[^1].Period}, simulated consumption is closest to the data when {best.Value("planner_share")}% of agents plan on their last {best.Value("memory")} incomes. The index of misfit is then {best.Value("index"):F4}, against {best.Value("index_of_income"):F4} if nobody plans.",
            $"De {paths[0].Period} a {paths[^1].Period}, o consumo simulado fica mais perto dos dados quando {best.Value("planner_share")}% dos agentes planejam com as últimas {best.Value("memory")} rendas. O índice de desajuste é então {best.Value("index"):F4}, contra {best.Value("index_of_income"):F4} se ninguém planeja."
        );
        var simulated = fits.Count(row => row["method"] == "agents");
        var top = new Table(
            "top-consumption",
            new Phrase("The best pairs", "Os melhores pares"),
            [Words.Rank, Share, Memory, Index],
            [
                .. fits.OrderBy(row => row.Number("index"))
                    .Take(20)
                    .Select(
                        (row, rank) =>
                            new[]
                            {
                                Cell.Number(rank + 1),
                                row.Cell("planner_share"),
                                row.Cell("memory"),
                                row.Cell("index", 6),
                            }
                    ),
            ],
            Fit
        )
        {
            Note = Phrase.Of(
                $"The index is the mean squared gap between z-scores. Of {fits.Length} pairs, {simulated} were run agent by agent; in the others wealth never binds, and the closed form is exact.",
                $"O índice é a média dos quadrados das diferenças entre escores z. De {fits.Length} pares, {simulated} foram simulados agente a agente; nos demais a riqueza nunca restringe e a forma fechada é exata."
            ),
        };

        // A coarser grid keeps the drawing small.
        var memories = fits.Select(row => row.Number("memory")).Distinct().Order().ToArray();
        var drawn = memories.Where((_, place) => place % (1 + memories.Length / 60) == 0).ToHashSet();
        var cells = fits.Where(row => drawn.Contains(row.Number("memory")))
            .Select(row => new Point(
                row.Number("planner_share"),
                row.Number("memory"),
                Math.Min(row.Number("index"), 3 * best.Value("index"))
            ));
        var surface = new Chart(
            "consumption-surface",
            new Phrase("The index over share and memory", "O índice em função de parcela e memória"),
            new Axis(Share),
            new Axis(Memory),
            [
                new Trace(Index, Mark.Heat, [.. cells]),
                new Trace(Names["best"], Mark.Dots, [new Point(best.Value("planner_share"), best.Value("memory"))]),
            ]
        )
        {
            IsWide = true,
            Note = new Phrase(
                "Values are cut at three times the best.",
                "Os valores são cortados no triplo do melhor."
            ),
        };
        Trace Styled(Trace trace, string name) =>
            trace with
            {
                Colour =
                    name == "actual" ? Trace.Ink
                    : name == "income" ? Trace.Grey
                    : name == "best" ? 0
                    : 1,
            };
        Chart Correlations(string column, Phrase title) =>
            new(
                column,
                title,
                new Axis(new Phrase("Lag", "Defasagem")),
                new Axis(""),
                [
                    .. files
                        .Sheet("consumption/correlogram.csv")
                        .By("series")
                        .Select(rows =>
                            Styled(
                                new Trace(
                                    Names[rows.Key],
                                    Mark.Line,
                                    [.. rows.Select(row => new Point(row.Number("lag"), row.Number(column)))]
                                ),
                                rows.Key
                            )
                        ),
                ]
            );

        var lines = Plots.OverTime(
            "consumption-paths",
            new Phrase("Actual and simulated consumption", "Consumo observado e simulado"),
            new Phrase("z-score", "escore z"),
            [.. Names.Select(pair => Styled(Plots.Series(pair.Value, Mark.Line, paths, pair.Key), pair.Key))]
        );
        return new Chapter(
            "consumption",
            new Phrase("Consumption", "Consumo"),
            [finding],
            [
                lines with
                {
                    IsWide = true,
                },
                surface,
                top,
                Correlations("acf", new Phrase("Autocorrelations", "Autocorrelações")),
                Correlations("pacf", new Phrase("Partial autocorrelations", "Autocorrelações parciais")),
                UnitRootTests.Table(files, "consumption", name => Names[name]),
            ]
        )
        {
            IsHeadline = true,
        };
    }
}
