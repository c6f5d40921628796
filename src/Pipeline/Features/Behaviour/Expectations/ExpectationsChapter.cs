using static EstimationPipeline.Pipeline.Features.BehaviourFamily.SwitchingPlan;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal sealed class ExpectationsChapter(SwitchingPlan plan, Labels labels, RunFiles files)
{
    private static readonly Phrase Share = new("Share of agents", "Parcela dos agentes");

    private static readonly Dictionary<string, Phrase> Names = new()
    {
        ["plain"] = new("No network", "Sem rede"),
        ["network"] = new("Network", "Com rede"),
        ["static"] = new("static", "estático"),
        ["adaptive"] = new("adaptive", "adaptativo"),
        ["regression"] = new("regression", "regressão"),
        ["cost"] = new("Cost", "Custo"),
        ["share"] = new("Mean share", "Parcela média"),
        ["probability"] = new("Mean probability", "Probabilidade média"),
        ["all"] = new("All start on", "Todos começam em"),
        ["beta"] = "β",
        ["alpha"] = "α",
        ["social"] = "J",
        ["beta_alpha"] = "β × α",
        ["beta_social"] = "β × J",
        ["alpha_over_social"] = "α / J",
        ["radius"] = new("Radius", "Raio"),
        ["rewiring"] = new("Rewiring probability", "Probabilidade de religação"),
        ["degree"] = new("Mean degree", "Grau médio"),
        ["path_length"] = new("Mean path length", "Caminho médio"),
        ["clustering"] = new("Clustering", "Agrupamento"),
        ["mean_expectation"] = new("Mean expectation", "Expectativa média"),
        ["mean_inflation"] = new("Mean inflation", "Inflação média"),
        ["distance"] = new("Distance to the survey", "Distância à pesquisa"),
        ["baseline"] = new("Equal start", "Início igual"),
        ["zero_costs"] = new("Zero costs", "Custos nulos"),
        ["random_start"] = new("Random starts", "Inícios aleatórios"),
    };

    private static readonly string[] Swept = ["beta", "alpha_over_social", "rewiring", "radius"];

    private readonly Rows<SwitchingFigure> summary = files.Read(ExpectationsFiles.Summary);
    private readonly Rows<PredictorsRow> data = files.Read(ExpectationsFiles.Predictors);

    private List<PredictorsRow> Surveyed => data.FindAll(row => double.IsFinite(row.SurveyMean + row.SurveySd));

    public Chapter Write()
    {
        var trials = files.Read(ExpectationsFiles.Experiments).GroupBy(row => (row.Model, row.Experiment));
        var sweeps = trials.ToLookup(rows => Swept.Contains(rows.Key.Experiment), rows => rows.ToArray());
        var paths = Paths().Select(chart => chart.Wide());
        Block[] blocks = [Parameters(), .. paths, .. sweeps[true].Select(Sweep), Starts(sweeps[false]).Diagnostic()];
        Phrase title = new("Switching predictors", "Troca de preditores");
        return new Chapter("switching", title, [.. plan.Models.Keys.Select(Finding)], blocks) { IsHeadline = true };
    }

    private static Phrase Name(string key) =>
        Names.TryGetValue(key, out var name) ? name : Phrase.Join(": ", key.Split('_').Select(part => Names[part]));

    private static Trace[] ByPredictor(Func<Phrase, int, Trace> trace) =>
        [.. PredictorNames.Select((name, place) => trace(Names[name], place))];

    private double Value(string model, string name) =>
        summary.Find(row => row.Model == model && row.Name == name)?.Value ?? double.NaN;

    private Phrase Finding(string model)
    {
        var basis = Surveyed is [var first, .., var last]
            ? Phrase.Of(
                $"Calibrated to the survey of {first.Period} to {last.Period}, whose mean is {Surveyed.Average(row => row.SurveyMean):F3}",
                $"Com calibração à pesquisa de {first.Period} a {last.Period}, cuja média é {Surveyed.Average(row => row.SurveyMean):F3}"
            )
            : new Phrase("At the stated parameters", "Com os parâmetros declarados");
        Phrase Used(string name) => Phrase.Of($"{100 * Value(model, SwitchingFigure.ShareOf(name)):F0}% {Names[name]}");
        var (shares, unit) = (Phrase.List(PredictorNames.Select(Used)), Words.InUnit(labels[plan.Inflation].Unit));
        return Phrase.Of(
            $"{Names[model]}. {basis}, simulated agents' predictors are {shares}. They expect {Value(model, SwitchingFigure.MeanExpectation):F3}{unit} on average, and inflation averages {Value(model, SwitchingFigure.MeanInflation):F3}.",
            $"{Names[model]}. {basis}, os preditores dos agentes simulados são {shares}. Eles esperam {Value(model, SwitchingFigure.MeanExpectation):F3}{unit} em média, e a inflação média é {Value(model, SwitchingFigure.MeanInflation):F3}."
        );
    }

    private Table Parameters()
    {
        Phrase fit = plan.UsesPast
            ? new("past data only", "só com dados passados")
            : new("the whole sample", "na amostra inteira");
        Phrase distance = new(
            " The calibration replaces the study's stated parameters. The distance sums, over the surveyed periods, the squared gaps in the mean, the standard deviation and two autocorrelations.",
            " A calibração substitui os parâmetros declarados no estudo. A distância soma, nos períodos da pesquisa, os quadrados das diferenças na média, no desvio-padrão e em duas autocorrelações."
        );
        var models = plan.Models.Keys;
        var fullest = summary.Where(row => !double.IsNaN(row.Value)).GroupBy(row => row.Model).MaxBy(Enumerable.Count)!;
        Phrase title = new("Parameters and simulated results", "Parâmetros e resultados simulados");
        return Table
            .Of("switching", title, ExpectationsFiles.Summary, fullest)
            .Column("", row => Name(row.Name))
            .Numbers(models.Select(Name), row => models.Select(model => Value(model, row.Name)), 4)
            .Noting(
                $"Predictors are fitted on {fit}. Only differences of costs are identified and, with a network, only β × α and β × J.{(Surveyed.Count > 0 ? distance : "")}",
                $"Os preditores são ajustados {fit}. Só as diferenças de custos são identificadas e, com rede, só β × α e β × J.{(Surveyed.Count > 0 ? distance : "")}"
            );
    }

    private IEnumerable<Chart> Paths()
    {
        var models = files.Read(ExpectationsFiles.Paths).GroupBy(row => row.Model).ToArray();
        Trace Observed(Phrase name, Mark mark, int colour, Func<PredictorsRow, double> value) =>
            Plots.Series(name, mark, data, row => (row.Period, value(row)), colour);
        IEnumerable<Trace> Lines(Func<SwitchingPathRow, double> own, Func<PredictorsRow, double> survey)
        {
            foreach (var (colour, rows) in models.Index())
                yield return Plots.Series(Names[rows.Key], Mark.Line, rows, row => (row.Period, own(row)), colour);
            if (Surveyed.Count > 0)
                yield return Observed(new("Survey", "Pesquisa"), Mark.Dashed, 2, survey);
        }

        var inflation = Observed(new("Inflation", "Inflação"), Mark.Line, Trace.Grey, row => row.Inflation);
        yield return Plots.OverTime(
            "mean-expectation",
            new("Simulated mean expectation", "Expectativa média simulada"),
            labels[plan.Inflation].Unit,
            [inflation, .. Lines(row => row.Mean, row => row.SurveyMean)]
        );
        yield return Plots.OverTime(
            "disagreement",
            new("Simulated disagreement", "Discordância simulada"),
            new("standard deviation", "desvio-padrão"),
            [.. Lines(row => row.Sd, row => row.SurveySd)]
        );
        foreach (var rows in models)
        {
            Trace Line(Phrase name, int place) =>
                Plots.Series(name, Mark.Line, rows, row => (row.Period, row.Shares[place]));
            var title = Names[rows.Key] + new Phrase(": shares over time", ": parcelas no tempo");
            yield return Plots.OverTime($"shares-{rows.Key}", title, Share, ByPredictor(Line));
        }
    }

    private Table Starts(IEnumerable<SwitchingTrialRow[]> experiments)
    {
        static IEnumerable<double> Each(SwitchingTrialRow[] rows, Func<IEnumerable<double>, double> statistic) =>
            PredictorNames.Select((_, place) => statistic(rows.Select(row => row.Shares[place])));
        static double Range(SwitchingTrialRow[] rows) =>
            rows.Length > 1 ? Each(rows, shares => shares.Max() - shares.Min()).Max() : double.NaN;

        Phrase title = new(
            "Shares from other starts, and without costs",
            "Parcelas a partir de outros inícios, e sem custos"
        );
        var predictors = PredictorNames.Select(name => Names[name].Capitalised());
        return Table
            .Of("starts", title, ExpectationsFiles.Experiments, experiments)
            .Column(Words.Model, rows => Names[rows[0].Model])
            .Column(new("Experiment", "Experimento"), rows => Name(rows[0].Experiment))
            .Numbers(predictors, rows => Each(rows, Enumerable.Average), 3)
            .Number(new("Widest range", "Maior amplitude"), Range, 3)
            .Noting(
                $"Means of the last {plan.Memory} periods. The range is across {plan.Trials} random starts.",
                $"Médias dos últimos {plan.Memory} períodos. A amplitude é entre {plan.Trials} inícios aleatórios."
            );
    }

    private Chart Sweep(SwitchingTrialRow[] rows) =>
        new(
            $"sweep-{rows[0].Model}-{rows[0].Experiment}",
            Names[rows[0].Model] + new Phrase(", final shares: ", ", parcelas finais: ") + Names[rows[0].Experiment],
            new Axis(Names[rows[0].Experiment]),
            new Axis(Share),
            ByPredictor((name, place) => Trace.Of(name, Mark.Dots, rows, row => new(row.Value, row.Shares[place]))),
            Phrase.Of(
                $"One run a value; means of the last {plan.Memory} periods. A share of 1 means that all agents locked in on one predictor, and chance may decide which.",
                $"Uma execução por valor; médias dos últimos {plan.Memory} períodos. Uma parcela de 1 indica que todos se fixaram em um preditor, e o acaso pode decidir qual."
            )
        );
}
