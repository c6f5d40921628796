using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The forecast that a page of news is about. What is null follows the new run's study.</summary>
internal sealed record NewsFocus(string? Scenario, string? Variable, string? Period);

/// <summary>Why the forecasts of one finished run differ from those of another.</summary>
internal sealed class RunNews
{
    public const string Page = "report/report.html";

    private static readonly NewsFiles Names = new("");

    private readonly Side old;
    private readonly Side fresh;
    private readonly NewsSection section;
    private readonly News news;

    public RunNews(FinishedRun before, FinishedRun after, NewsFocus wanted, Workers workers)
    {
        (old, fresh) = (new(before), new(after));
        RequireComparable();
        var (oldLabels, labels) = (old.Basis.Labels, fresh.Basis.Labels);
        var shared = fresh
            .Medians.Keys.Where(key =>
                old.Medians.ContainsKey(key) && oldLabels[key.Cell.Variable].Scale == labels[key.Cell.Variable].Scale
            )
            .ToArray();
        if (shared.Length == 0)
        {
            throw Refusal(
                $"they forecast no variable for the same period: {old.Span} against {fresh.Span}. Lengthen the horizon of the earlier one"
            );
        }

        var focus = Focus(shared, wanted);
        var scenarios = shared.OrderBy(key => key != focus).GroupBy(key => key.Scenario).ToArray();
        var all = workers.Map("scenarios", scenarios.Length, index =>
        {
            var keys = scenarios[index];
            return InputException.Within($"in the scenario {keys.Key}", () =>
                News.Between(
                    old.Basis,
                    fresh.Basis,
                    (old.Scenario(keys.Key), fresh.Scenario(keys.Key)),
                    [.. keys.Select(key => key.Cell)],
                    ([.. keys.Select(key => old.Medians[key])], [.. keys.Select(key => fresh.Medians[key])])
                )
            );
        });
        news = all[0] with
        {
            Changes = [.. all.SelectMany(own => own.Changes)],
            Parts = [.. all.SelectMany(own => own.Parts)],
        };
        section = new(news, Names, labels, fresh.Tabled.Contains);
    }

    public Language Language => fresh.Run.Study.Language;

    public IEnumerable<Phrase> Findings =>
        section.Findings(
            fresh.Scenario(news.Changes[0].Scenario) is { } scenario
                ? Phrase.Of($"In the scenario \"{scenario.Title}\",", $"No cenário \"{scenario.Title}\",")
                : new("Between the two runs,", "Entre as duas execuções,")
        );

    public IEnumerable<Phrase> Warnings => [.. Reversed(), .. Rescaled(), .. LoneScenarios];

    private IEnumerable<Phrase> LoneScenarios =>
        from pair in new[] { (Own: old, Other: fresh), (Own: fresh, Other: old) }
        from scenario in pair.Own.Basis.Settings.Scenarios
        where pair.Other.Scenario(scenario.Name) is null
        select Phrase.Of(
            $"Only {pair.Own.Name} has the scenario {scenario.Name}, so it is left out.",
            $"Só {pair.Own.Name} tem o cenário {scenario.Name}, que fica de fora."
        );

    public (string File, byte[] Content)[] Files(Language language)
    {
        Phrase title = new("Why the forecast moved", "Por que a previsão mudou");
        var report = new Report(
            title,
            Phrase.Of(
                $"{fresh.Run.Study.Title} · from {old.Description} to {fresh.Description}",
                $"{fresh.Run.Study.Title} · de {old.Description} a {fresh.Description}"
            ),
            language,
            [.. Warnings],
            [new("news", new("The causes", "As causas"), [.. Findings], [.. section.Blocks()])]
        );
        return [.. news.Format(Names), .. LooseFiles.Of(report)];
    }

    private IEnumerable<Phrase> Reversed()
    {
        var (first, second) = (old.Basis.Fitted.Data, fresh.Basis.Fitted.Data);
        if (
            first.IndexOf(second.Label(second.Periods - 1)) < first.Periods - 1
            || fresh.Basis.Known?.Day < old.Basis.Known?.Day
        )
        {
            yield return Phrase.Of(
                $"The data of {fresh.Name} end before those of {old.Name}, and the values that it lacks count as revisions. The earlier run should come first.",
                $"Os dados de {fresh.Name} terminam antes dos de {old.Name}, e os valores que lhe faltam contam como revisões. A execução anterior deve vir primeiro."
            );
        }
    }

    private IEnumerable<Phrase> Rescaled() =>
        from name in fresh
            .Medians.Keys.Where(old.Medians.ContainsKey)
            .Select(key => key.Cell.Variable)
            .Except(news.Changes.Select(row => row.Variable))
        select Phrase.Of(
            $"{name} has another scale in each run, so it is left out.",
            $"{name} tem outra escala em cada execução, e fica de fora."
        );

    private InputException Refusal(string reason) =>
        new($"{old.Run.Root} and {fresh.Run.Root} cannot be compared: {reason}.");

    private void RequireComparable()
    {
        var (first, second) = (old.Basis.Fitted.Data, fresh.Basis.Fitted.Data);
        string Kind(ModelData data) => data.First?.Frequency.Name() ?? "undated";
        if (Kind(first) != Kind(second))
            throw Refusal($"the data of one are {Kind(first)}, and those of the other {Kind(second)}");
        if (first.First is null && first.FirstRow != second.FirstRow)
            throw Refusal("their data have no dates and start in different rows, so their periods do not match");
        if (old.Basis.Known is null != fresh.Basis.Known is null)
            throw Refusal("one model observes a study's series, and the other a data file");
        if (!old.Basis.Fitted.Model.Requests.Observed.Intersect(fresh.Basis.Fitted.Model.Requests.Observed).Any())
            throw Refusal("their models observe no variable in common");
    }

    /// <summary>By default, the lead scenario's first variable at the policy horizon, or else at the first year's end of the short table.</summary>
    private (string Scenario, ForecastCell Cell) Focus((string Scenario, ForecastCell Cell)[] shared, NewsFocus wanted)
    {
        static string Chosen(string option, string? name, IEnumerable<string> all, IEnumerable<string?> preferred)
        {
            string[] choices = [.. all.Distinct()];
            return name is null ? preferred.FirstOrDefault(own => choices.Contains(own)) ?? choices[0]
                : choices.Contains(name) ? name
                : throw new InputException(
                    $"--{option}: the two runs have no forecasts of '{name}' that can be compared. {Spelling.Suggest(name, choices)}"
                );
        }

        var round = fresh.Run.Files.TryRead(ForecastFiles.Round)?[0];
        var scenario = Chosen("scenario", wanted.Scenario, shared.Select(key => key.Scenario), [round?.Lead]);
        var cells = shared.Where(key => key.Scenario == scenario).Select(key => key.Cell).ToArray();
        var variable = Chosen("variable", wanted.Variable, cells.Select(cell => cell.Variable), []);
        return (
            scenario,
            new(
                variable,
                Chosen(
                    "period",
                    wanted.Period,
                    cells.Where(cell => cell.Variable == variable).Select(cell => cell.Period),
                    [round?.PolicyHorizon, .. fresh.Tabled]
                )
            )
        );
    }

    /// <summary>One of the two runs. Its medians are in the model's units, in the order of its file.</summary>
    private sealed class Side
    {
        public Side(FinishedRun run)
        {
            var fitted = FittedModel.Load(Run = run);
            if (run.Files.TryRead(ForecastFiles.Paths) is not [_, ..] rows)
            {
                throw new InputException(
                    $"{run.Root} holds no forecast. Add [forecast] to its study, and run it again."
                );
            }

            Basis = ForecastBasis.Of(run.Study, new(run.Study), fitted, run.Files);
            var labels = Basis.Labels;
            foreach (var row in rows.Where(row => double.IsFinite(row.Median)))
            {
                Medians[(row.Scenario, new(row.Variable, row.Period))] = labels[row.Variable]
                    .Convert(row.Median, row.Units, Units.Model);
            }

            Span = $"{rows[0].Period} to {rows[^1].Period}";
        }

        public FinishedRun Run { get; }

        public ForecastBasis Basis { get; }

        public OrderedDictionary<(string Scenario, ForecastCell Cell), double> Medians { get; } = [];

        public string Span { get; }

        public string Name => Path.GetFileName(Path.TrimEndingDirectorySeparator(Run.Root));

        public string Description => Basis.Known is { } known ? $"{Name} ({known.Day:O})" : Name;

        /// <summary>The periods of its short table.</summary>
        public string[] Tabled =>
            field ??= [.. Run.Files.TryRead(ForecastFiles.ShortTable)?.Select(row => row.Period).Distinct() ?? []];

        public Scenario? Scenario(string name) => Array.Find(Basis.Settings.Scenarios, own => own.Name == name);
    }
}
