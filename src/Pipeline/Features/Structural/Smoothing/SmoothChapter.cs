using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal sealed class SmoothChapter(Study study, RunFiles files)
{
    private const int MostBars = 240;

    private static readonly Phrase Smoothed = new("Smoothed", "Suavizado");
    private static readonly Phrase Filtered = new("Filtered", "Filtrado");

    private readonly SmoothPlan plan = new(study);
    private readonly Labels labels = ModelNames.Labels(study, files);
    private readonly Timeline time = ModelNames.Timeline(files);
    private readonly BandsRow bands = files.Read(Bands)[0];
    private readonly ILookup<string, SmoothedRow> states = files.Read(States).ToLookup(row => row.Variable);
    private readonly string[] shown = ModelNames.Shown(files);

    public Chapter Write()
    {
        var groups = files.Read(Groups).GroupBy(row => row.Variable).Take(Plots.MostCharts).ToArray();
        var responses = new ResponsesSection(plan, labels, files);
        return new Chapter(
            "smooth",
            new Phrase("What the model says of the past", "O que o modelo diz do passado"),
            [
                .. shown.Where(name => !ModelNames.IsObserved(files, name)).Take(2).Select(Latest),
                .. files.Read(Comparisons).Select(Likeness),
                .. groups.Take(1).Select(Drivers),
                .. responses.Findings,
            ],
            [
                .. shown.Take(Plots.MostCharts).Select(StateChart),
                LatestTable(),
                .. groups.Select(Bars),
                .. ShockCharts().Select(chart => chart.Diagnostic()),
                .. responses.Blocks,
            ]
        )
        {
            IsHeadline = SmoothPlan.IsStated(study),
        };
    }

    private Phrase Latest(string name)
    {
        var (row, label) = (states[name].Last(), labels[name].Name);
        if (double.IsInfinity(row.StdDev))
            return Phrase.Of($"The data do not fix the level of {label}.", $"Os dados não fixam o nível de {label}.");
        var decimals = Figures.Decimals(row.Smoothed, row.Lower, row.Upper);
        var value =
            Figures.Amount(row.Smoothed, decimals, labels[name].ModelUnit)
            + Figures.Range(row.Lower, row.Upper, decimals, bands.Level);
        var doubt =
            row.Lower < 0 && row.Upper > 0
                ? new Phrase(", so its sign is not known", ", de modo que seu sinal não é conhecido")
                : "";
        return Phrase.Of(
            $"The {label} estimate for {time.When(row.Period)} is {value}{doubt}.",
            $"A estimativa de {label} para {time.When(row.Period)} é de {value}{doubt}."
        );
    }

    private Phrase Likeness(CorrelationRow row)
    {
        var (label, other) = (labels[row.Variable].Name, labels[row.With].Name);
        var decimals = Figures.Decimals(states[row.Variable].Select(state => state.Smoothed));
        var distance = Figures.Number(Math.Abs(row.MeanDifference), decimals);
        var side = row.MeanDifference >= 0 ? new Phrase("higher", "acima") : new Phrase("lower", "abaixo");
        return double.IsNaN(row.Smoothed)
            ? Phrase.Of(
                $"The {label} estimate has no correlation with {other}: one is constant, or they share too few periods.",
                $"Não há correlação entre a estimativa de {label} e {other}: uma série é constante, ou há poucos períodos em comum."
            )
            : Phrase.Of(
                $"Over {row.N} periods, the {label} estimate is on average {distance} {side} than {other}. Their correlation, which ignores that distance, is {row.Smoothed:F2}.",
                $"Em {row.N} períodos, a estimativa de {label} fica, em média, {distance} {side} de {other}. A correlação, que ignora essa distância, é de {row.Smoothed:F2}."
            );
    }

    private Phrase Drivers(IGrouping<string, GroupRow> rows)
    {
        var last = states[rows.Key].Last();
        var parts = rows.Where(row => row.Period == last.Period)
            .OrderByDescending(row => Math.Abs(row.Contribution))
            .ToArray();
        var decimals = Figures.Decimals(parts.Select(row => row.Contribution));
        Phrase Part(Phrase name, double value) => name + (value > 0 ? " +" : " ") + Figures.Number(value, decimals);
        var level = last.Smoothed - parts.Sum(row => row.Contribution);
        (Phrase Name, double Value)[] all =
        [
            (new Phrase("steady state", "estado estacionário"), level),
            .. parts.Take(5).Select(row => (plan.Groups.Title(row.Group, labels), row.Contribution)),
            (new Phrase("the rest", "o restante"), parts.Skip(5).Sum(row => row.Contribution)),
        ];
        var list = Phrase.Join(
            "; ",
            all.Where(part => Math.Round(part.Value, decimals) != 0).Select(part => Part(part.Name, part.Value))
        );
        var (label, when) = (labels[rows.Key].Name, time.When(last.Period));
        var value = Figures.Amount(last.Smoothed, decimals, labels[rows.Key].ModelUnit);
        return list.English.Length == 0
            ? Phrase.Of(
                $"No shock moves the {label} figure for {when}.",
                $"Nenhum choque move o valor de {label} para {when}."
            )
            : Phrase.Of(
                $"The model splits the {label} figure for {when}, {value}, into: {list}.",
                $"O modelo decompõe o valor de {label} para {when}, {value}, em: {list}."
            );
    }

    private Chart StateChart(string name)
    {
        var rows = states[name];
        List<Trace> traces =
        [
            Trace.Of("", Mark.Band, rows, row => time.At(row.Period, row.Lower, row.Upper), 0),
            Trace.Of(Smoothed, Mark.Line, rows, row => time.At(row.Period, row.Smoothed), 0),
        ];
        if (plan.Compared.TryGetValue(name, out var other))
        {
            var theirs = VariableTable
                .Read(files)
                .Series(other)
                .Where(item => item.When >= Period.Parse(rows.First().Period));
            traces.Add(Plots.Series(labels[other].Name.Capitalised(), Mark.Line, theirs, item => item, 1));
        }
        else if (!ModelNames.IsObserved(files, name))
        {
            traces.Add(Trace.Of(Filtered, Mark.Dashed, rows, row => time.At(row.Period, row.Filtered), Trace.Grey));
        }

        return time.Chart(
            $"smooth-{Words.Slug(name)}",
            labels.Heading(name),
            labels[name].ModelUnit,
            bands.Note,
            [.. traces]
        );
    }

    private Table LatestTable()
    {
        SmoothedRow[] rows =
        [
            .. shown.Take(Plots.MostCharts).SelectMany(name => states[name].TakeLast(shown.Length > 4 ? 1 : 4)),
        ];
        var decimals = rows.Max(row => Figures.Decimals(states[row.Variable].Select(state => state.Smoothed)));
        return Table
            .Of(
                "smooth-latest",
                new Phrase("The latest smoothed values", "Os últimos valores suavizados"),
                States,
                rows
            )
            .Column(Words.Variable, row => labels.Heading(row.Variable) + Words.InUnit(labels[row.Variable].ModelUnit))
            .Column(Words.Period, row => row.Period)
            .Numbers(
                [Filtered, Smoothed, Words.Lower, Words.Upper],
                row => [row.Filtered, row.Smoothed, row.Lower, row.Upper],
                decimals
            )
            .Noting(
                new Phrase(
                    "A filtered value uses the data up to its period, and a smoothed one all of them. ",
                    "O valor filtrado usa os dados até seu período, e o suavizado usa todos. "
                ) + bands.Note
            );
    }

    private Chart Bars(IGrouping<string, GroupRow> rows)
    {
        var groups = rows.GroupBy(row => row.Group, (key, own) => (Key: key, Rows: own.TakeLast(MostBars).ToArray()))
            .ToArray();
        var bars = groups.Select(
            (group, index) =>
                Trace.Of(
                    plan.Groups.Title(group.Key, labels),
                    Mark.Bars,
                    group.Rows,
                    row => time.At(row.Period, row.Contribution),
                    group.Key == ShockGroups.Initial ? Trace.Grey : index
                )
        );
        var totals = groups.SelectMany(group => group.Rows).GroupBy(row => row.Period);
        var title = labels.Heading(rows.Key);
        return time.Chart(
            $"decomposition-{Words.Slug(rows.Key)}",
            Phrase.Of($"{title}: what drove it", $"{title}: decomposição histórica"),
            labels[rows.Key].ModelUnit,
            new Phrase(
                "The bars add up to the line, which is the smoothed variable less its steady state.",
                "As barras somam a linha, que é a variável suavizada menos seu estado estacionário."
            ),
            [
                .. Trace.Stacked(bars),
                Trace.Of(
                    "",
                    Mark.Line,
                    totals,
                    total => time.At(total.Key, total.Sum(row => row.Contribution)),
                    Trace.Ink
                ),
            ]
        ) with
        {
            IsWide = true,
        };
    }

    /// <summary>Of the shocks whose responses are shown.</summary>
    private IEnumerable<Chart> ShockCharts() =>
        from name in files.Read(Responses).Select(row => row.Shock).Distinct().Take(Plots.MostCharts)
        let rows = files.Read(Shocks).FindAll(row => row.Shock == name)
        select time.Chart(
            $"shock-{Words.Slug(name)}",
            Phrase.Of($"Smoothed shock: {labels.Heading(name)}", $"Choque suavizado: {labels.Heading(name)}"),
            labels[name].ModelUnit,
            bands.Note,
            Trace.Of("", Mark.Band, rows, row => time.At(row.Period, row.Lower, row.Upper), 0),
            Trace.Of("", Mark.Line, rows, row => time.At(row.Period, row.Smoothed), 0)
        );
}
