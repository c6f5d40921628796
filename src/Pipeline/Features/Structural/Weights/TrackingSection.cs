using static EstimationPipeline.Pipeline.Features.StructuralFamily.WeightsFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The chapter's part on the weights that track a variable best. <paramref name="title"/> names a variant.</summary>
internal sealed class TrackingSection(
    WeightsSettings settings,
    Labels labels,
    RunFiles files,
    Func<string, Phrase> title
)
{
    private readonly Rows<TrackingRunRow> runs = files.Read(Tracking);
    private readonly string variable = settings.Tracking!["variable"]!.Text();

    private Phrase Economy => settings.Economy is { } name ? title(name) : settings.Baseline;

    /// <summary>Whether two different sets of weights prescribe one path.</summary>
    public static bool IsIdle(
        double[] weights,
        double[] others,
        IEnumerable<double> path,
        IEnumerable<double> otherPath
    ) =>
        weights.Zip(others).Any(pair => Math.Abs(pair.First - pair.Second) > 1e-3 * Math.Abs(pair.Second))
        && path.Zip(otherPath)
            .Skip(1)
            .All(pair => Math.Abs(pair.First - pair.Second) <= 1e-10 * (1 + Math.Abs(pair.Second)));

    public static Phrase Idle(Phrase name) =>
        Phrase.Of(
            $"No weight moves the path of {name}, so tracking it does not identify them. Track a variable that policy affects.",
            $"Nenhum peso move a trajetória de {name}, e acompanhá-la não os identifica. Acompanhe uma variável que a política afete."
        );

    public IEnumerable<Phrase> Findings()
    {
        var (path, modes) = (files.Read(Tracked), runs.First(row => row.Method == TrackingMethod.Likelihood).Weights);
        if (IsIdle(runs[0].Weights, modes, path.Select(row => row.Search), path.Select(row => row.Likelihood)))
        {
            yield return Idle(labels[variable].Name);
            yield break;
        }

        var weights = Phrase.Join(
            "; ",
            runs.Names.Zip(runs[0].Weights, (name, weight) => Phrase.Of($"{labels[name].Name}, {weight:F3}"))
        );
        var (best, likely, still) = (runs[0].Msd, Msd(TrackingMethod.Likelihood), Msd(TrackingMethod.NoChange));
        yield return Phrase.Of(
            $"With the economy of “{Economy}” held, the genetic algorithm finds these weights to track {labels[variable].Name}, with no intervals: {weights}. Their mean squared deviation is {best:F3}, against {likely:F3} for the likelihood's weights and {still:F3} for no change.",
            $"Com a economia de “{Economy}” fixa, o algoritmo genético acha estes pesos para acompanhar {labels[variable].Name}, sem intervalos: {weights}. Seu desvio quadrático médio é {best:F3}, contra {likely:F3} dos pesos da verossimilhança e {still:F3} de nenhuma mudança."
        );
    }

    public IEnumerable<Block> Blocks()
    {
        var note = new Phrase(
            "The rule is given each period's smoothed shocks and the last one's smoothed states, which use later data too. This is a fit, not a forecast.",
            "A regra recebe os choques suavizados de cada período e os estados suavizados do anterior, que usam também dados posteriores. É um ajuste, não uma previsão."
        );
        yield return Table
            .Of(
                "weights-tracking",
                Phrase.Of(
                    $"The weights that track {labels[variable].Name}",
                    $"Os pesos que acompanham {labels[variable].Name}"
                ),
                Tracking,
                runs.Index()
            )
            .Column(new Phrase("Weights from", "Pesos de"), pair =>
                Source(pair.Item.Method) + (pair.Item.Method == TrackingMethod.Search ? $" {pair.Index + 1}" : "")
            )
            .Numbers(runs.Names.Select(name => (Phrase)name), pair => pair.Item.Weights, 3)
            .Number(Words.Msd, pair => pair.Item.Msd, 4)
            .Noting(note);

        var path = files.Read(Tracked);
        var time = Timeline.StartingIn(path[0].Period);
        Trace Line(Phrase name, Mark mark, Func<TrackedRow, double> value, int colour) =>
            Trace.Of(name, mark, path, row => time.At(row.Period, value(row)), colour);
        Trace[] traces =
        [
            Line(Words.Actual, Mark.Line, row => row.Actual, Trace.Ink),
            Line(Source(TrackingMethod.Search), Mark.Line, row => row.Search, 0),
            Line(Source(TrackingMethod.Likelihood), Mark.Dashed, row => row.Likelihood, 1),
        ];
        var heading = Phrase.Of(
            $"{labels.Heading(variable)} and what optimal policy prescribes",
            $"{labels.Heading(variable)} e o que a política ótima prescreve"
        );
        yield return time.Chart("weights-tracked", heading, labels[variable].ModelUnit, note, traces);
    }

    private static Phrase Source(TrackingMethod method) =>
        method switch
        {
            TrackingMethod.Search => new Phrase("Genetic algorithm", "Algoritmo genético"),
            TrackingMethod.Likelihood => new Phrase("Likelihood's mode", "Moda da verossimilhança"),
            _ => new Phrase("No change", "Nenhuma mudança"),
        };

    private double Msd(TrackingMethod method) => runs.First(row => row.Method == method).Msd;
}
