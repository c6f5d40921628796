namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal sealed class ConsumptionChapter(RunFiles files)
{
    private static readonly Phrase Share = new("Planners (%)", "Planejadores (%)");
    private static readonly Phrase Memory = new("Memory", "Memória");
    private static readonly Phrase Index = new("Index", "Índice");

    private static readonly OrderedDictionary<string, (Phrase Name, int Colour)> Series = new()
    {
        ["actual"] = (Words.Actual, Trace.Ink),
        ["best"] = (new("Best simulated", "Melhor simulado"), 0),
        ["worst"] = (new("Worst simulated", "Pior simulado"), 1),
        ["income"] = (new("Income", "Renda"), Trace.Grey),
    };

    private readonly BestSociety best = files.Read(ConsumptionFiles.Best).Single();
    private readonly Rows<ConsumptionPathRow> paths = files.Read(ConsumptionFiles.Paths);
    private readonly List<SocietyRow> fits = files
        .Read(ConsumptionFiles.Fits)
        .FindAll(row => double.IsFinite(row.Index));

    public Chapter Write()
    {
        var finding = Phrase.Of(
            $"From {paths[0].Period} to {paths[^1].Period}, simulated consumption is closest to the data when {best.PlannerShare}% of agents plan on their last {best.Memory} incomes. The index of misfit is then {best.Index:F4}, against {best.IndexOfIncome:F4} if nobody plans.",
            $"De {paths[0].Period} a {paths[^1].Period}, o consumo simulado fica mais perto dos dados quando {best.PlannerShare}% dos agentes planejam com as últimas {best.Memory} rendas. O índice de desajuste é então {best.Index:F4}, contra {best.IndexOfIncome:F4} se ninguém planeja."
        );
        Block[] blocks =
        [
            Paths(),
            Surface(),
            Top(),
            Correlations("acf", new("Autocorrelations", "Autocorrelações"), row => row.Acf).Diagnostic(),
            Correlations("pacf", new("Partial autocorrelations", "Autocorrelações parciais"), row => row.Pacf)
                .Diagnostic(),
            UnitRootTests.Table(files, "consumption", name => Series[name].Name).Diagnostic(),
        ];
        return new Chapter("consumption", new("Consumption", "Consumo"), [finding], blocks) { IsHeadline = true };
    }

    private Chart Paths()
    {
        var lines = Series.Select(series =>
        {
            var ((name, colour), column) = (series.Value, Array.IndexOf(paths.Names, series.Key));
            return Plots.Series(name, Mark.Line, paths, row => (row.Period, row.Scores[column]), colour);
        });
        Phrase title = new("Actual and simulated consumption", "Consumo observado e simulado");
        return Plots.OverTime("consumption-paths", title, new("z-score", "escore z"), [.. lines]).Wide();
    }

    private Chart Surface()
    {
        // A coarser grid keeps the drawing small.
        var memories = fits.Select(row => row.Memory).Distinct().Order().ToArray();
        var drawn = memories.Where((_, place) => place % (1 + memories.Length / 60) == 0).ToHashSet();
        var cells = fits.Where(row => drawn.Contains(row.Memory));
        return new Chart(
            "consumption-surface",
            new("The index over share and memory", "O índice em função de parcela e memória"),
            new Axis(Share),
            new Axis(Memory),
            [
                Trace.Of(Index, Mark.Heat, cells, row =>
                    new(row.PlannerShare, row.Memory, Math.Min(row.Index, 3 * best.Index))
                ),
                new Trace(Series["best"].Name, Mark.Dots, [new Point(best.PlannerShare, best.Memory)]),
            ],
            new("Values are cut at three times the best.", "Os valores são cortados no triplo do melhor.")
        ).Wide();
    }

    private Table Top()
    {
        var top = fits.OrderBy(row => row.Index).Take(20);
        var simulated = fits.Count(row => row.Method == SocietyMethod.Agents);
        return Table
            .Of("top-consumption", new("The best pairs", "Os melhores pares"), ConsumptionFiles.Fits, top.Index())
            .Number(Words.Rank, row => row.Index + 1)
            .Number(Share, row => row.Item.PlannerShare)
            .Number(Memory, row => row.Item.Memory)
            .Number(Index, row => row.Item.Index, 6)
            .Noting(
                $"The index is the mean squared gap between z-scores. Of {fits.Count} pairs, {simulated} were run agent by agent; in the others wealth never binds, and the closed form is exact.",
                $"O índice é a média dos quadrados das diferenças entre escores z. De {fits.Count} pares, {simulated} foram simulados agente a agente; nos demais a riqueza nunca restringe e a forma fechada é exata."
            );
    }

    private Chart Correlations(string id, Phrase title, Func<CorrelogramRow, double> value)
    {
        var lines =
            from rows in files.Read(ConsumptionFiles.Correlogram).GroupBy(row => Series[row.Series])
            select Trace.Of(rows.Key.Name, Mark.Line, rows, row => new(row.Lag, value(row)), rows.Key.Colour);
        return new Chart(id, title, new Axis(new Phrase("Lag", "Defasagem")), new Axis(""), [.. lines]);
    }
}
