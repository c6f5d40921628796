namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>How near our forecasts came to the published ones, beside how near the publisher's previous figures did.</summary>
internal sealed class RecordSection(Study study, RunFiles files)
{
    private static readonly Phrase AdjustedTitle = new("That figure, adjusted", "Esse valor, ajustado");

    private readonly ILookup<string, PublishedRow> rows = (
        files.TryRead(BacktestFiles.Published)?.ToArray() ?? []
    ).ToLookup(row => row.Variable);

    private Labels Labels => field ??= ModelNames.Labels(study, files);

    private PreviewRow[] Preview => field ??= [.. files.TryRead(BacktestFiles.Preview) ?? new([], [])];

    private NewsSection? Moves =>
        field ??= News.TryRead(files, BacktestFiles.News) is { } news
            ? new(news, BacktestFiles.News, Labels, _ => true)
            : null;

    private Phrase HowShared =>
        study["backtest"]![AdjustedFigures.Key] is null
            ? new(
                "The share is learned only from earlier days, by least squares.",
                "A fração é aprendida só com dias anteriores, por mínimos quadrados."
            )
            : new("The study fixes that share in advance.", "O estudo fixa essa fração de antemão.");

    public IEnumerable<Phrase> Findings() =>
        [
            .. rows.Take(1).Select(Finding),
            .. Preview.GroupBy(row => row.Variable).Take(1).Select(Adjusted),
            .. Moves is null
                ? []
                : new[]
                {
                    Phrase.Join(
                        " ",
                        Moves.Findings(Phrase.Of($"Since {Preview[0].Since},", $"Desde {Preview[0].Since},"))
                    ),
                },
        ];

    public IEnumerable<Block> Blocks() =>
        rows.Count == 0
            ? []
            :
            [
                .. Preview.Take(1).Select(_ => PreviewTable()),
                .. Moves?.Blocks() ?? [],
                .. rows.Take(1).SelectMany(Charts),
                Scores(),
            ];

    private static double Distance(IEnumerable<PublishedRow> some, Func<PublishedRow, double> guess) =>
        some.Select(row => Math.Abs(guess(row) - row.Published)).DefaultIfEmpty(double.NaN).Average();

    private static PublishedRow[] Compared(IEnumerable<PublishedRow> some) =>
        [.. some.Where(row => double.IsFinite(row.Previous))];

    /// <summary>All the figures, then each day's nearest and furthest.</summary>
    private static (Phrase Name, PublishedRow[] Rows)[] Groups(IEnumerable<PublishedRow> all) =>
        [
            (new("all", "todos"), [.. all]),
            (
                new("the nearest period", "o período mais próximo"),
                [.. all.GroupBy(row => row.Origin, (_, day) => day.MinBy(row => row.Ahead)!)]
            ),
            (
                new("the furthest period", "o período mais distante"),
                [.. all.GroupBy(row => row.Origin, (_, day) => day.MaxBy(row => row.Ahead)!)]
            ),
        ];

    private Phrase Finding(IGrouping<string, PublishedRow> all)
    {
        var (name, days, both) = (Labels[all.Key].Name, all.DistinctBy(row => row.Origin).Count(), Compared(all));
        var (ours, theirs) = (Distance(both, row => row.Forecast), Distance(both, row => row.Previous));
        var record = Phrase.Of(
            $"Repeated on {days} past days, this forecast of {name} was on average {Distance(all, row => row.Forecast):F2} from the {all.Count()} published figures.",
            $"Repetida em {days} dias passados, esta previsão de {name} ficou, em média, a {Distance(all, row => row.Forecast):F2} dos {all.Count()} valores publicados."
        );
        return both.Length == 0 ? record
            : theirs < ours
                ? Phrase.Of(
                    $"The previous published figure has been a better guide to the next than this forecast: {theirs:F2} away, against {ours:F2} on the same {both.Length} figures. {record}",
                    $"O valor publicado anterior tem sido um guia melhor para o seguinte do que esta previsão: a {theirs:F2}, contra {ours:F2} nos mesmos {both.Length} valores. {record}"
                )
            : Phrase.Of(
                $"{record} The previous published figure was {theirs:F2} away, against our {ours:F2} on the same {both.Length} figures.",
                $"{record} O valor publicado anterior ficou a {theirs:F2}, contra nossos {ours:F2} nos mesmos {both.Length} valores."
            );
    }

    private Phrase Adjusted(IGrouping<string, PreviewRow> all)
    {
        var figures = Phrase.List(
            all.Select(row => Phrase.Of($"{row.Adjusted:F2} for {row.Period}", $"{row.Adjusted:F2} para {row.Period}"))
        );
        var (name, share, scored) = (Labels[all.Key].Name, all.First().Share, Compared(rows[all.Key]));
        var record =
            scored.Length == 0
                ? ""
                : Phrase.Of(
                    $" Such a figure was on average {Distance(scored, row => row.Adjusted):F2} away.",
                    $" Um valor assim ficou, em média, a {Distance(scored, row => row.Adjusted):F2}."
                );
        return Phrase.Of(
            $"The previous figure for {name}, plus {share:F2} of our own move since, is {figures}. {HowShared}{record}",
            $"O valor anterior de {name}, mais {share:F2} de nossa variação desde então, é {figures}. {HowShared}{record}"
        );
    }

    private Table PreviewTable() =>
        Table
            .Of(
                "preview",
                new("Three guides to the next published figure", "Três guias para o próximo valor publicado"),
                BacktestFiles.Preview,
                Preview
            )
            .Column(Words.Variable, row => Labels.Heading(row.Variable))
            .Column(Words.Period, row => $"{row.Period}")
            .Numbers(
                [
                    new("Ours", "Nossa"),
                    new("The previous figure", "O valor anterior"),
                    AdjustedTitle,
                    new("Share", "Fração"),
                ],
                row => [row.Forecast, row.Previous, row.Adjusted, row.Share],
                2
            )
            .Noting(
                new Phrase(
                    "The adjusted figure is the previous one, plus a share of our own move since. ",
                    "O valor ajustado é o anterior, mais uma fração de nossa variação desde então. "
                ) + HowShared
            );

    private IEnumerable<Chart> Charts(IGrouping<string, PublishedRow> all) =>
        from pair in Groups(all)[1..].Zip(["nearest", "furthest"])
        let own = pair.First.Rows
        select Plots.OverTime(
            $"record-{pair.Second}",
            Phrase.Of(
                $"{Labels.Heading(all.Key)}: each day's figure for {pair.First.Name}",
                $"{Labels.Heading(all.Key)}: o valor de cada dia para {pair.First.Name}"
            ),
            Labels[all.Key].Unit,
            Plots.Series(new("Published", "Publicado"), Mark.Line, own, row => (row.Origin, row.Published), Trace.Ink),
            Plots.Series(new("Ours", "Nosso"), Mark.Line, own, row => (row.Origin, row.Forecast), 0),
            Plots.Series(
                new("Previous figure", "Valor anterior"),
                Mark.Dashed,
                own,
                row => (row.Origin, row.Previous),
                1
            )
        );

    private Table Scores() =>
        Table
            .Of(
                "record",
                new("Mean distance from the published figures", "Distância média dos valores publicados"),
                BacktestFiles.Published,
                rows.SelectMany(Groups)
            )
            .Column(Words.Variable, group => Labels.Heading(group.Rows[0].Variable))
            .Column(new("Figures", "Valores"), group => group.Name.Capitalised())
            .Number("n", group => group.Rows.Length)
            .Number(new("Ours", "Nossa"), group => Distance(group.Rows, row => row.Forecast), 2)
            .Numbers(
                [
                    new("Ours, from the second day", "Nossa, desde o segundo dia"),
                    new("The previous figure", "O valor anterior"),
                    AdjustedTitle,
                ],
                group =>
                    [
                        Distance(Compared(group.Rows), row => row.Forecast),
                        Distance(Compared(group.Rows), row => row.Previous),
                        Distance(Compared(group.Rows), row => row.Adjusted),
                    ],
                2
            )
            .Noting(
                $"Each forecast uses only what was public by the end of its day, though as revised today. A period that had no previous figure takes the nearest one's.",
                $"Cada previsão usa só o que era público ao fim de seu dia, mas na revisão atual. Um período sem valor anterior recebe o do mais próximo."
            );
}
