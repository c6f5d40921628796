namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal sealed class DriversChapter(DriversPlan plan, Labels labels, RunFiles files)
{
    private static readonly Phrase Input = new("Input", "Entrada");

    private static readonly Dictionary<string, Phrase> Names = new()
    {
        ["rows"] = new("rows", "linhas"),
        ["forecasters"] = new("forecasters", "previsores"),
        ["blocks"] = new("blocks", "blocos"),
        ["training"] = new("Training", "Treino"),
        ["validation"] = new("Validation", "Validação"),
        ["network"] = new("Network", "Rede"),
        ["linear"] = "Linear",
        ["dropped"] = new("dropped", "excluída"),
        ["kept"] = new("kept", "mantida"),
        ["terasvirta"] = "Teräsvirta",
        ["white"] = "White",
        [DriversPlan.ForecasterEffect] = new("the forecaster's effect", "efeito do previsor"),
        [DriversPlan.TimeEffect] = new("the time effect", "efeito do tempo"),
    };

    private readonly Rows<UndecayedRow> undecayed = files.Read(DriversFiles.WithoutDecay);
    private readonly NetworkSummary summary = files.Read(DriversFiles.Summary).Single();

    public Chapter Write()
    {
        var (forecasters, dropped, training, validation, hidden, _) = summary;
        var size = Phrase.Of(
            $"A network with {Units(hidden)}, chosen by SIC, explains {labels[plan.Explained].Name} on {training} training rows. The last {validation} rows are held out.",
            $"Uma rede com {Units(hidden)}, escolhida pelo SIC, explica {labels[plan.Explained].Name} em {training} linhas de treino. As últimas {validation} ficam para validação."
        );
        var panel = Phrase.Of(
            $" The panel has {forecasters} forecasters; {dropped} more had fewer than {plan.FewestRows} rows.",
            $" O painel tem {forecasters} previsores; outros {dropped} tinham menos de {plan.FewestRows} linhas."
        );
        var sizes = new Chart(
            "hidden-units",
            new Phrase("The choice of hidden units", "A escolha das unidades ocultas"),
            new Axis(new Phrase("Hidden units", "Unidades ocultas")),
            new Axis("SIC"),
            [Trace.Of("", Mark.Dots, files.Read(DriversFiles.HiddenUnits), row => new(row.Hidden, row.Sic))]
        );
        var introduction = new Paragraph(plan.Panel is null ? size : size + panel);
        Block[] blocks =
        [
            introduction,
            Shares(),
            Tests(),
            Spans(),
            .. Sensitivities(),
            .. new Block[] { Fit(), FitChart(), Linearity(), Elimination(), sizes }.Select(block => block.Diagnostic()),
        ];
        blocks = Array.FindAll(blocks, block => block is not Table { Rows.Count: 0 });
        Phrase title = new("What drives expectations", "O que move as expectativas");
        return new Chapter("drivers", title, [.. Findings()], blocks) { IsHeadline = true };
    }

    /// <summary>An input in words: "Selic at lag 2" for selic(-2). A sum of several terms keeps its formula.</summary>
    private Phrase Name(string input)
    {
        var place = Array.IndexOf(plan.Inputs, input);
        Phrase Dated(string variable, int lag) =>
            labels[variable].Name + (lag == 0 ? "" : Phrase.Of($" at lag {lag}", $" na defasagem {lag}"));
        return place < plan.Lags ? Dated(plan.Explained, place + 1)
            : plan.Macro.ElementAtOrDefault(place - plan.Lags) is not { } macro
                ? Names[plan.Effects[place - plan.Lags - plan.Macro.Length]]
            : macro.Form is { Constant: 0, Terms: [(var only, 1)] } && labels[input].Name.English == input
                ? Dated(only.Variable, only.Lag)
            : labels[input].Name;
    }

    /// <summary>What becomes of the leading input's share without weight decay, and whether that changes the answer.</summary>
    public (Phrase Text, bool Matters)? Decay()
    {
        var leader = DriversFiles.Reported(files).First();
        if (undecayed.Find(row => row.Input == leader.Input) is not { } own)
            return null;
        var (top, name) = (undecayed.MaxBy(row => row.Share)!, Name(leader.Input));
        var matters = top != own || Math.Abs(own.Share - leader.Share) > 0.1;
        Phrase verdict = matters
            ? new(
                "The shares of relevance depend on the weight decay",
                "As parcelas de relevância dependem do decaimento de pesos"
            )
            : new(
                "The leading share of relevance holds without weight decay",
                "A maior parcela de relevância se mantém sem decaimento de pesos"
            );
        Phrase move = own.Share < leader.Share ? new("falls", "cai") : new("rises", "sobe");
        var rival =
            top == own
                ? ""
                : Phrase.Of(
                    $", and {Name(top.Input)} leads with {Words.Share(top.Share)}",
                    $", e {Name(top.Input)} lidera com {Words.Share(top.Share)}"
                );
        Phrase caution = own.Converged ? "" : new Phrase(" That fit did not converge.", " Esse ajuste não convergiu.");
        var text = Phrase.Of(
            $"{verdict}: with none, that of {name} {move} from {Words.Share(leader.Share)} to {Words.Share(own.Share)}{rival}.{caution}",
            $"{verdict}: sem ele, a de {name} {move} de {Words.Share(leader.Share)} para {Words.Share(own.Share)}{rival}.{caution}"
        );
        return (text, matters);
    }

    private Chart Shares()
    {
        var ranked = DriversFiles.Reported(files).Take(12).Reverse().Index().ToArray();
        var without =
            from item in ranked
            join row in undecayed on item.Item.Input equals row.Input
            select new Point(100 * row.Share, item.Index);
        var fitted = ranked.Select(item => new Point(100 * item.Item.Share, item.Index));
        Trace[] traces =
        [
            new(new("As fitted", "Como ajustada"), Mark.Dots, [.. fitted]),
            new(new("Without weight decay", "Sem decaimento de pesos"), Mark.Dots, [.. without]),
        ];
        return new Chart(
            "relevance",
            new("The largest shares of relevance", "As maiores parcelas de relevância"),
            new Axis("%") { Minimum = -3, Maximum = 103 },
            new Axis("") { Ticks = [.. ranked.Select(item => ((double)item.Index, Name(item.Item.Input)))] },
            [.. traces.Where(trace => trace.Points.Count > 0)]
        );
    }

    private IEnumerable<Phrase> Findings()
    {
        var (verdicts, level) = (DriversFiles.Reported(files).ToArray(), 100 * plan.Level);
        var significant = verdicts
            .Where(row => row.PValue <= plan.Level)
            .Select(row => Phrase.Of($"{Name(row.Input)} ({Words.Share(row.Share)})"));
        var scheme = verdicts.All(row => row.Resampling == plan.Scheme)
            ? Names[plan.Scheme]
            : Names[plan.Scheme] + new Phrase(" (for macro inputs, blocks)", " (de blocos, para as variáveis macro)");
        if (Decay() is (var finding, false))
            yield return finding;
        yield return significant.Any()
            ? Phrase.Of(
                $"The inputs that are significant at {level:G3}% when {scheme} are resampled, with their shares of relevance, are {Phrase.List(significant)}.",
                $"As entradas significativas a {level:G3}% na reamostragem de {scheme}, com suas parcelas de relevância, são {Phrase.List(significant)}."
            )
            : Phrase.Of($"No input is significant at {level:G3}%.", $"Nenhuma entrada é significativa a {level:G3}%.");

        var errors = files.Read(DriversFiles.Scores).ToDictionary(row => (row.Rows, row.Model), row => row.Rmse);
        if (summary.ValidationRows > 0)
        {
            var (network, linear) = (errors[("validation", "network")], errors[("validation", "linear")]);
            Phrase verdict =
                network < linear ? new("does better", "vai melhor") : new("does no better", "não vai melhor");
            yield return Phrase.Of(
                $"On the held-out periods the network {verdict} than a linear model: its RMSE is {network:G3}, against {linear:G3}.",
                $"Nos períodos de validação, a rede {verdict} do que um modelo linear: sua REQM é {network:G3}, contra {linear:G3}."
            );
        }
    }

    private Table Linearity() =>
        files
            .Table("linearity", new("Tests of linearity", "Testes de linearidade"), DriversFiles.Linearity)
            .Column(new("Test", "Teste"), row => Names[row.Test])
            .Number("χ²", row => row.Statistic, 2)
            .Number("p", row => row.PValue, 3)
            .Noting(
                $"A small p rejects linearity. A dash marks a test with too many terms for the rows.",
                $"Um p pequeno rejeita a linearidade. Um traço indica um teste com termos demais para as linhas."
            );

    private Table Tests()
    {
        Phrase Title(string input) =>
            plan.Joint.FirstOrDefault(group => DriversFiles.Joint(group.Key) == input).Value is { } places
                ? Phrase.List(places.Select(place => Name(plan.Inputs[place])))
                    + new Phrase(", jointly", ", em conjunto")
                : Name(input);

        var full = files.Read(DriversFiles.Relevance).Where(row => row.Model == TestedModel.Full);
        var inputs = full.GroupBy(row => row.Input).ToArray();
        var failures = Phrase.List(inputs[0].Select(row => Phrase.Of($"{row.NotConverged} ({Names[row.Resampling]})")));
        return Table
            .Of("relevance", new("Relevance of the inputs", "Relevância das entradas"), DriversFiles.Relevance, inputs)
            .Column(Input, rows => Title(rows.Key).Capitalised())
            .Number(new("Share (%)", "Parcela (%)"), rows => 100 * rows.First().Share, 1)
            .Numbers(plan.Schemes.Select(scheme => "p, " + Names[scheme]), rows => rows.Select(row => row.PValue), 3)
            .Noting(
                $"Relevance is the sum of squared derivatives of the output. Racine and White's test, with {plan.Draws} draws; fits that did not converge: {failures}. Resampling rows or forecasters ignores common shocks, and overstates the significance of macro inputs.",
                $"A relevância é a soma dos quadrados das derivadas da saída. Teste de Racine e White, com {plan.Draws} reamostras; ajustes sem convergência: {failures}. Reamostrar linhas ou previsores ignora choques comuns e exagera a significância das variáveis macro."
            );
    }

    private Table Elimination() =>
        files
            .Table("elimination", new("Backward elimination", "Eliminação de entradas"), DriversFiles.Elimination)
            .Column(Input, row => Name(row.Input).Capitalised())
            .Numbers(["p", new("SIC without it", "SIC sem ela")], row => [row.PValue, row.Sic], 3)
            .Column(new("Decision", "Decisão"), row => Names[row.Dropped ? "dropped" : "kept"])
            .Noting(
                $"With all the inputs, SIC is {summary.Sic:F3}. Tests after a selection overstate significance.",
                $"Com todas as entradas, o SIC é {summary.Sic:F3}. Testes feitos após uma seleção exageram a significância."
            );

    private Table Fit()
    {
        Phrase title = new("The network beside a linear model", "A rede ao lado de um modelo linear");
        return files
            .Table("network-fit", title, DriversFiles.Scores)
            .Column(new("Rows", "Linhas"), row => Names[row.Rows])
            .Column(Words.Model, row => Names[row.Model])
            .Number("n", row => row.N)
            .Column(new("RMSE", "REQM"), row => Cell.Precise(row.Rmse))
            .Column(new("MAE", "EAM"), row => Cell.Precise(row.Mae))
            .Numbers(["MAPE (%)", new("Right signs (%)", "Sinais certos (%)")], row => [row.Mape, row.RightSigns], 1)
            .Number(new("Correlation", "Correlação"), row => row.Correlation, 3)
            .Noting(
                $"A sign is right when the model moves the same way as the expectation from its previous value.",
                $"O sinal é certo quando o modelo se move no mesmo sentido da expectativa, a partir do valor anterior dela."
            );
    }

    private Chart FitChart()
    {
        var periods = files.Read(DriversFiles.Fitted).ToLookup(row => row.Period);
        Trace Mean(Phrase name, Mark mark, int colour, Func<NetworkFittedRow, double> value) =>
            Plots.Series(name, mark, periods, rows => (rows.Key, rows.Average(value)), colour);
        var chart = Plots.OverTime(
            "network-fit",
            new Phrase("Actual and fitted expectations", "Expectativas observadas e ajustadas"),
            "",
            Mean(Words.Actual, Mark.Line, Trace.Ink, row => row.Actual),
            Mean(Names["network"], Mark.Line, 0, row => row.Network),
            Mean(Names["linear"], Mark.Dashed, 1, row => row.Linear)
        );
        Phrase? note = plan.Panel is null ? null : new("Means over forecasters.", "Médias entre os previsores.");
        return chart with { IsWide = true, Note = note };
    }

    private Table Spans()
    {
        Phrase title = new("The response to a 1% rise in each input", "A resposta a uma alta de 1% em cada entrada");
        return files
            .Table("sensitivity", title, DriversFiles.SensitivityBySpan)
            .Column(Input, row => Name(row.Input).Capitalised())
            .Column(Words.Period, row => row.Span == DriversFiles.WholeSample ? new Phrase("All", "Todos") : row.Span)
            .Numbers([new("Response", "Resposta"), "5%", "95%"], row => [row.Response, row.Lower, row.Upper], 5)
            .Noting(
                $"In the expectation's own units. A 1% rise in a negative value makes it more negative.",
                $"Nas unidades da própria expectativa. Uma alta de 1% em um valor negativo o torna mais negativo."
            );
    }

    private IEnumerable<Chart> Sensitivities() =>
        from rows in files.Read(DriversFiles.Sensitivity).GroupBy(row => row.Input)
        select Plots.OverTime(
            $"sensitivity-{Words.Slug(rows.Key)}",
            Phrase.Of($"Response to {Name(rows.Key)}", $"Resposta a {Name(rows.Key)}"),
            "",
            Plots.Band(new Phrase("90% band", "Faixa de 90%"), rows, row => (row.Period, row.Lower, row.Upper)),
            Plots.Series("", Mark.Line, rows, row => (row.Period, row.Response), 0)
        );

    private static Phrase Units(int hidden) => Phrase.Count(hidden, "hidden unit(s)", "unidade(s) oculta(s)");
}
