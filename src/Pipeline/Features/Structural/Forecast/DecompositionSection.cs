using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Why the lead scenario's forecast is not at its target, in quoted units.</summary>
internal sealed class DecompositionSection(
    Study study,
    ForecastPlan plan,
    Labels labels,
    RunFiles files,
    Func<string, bool> isReported
)
{
    private readonly ShockGroups groups = new(study);

    private IEnumerable<Split[]> Variables =>
        files
            .Read(Parts)
            .Where(row => row.Scenario == plan.Lead)
            .GroupBy(
                row => row.Variable,
                (_, rows) => rows.GroupBy(row => row.Period, (_, own) => Quoted([.. own])).ToArray()
            );

    public IEnumerable<Phrase> Findings() =>
        Variables.Take(1).Select(all => Finding(all.LastOrDefault(own => isReported(own.Period), all[^1])));

    public IEnumerable<Block> Blocks() => Variables.SelectMany(all => new Block[] { Bars(all), Summary(all) });

    private Split Quoted(PartRow[] rows)
    {
        var (label, units, target) = (labels[rows[0].Variable], rows[0].Units, rows[0].Contribution);
        var slope = label.Slope(target, rows.Sum(row => row.Contribution), units, Units.Quoted);
        return new(
            rows[0].Variable,
            rows[0].Period,
            label.Convert(target, units, Units.Quoted),
            new(rows[1..].Select(row => KeyValuePair.Create((row.Kind, row.Source), slope * row.Contribution)))
        );
    }

    private Phrase Name((PartKind Kind, string Source) part) =>
        part switch
        {
            (PartKind.Shocks, ShockGroups.SteadyState) => new("The steady state", "O estado estacionário"),
            (PartKind.Shocks, _) => groups.Title(part.Source, labels).Capitalised(),
            (PartKind.Unfinished, _) => Phrase.Of(
                $"The unfinished period, from {part.Source}",
                $"O período incompleto, por {part.Source}"
            ),
            (PartKind.Assumption, _) => Phrase.Of($"The assumption {part.Source}", $"A hipótese {part.Source}"),
            _ => new(
                "The median's distance from the central forecast",
                "Distância entre a mediana e a previsão central"
            ),
        };

    /// <summary>The parts that show at these decimals in some period.</summary>
    private static (PartKind, string)[] Visible(Split[] all, int decimals) =>
        [.. all[0].Parts.Keys.Where(key => all.Any(own => Math.Round(own.Parts[key], decimals) != 0))];

    private static int Decimals(Split[] all) => Figures.Decimals(all.SelectMany(own => own.Parts.Values));

    private Phrase Finding(Split own)
    {
        var (name, decimals) = (labels[own.Variable].Name, Decimals([own]));
        var largest = Phrase.Join(
            "; ",
            own.Parts.OrderByDescending(part => Math.Abs(part.Value))
                .Take(3)
                .Select(part => Name(part.Key) + ", " + Figures.Signed(part.Value, decimals))
        );
        var (distance, target) = (Figures.Signed(own.Distance, decimals), Figures.Number(own.Target, decimals));
        return Phrase.Of(
            $"In {own.Period}, {name} is {distance} from its target of {target}. The largest parts: {largest}.",
            $"Em {own.Period}, {name} fica a {distance} de sua meta de {target}. As maiores partes: {largest}."
        );
    }

    private Phrase Title(Split[] all) =>
        labels.Heading(all[0].Variable)
        + new Phrase(": the forecast's distance from the target", ": distância entre a previsão e a meta");

    private Chart Bars(Split[] all)
    {
        // The chart has eight colours.
        const int mostAlone = 7;
        var time = ModelNames.Timeline(files);
        var alone = Visible(all, Decimals(all))
            .OrderByDescending(key => all.Sum(own => Math.Abs(own.Parts[key])))
            .Take(mostAlone)
            .ToArray();
        Trace[] bars =
        [
            .. alone.Select(
                (key, place) => Trace.Of(Name(key), Mark.Bars, all, own => time.At(own.Period, own.Parts[key]), place)
            ),
            Trace.Of(
                new("The rest", "O restante"),
                Mark.Bars,
                all,
                own => time.At(own.Period, own.Distance - alone.Sum(key => own.Parts[key])),
                Trace.Grey
            ),
        ];
        var total = Trace.Of(
            new("Distance", "Distância"),
            Mark.Line,
            all,
            own => time.At(own.Period, own.Distance),
            Trace.Ink
        );
        return time.Chart(
                $"forecast-parts-{Words.Slug(all[0].Variable)}",
                Title(all),
                labels[all[0].Variable].Unit,
                null,
                [.. Trace.Stacked(bars), total]
            )
            .Wide();
    }

    private Table Summary(Split[] all)
    {
        var shown = all.Any(own => isReported(own.Period))
            ? Array.FindAll(all, own => isReported(own.Period))
            : all[^1..];
        (Phrase Name, Func<Split, double> Value)[] rows =
        [
            (new("The target", "A meta"), own => own.Target),
            .. Visible(shown, Decimals(shown)).Select(key => (Name(key), (Func<Split, double>)(own => own.Parts[key]))),
            (new("The forecast", "A previsão"), own => own.Target + own.Distance),
        ];
        return Table
            .Of($"forecast-parts-{Words.Slug(all[0].Variable)}", Title(all), Parts, rows)
            .Column(new("Part", "Parte"), row => row.Name)
            .Numbers(shown.Select(own => (Phrase)own.Period), row => shown.Select(row.Value), Decimals(shown))
            .Noting(
                $"Groups of shocks are those of the past. An assumption counts by its distance from what the model would forecast without it. Parts that round to zero are left out.",
                $"Os grupos de choques são os do passado. Uma hipótese conta por sua distância do que o modelo preveria sem ela. Partes que arredondam para zero são omitidas."
            );
    }

    private sealed record Split(
        string Variable,
        string Period,
        double Target,
        OrderedDictionary<(PartKind, string), double> Parts
    )
    {
        public double Distance => Parts.Values.Sum();
    }
}
