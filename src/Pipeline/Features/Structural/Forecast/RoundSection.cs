using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The short table that opens the report, and the tables of what was assumed.</summary>
internal sealed class RoundSection(Study study, ForecastPlan plan, Labels labels, RunFiles files)
{
    private readonly RoundRow round = files.Read(Round)[0];
    private readonly Rows<TableRow> rows = files.Read(ShortTable);
    private readonly Rows<PreviousRow> previous = files.Read(Previous);

    /// <summary>The periods of the short table.</summary>
    public HashSet<string> Periods => [.. rows.Select(row => row.Period)];

    /// <summary>Which day's knowledge it is, if the study is about a day.</summary>
    public IEnumerable<Phrase> Occasion()
    {
        var horizon = round.PolicyHorizon is [_, ..] period
            ? Phrase.Of($" The policy horizon is {period}.", $" O horizonte relevante é {period}.")
            : "";
        if (round.Meeting is [_, ..])
        {
            yield return Phrase.Of(
                $"This is a preview of the meeting {round.Meeting}, on {round.MeetingDay}, from what was public by {round.Day}.{horizon}",
                $"Esta é uma prévia da reunião {round.Meeting}, de {round.MeetingDay}, com o que era público até {round.Day}.{horizon}"
            );
        }
        else if (study.AsOf is not null || horizon.English.Length > 0)
        {
            yield return (
                round.Day is null
                    ? ""
                    : Phrase.Of(
                        $"This uses what was public by {round.Day}.",
                        $"Usa-se o que era público até {round.Day}."
                    )
            ) + horizon;
        }
    }

    public Table ShortTableOf(BandsRow bands, List<RecordBands.BandRow> record)
    {
        var lead = rows.FindAll(row => row.Scenario == plan.Lead);
        var decimals = lead.Max(row =>
            Figures.Decimals(lead.Where(own => own.Variable == row.Variable).Select(own => own.Value))
        );
        double Value(string scenario, TableRow at) =>
            rows.Find(row => row.Scenario == scenario && row.Variable == at.Variable && row.Period == at.Period)!.Value;
        double Published(TableRow at) =>
            previous.Find(row => row.Variable == at.Variable && $"{row.Period}" == at.Period)?.Value ?? double.NaN;
        var table = Table
            .Of("forecasts", new("The forecasts", "As previsões"), ShortTable, lead)
            .Column(Words.Variable, row => labels.Heading(row.Variable))
            .Column(Words.Period, row =>
                row.Period + (row.Period == round.PolicyHorizon ? new Phrase(" (horizon)", " (horizonte)") : "")
            );
        if (previous is [var any, ..])
        {
            table = table.Column(Phrase.Of($"Published on {any.Date}", $"Publicado em {any.Date}"), row =>
                Cell.Number(
                    Published(row),
                    previous.TrueForAll(own => Math.Round(own.Value, 1) == own.Value) ? 1 : decimals
                )
            );
        }

        Phrase fromRecord = new(", from the record", ", pelo histórico");
        var units = Phrase.Join(
            "; ",
            lead.GroupBy(row => labels[row.Variable].Unit)
                .Where(own => own.Key.English.Length > 0)
                .Select(own =>
                    Phrase.List(own.Select(row => labels[row.Variable].Name).Distinct()).Capitalised() + ": " + own.Key
                )
        );
        return table
            .Number(plan.Title(plan.Lead), row => row.Value, decimals)
            .Numbers([Words.Lower, Words.Upper], row => [row.Lower, row.Upper], decimals)
            .Numbers(
                record.Count == 0 ? [] : [Words.Lower + fromRecord, Words.Upper + fromRecord],
                row =>
                    record.Find(own => (own.Variable, own.Period) == (row.Variable, row.Period)) is { } own
                        ? [own.Lower, own.Upper]
                        : [double.NaN, double.NaN],
                decimals
            )
            .Numbers(
                plan.InOrder[1..].Select(plan.Title),
                row => plan.InOrder[1..].Select(name => Value(name, row)),
                decimals
            )
            .Noting(
                new Phrase("Medians. ", "Medianas. ") + (units.English.Length > 0 ? units + ". " : "") + bands.Note
            ) with
        {
            IsHeadline = plan.Settings.Table is not null,
        };
    }

    /// <summary>Each run of values from one source is a row. A scenario lists only where it departs from its base.</summary>
    public IEnumerable<Table> AssumptionTables()
    {
        var all = files.Read(Assumptions);
        var inherited = all.ToHashSet();
        var runs = all.GroupBy(row => (row.Scenario, row.Kind, row.Name, row.Source), (_, run) => run.ToArray())
            .Where(run =>
                plan[run[0].Scenario] is not { } own
                || !run.All(row => inherited.Contains(row with { Scenario = own.Base }))
            )
            .ToArray();
        if (runs.Length > 0)
        {
            yield return Table
                .Of(
                    "assumptions",
                    new("The assumptions, and where they come from", "As hipóteses e sua origem"),
                    Assumptions,
                    runs
                )
                .Column(Words.Scenario, run =>
                    run[0].Scenario == Scenario.Baseline ? new Phrase("All", "Todos") : plan.Title(run[0].Scenario)
                )
                .Column(new("Assumption", "Hipótese"), run => Subject(run[0]))
                .Column(Words.Period, run =>
                    run.Length == 1
                        ? run[0].Period
                        : Phrase.Of($"{run[0].Period} to {run[^1].Period}", $"{run[0].Period} a {run[^1].Period}")
                )
                .Column(new("Values", "Valores"), run => Values(run))
                .Column(new("From", "Origem"), run => Source(run[0]))
                .Noting(
                    $"A scenario has the assumptions of its base too. {Assumptions.Path} has every value.",
                    $"Um cenário tem também as hipóteses de sua base. {Assumptions.Path} traz todos os valores."
                );
        }

        if (files.Read(Unfinished).Count > 0)
        {
            yield return files
                .Table("unfinished", new("The unfinished periods", "Os períodos incompletos"), Unfinished)
                .Column(Words.Variable, row =>
                    labels.Heading(row.Variable) + Words.InUnit(labels[row.Variable].ModelUnit)
                )
                .Column(Words.Period, row => $"{row.Period}")
                .Column(new("Completed value", "Valor completado"), row => Cell.Precise(row.Value))
                .Column(new("Past error", "Erro passado"), row => Cell.Precise(row.PastError))
                .Number("n", row => row.N)
                .Noting(
                    $"The past error is the root mean square over n earlier periods, each completed in the same way at the same point. It sets the width of the band.",
                    $"O erro passado é a raiz do erro quadrático médio em n períodos anteriores, cada um completado da mesma forma e no mesmo ponto. Ele define a largura da banda."
                );
        }
    }

    /// <summary>The short table's first variable, for the terminal.</summary>
    public IEnumerable<string> Lines()
    {
        var periods = rows.Where(row => row.Variable == rows[0].Variable)
            .Select(row => row.Period)
            .Distinct()
            .ToArray();
        static string Line(Phrase title, IEnumerable<string> cells) =>
            $"  {string.Concat(cells.Select(cell => cell.PadLeft(8)))}  {title}";
        IEnumerable<string> Cells(Func<string, double?> value) =>
            periods.Select(period => Figures.Number(value(period) ?? double.NaN, 2).English);
        var published = previous.FindAll(row => row.Variable == rows[0].Variable);
        return
        [
            Line(labels.Heading(rows[0].Variable) + Words.InUnit(labels[rows[0].Variable].Unit), periods),
            .. published
                .Take(1)
                .Select(any =>
                    Line(
                        $"Published on {any.Date}",
                        Cells(period => published.Find(row => $"{row.Period}" == period)?.Value)
                    )
                ),
            .. plan.InOrder.Select(name =>
                Line(
                    plan.Title(name),
                    Cells(period => rows.Find(row => row.Scenario == name && row.Period == period)?.Value)
                )
            ),
        ];
    }

    private static Phrase Values(AssumptionRow[] run)
    {
        var decimals = Figures.Decimals(run.Select(row => row.Value));
        Phrase[] values = [.. run.Select(row => Figures.Number(row.Value, decimals))];
        return values.Distinct().Count() == 1
            ? values[0]
            : Phrase.Join("; ", values.Length > 8 ? [.. values[..6], "…", values[^1]] : values);
    }

    private Phrase Subject(AssumptionRow row) =>
        row.Kind switch
        {
            AssumptionKind.Unfinished => Phrase.Of(
                $"The rest of the period for {row.Name}",
                $"O restante do período de {row.Name}"
            ),
            AssumptionKind.Series => Phrase.Of($"The series {row.Name}", $"A série {row.Name}"),
            AssumptionKind.Path => Phrase.Of(
                $"The path of {labels[row.Name].Name}",
                $"A trajetória de {labels[row.Name].Name}"
            ),
            AssumptionKind.Target => Phrase.Of(
                $"A target for {labels[row.Name].Name}",
                $"Uma meta para {labels[row.Name].Name}"
            ),
            AssumptionKind.Judgment => Phrase.Of(
                $"Added to {labels[row.Name].Name}",
                $"Somado a {labels[row.Name].Name}"
            ),
            _ => Phrase.Of($"The shock {labels[row.Name].Name}", $"O choque {labels[row.Name].Name}"),
        };

    private Phrase Source(AssumptionRow row)
    {
        Phrase One(string source) =>
            files.TryRead(IngestFiles.Sources)?.Find(own => own.Series == source) is { } file ? Dated(file)
            : source == Continuation.Last ? new("its last value", "seu último valor")
            : source == Continuation.Usual ? new("the season's mean over five years", "a média da época em cinco anos")
            : source == Continuation.Stated ? new("the study", "o estudo")
            : new("its formula, from the series above", "sua fórmula, com as séries acima");
        Phrase Dated(SourceRow file) =>
            files.TryRead(IngestFiles.Statements)?.Where(own => own.Series == file.Series).Max(own => (Period?)own.Date)
                is { } day
                ? Phrase.Of($"{file.File}, of {day}", $"{file.File}, de {day}")
                : file.File;
        return row.Kind == AssumptionKind.Judgment
            ? plan[row.Scenario]!.Judgments.First(own => own.Name == row.Name).Reason!
            : Phrase.Join("; ", row.Source.Split(" + ").Select(One));
    }
}
