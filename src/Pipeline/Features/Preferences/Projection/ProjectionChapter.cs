namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal sealed class ProjectionChapter(Study study, RunFiles files)
{
    private readonly ProjectionPlan plan = new(study);
    private readonly List<ProjectionRow> paths = files
        .Read(ProjectionFiles.Paths)
        .FindAll(row => row.Set != PreferenceSet.NoChange);
    private readonly List<ProjectionScoreRow> scores = files.Read(ProjectionFiles.Scores);

    private string Lead => paths[0].Set;

    private string[] Variables => [.. paths.Select(row => row.Variable).Distinct()];

    public Chapter Write()
    {
        var charts = new ProjectionCharts(files, plan.Labels, paths, Title);
        List<Block> blocks =
        [
            .. Variables.Select((name, index) => charts.Paths(name) with { IsWide = index == 0 }),
            .. Variables.Take(2).Select(charts.Fan),
            LeadTable(),
            .. plan.Scenarios.Select(ScenarioTable),
        ];
        if (scores.Count > 0)
            blocks.Add(ScoreTable());
        return new Chapter("projections", new("Projections", "Projeções"), [Finding()], blocks) { IsHeadline = true };
    }

    private Phrase Title(string set) =>
        plan.Scenarios.FirstOrDefault(scenario => scenario.Name == set)?.Title ?? PreferenceSet.Title(study, set);

    private Phrase Finding()
    {
        var (first, label) = (paths[0], plan.Labels[paths[0].Variable]);
        var last = paths.Last(row => row.Set == Lead && row.Variable == first.Variable);
        var band = files.Read(ProjectionFiles.Fan).Last(row => row.Variable == first.Variable);
        var rule =
            Lead == PreferenceSet.Calibrated
                ? new Phrase("the calibrated rule", "a regra calibrada")
                : Phrase.Of($"the preferences '{Title(Lead)}'", $"as preferências '{Title(Lead)}'");
        var text = Phrase.Of(
            $"Under {rule}, {label.Name} goes to {first.Projected:F2} in {first.Period} and {last.Projected:F2} in {last.Period}{Words.InUnit(label.Unit)}. The 90% band then runs from {band.Q05:F1} to {band.Q95:F1}.",
            $"Sob {rule}, {label.Name} vai a {first.Projected:F2} em {first.Period} e a {last.Projected:F2} em {last.Period}{Words.InUnit(label.Unit)}. A faixa de 90% vai então de {band.Q05:F1} a {band.Q95:F1}."
        );
        var bySet = scores.Where(row => row.Variable == first.Variable).ToDictionary(row => row.Set);

        // One or two outcomes would make a verdict out of luck.
        return bySet.GetValueOrDefault(Lead) is { N: >= 3 } own
            ? Phrase.Of(
                $"{text} Over the {own.N} periods since observed, its root mean squared error is {own.Rmse:F2}; that of no change is {bySet[PreferenceSet.NoChange].Rmse:F2}.",
                $"{text} Nos {own.N} períodos já observados, a raiz do erro quadrático médio é {own.Rmse:F2}; a de supor que nada muda é {bySet[PreferenceSet.NoChange].Rmse:F2}."
            )
            : text;
    }

    private Cell[][] ByPeriod(string set, Func<ProjectionRow, double[]> values) =>
        [
            .. from row in paths
            where row.Set == set
            from value in values(row)
            group Cell.Number(value, 2) by row.Period into cells
            select (Cell[])[$"{cells.Key}", .. cells],
        ];

    private Table LeadTable()
    {
        var note = new Phrase(
            "Quoted units, with no further shocks. A filtered variable's outcome is refiltered on the longer sample.",
            "Unidades usuais, sem novos choques. O realizado de uma variável filtrada é refiltrado na amostra mais longa."
        );
        var origin = Phrase.Of(
            $" The rule's own rate stands in for the observed one in {paths[0].Period - 1}, unless origin_rate = \"observed\".",
            $" A taxa da própria regra substitui a observada em {paths[0].Period - 1}, salvo com origin_rate = \"observed\"."
        );
        return new Table(
            "projection",
            new Phrase("Projection: ", "Projeção: ") + Title(Lead),
            [Words.Period, .. Variables.SelectMany(name => new[] { name, ProjectionCharts.Outcome + $" ({name})" })],
            ByPeriod(Lead, row => [row.Projected, row.Outcome]),
            ProjectionFiles.Paths
        )
        {
            Note = plan.KeepsOriginRate ? note : note + origin,
        };
    }

    private Table ScenarioTable(RuleScenario scenario) =>
        new(
            $"scenario-{Words.Slug(scenario.Name)}",
            new Phrase("Scenario: ", "Cenário: ") + scenario.Title,
            [Words.Period, .. Variables],
            ByPeriod(scenario.Name, row => [row.Projected]),
            ProjectionFiles.Paths
        )
        {
            Note = Phrase.Join(
                " ",
                [.. Method(scenario), .. scenario.Setting["note"] is { } note ? [note.Phrase()] : Array.Empty<Phrase>()]
            ),
        };

    private IEnumerable<Phrase> Method(RuleScenario scenario)
    {
        if (scenario.Stated is null)
        {
            yield return new(
                "Quoted units, with no further shocks. The rule takes over where the prescribed rates end.",
                "Unidades usuais, sem novos choques. A regra assume onde terminam as taxas prescritas."
            );
            yield break;
        }

        yield return new("Quoted units.", "Unidades usuais.");
        foreach (var (key, path) in scenario.Setting["paths"]?.Entries ?? [])
        {
            var (name, shocks) = (
                plan.Labels[key].Name,
                Phrase.List(path["shocks"]!.Items().Select(shock => plan.Labels[shock.Text()].Name))
            );
            Phrase timing =
                path["foreseen"]?.Flag() == true
                    ? new("which the bank foresees", "que o banco antecipa")
                    : new("each a surprise", "cada um uma surpresa");
            yield return Phrase.Of(
                $"The path of {name} is held by shocks to {shocks}, {timing}.",
                $"A trajetória de {name} é mantida por choques em {shocks}, {timing}."
            );
        }
    }

    private Table ScoreTable()
    {
        Phrase title = new("Projections against outcomes", "Projeções frente ao realizado");
        var byVariable = scores.GroupBy(row => row.Variable).SelectMany(rows => rows);
        return Table
            .Of("projection-scores", title, ProjectionFiles.Scores, byVariable)
            .Column(Words.Variable, row => row.Variable)
            .Column(Words.Preferences, row => Title(row.Set))
            .Number("n", row => row.N)
            .Number(new("MRE (%)", "ERM (%)"), row => row.Mre, 1)
            .Numbers([new("RMSE", "REQM"), new("MAE", "EAM")], row => [row.Rmse, row.Mae], 2)
            .Noting(
                new(
                    "Mean relative, root mean squared and mean absolute errors, in quoted units. A relative error says little about a variable near zero.",
                    "Erro relativo médio, raiz do erro quadrático médio e erro absoluto médio, em unidades usuais. O erro relativo diz pouco sobre variáveis próximas de zero."
                )
            );
    }
}
