namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The part of the calibration's chapter that shows the objective, and how the search crossed it.</summary>
internal sealed class SearchSection(Study study, RunFiles files, Labels labels, string[] terms, CalibratedRow best)
{
    private static readonly double[] Ticks = [0.01, 0.5, 0.9, 0.97, 0.99, 0.999, 0.9999];

    public IEnumerable<Block> Blocks()
    {
        var (profile, runs) = (files.Read(CalibrationFiles.Profile), files.Read(CalibrationFiles.Runs));
        yield return Profile(profile);
        if (terms.Length > 1)
            yield return Surface();
        if (runs.Count > 0)
            yield return Convergence();
        var distinct = profile.GroupBy(row => Math.Round(row.Discount, 4), (_, rows) => rows.MinBy(row => row.Msd)!);
        Phrase title = new("Profile over the discount factor", "Perfil no fator de desconto");
        yield return Table
            .Of("profile", title, CalibrationFiles.Profile, distinct)
            .Columns(Parameters.Headers(terms), row => Parameters.Cells(row.Discount, row.Weights, row.Msd));
        if (runs.Count == 0)
            yield break;
        title = new("Where each run of the search ended", "Onde terminou cada execução da busca");
        yield return files
            .Table("genetic-runs", title, CalibrationFiles.Runs)
            .Number(new("Run", "Execução"), row => row.Run)
            .Columns(Parameters.Headers(terms), row => Parameters.Cells(row.Discount, row.Weights, row.Msd));
    }

    private Chart Profile(List<CalibratedRow> rows)
    {
        static double Position(double discount) => -Math.Log10(Math.Max(1 - discount, 1e-5));
        static Point At(CalibratedRow row) => new(Position(row.Discount), row.Msd);

        return new Chart(
            "profile",
            new("Best fit at each discount factor", "Melhor ajuste para cada fator de desconto"),
            new Axis(Words.Discount) { Ticks = [.. Ticks.Select(tick => (Position(tick), Phrase.Of($"{tick}")))] },
            new Axis(Words.Msd),
            [new(new("Profile", "Perfil"), Mark.Line, rows.ConvertAll(At)), new(Words.Estimate, Mark.Dots, [At(best)])],
            new(
                "The axis is logarithmic in 1 - δ. Each dip is a basin that can trap a search.",
                "O eixo é logarítmico em 1 - δ. Cada vale é uma bacia que pode prender a busca."
            )
        );
    }

    private Chart Surface()
    {
        var isPlane = terms.Length > 2;
        Point At(CalibratedRow row) =>
            isPlane
                ? new(row.Weights[0], row.Weights[1], Math.Min(row.Msd, 1.5 * best.Msd))
                : new(row.Weights[0], Math.Min(row.Msd, 1.5 * best.Msd));

        var points = files.Read(CalibrationFiles.Surface).ConvertAll(At);
        return new Chart(
            "simplex",
            new("The objective over the weights", "O objetivo em função dos pesos"),
            new Axis(Words.WeightOn(labels[terms[0]].Name)),
            new Axis(isPlane ? Words.WeightOn(labels[terms[1]].Name) : Words.Msd),
            [
                isPlane ? new(Words.Msd, Mark.Heat, points) : new("", Mark.Line, points),
                new(Words.Estimate, Mark.Dots, [At(best) with { Z = double.NaN }]),
            ],
            new(
                "At the estimated discount factor. The remaining weight goes to the other terms. Values are cut at 1.5 times the best.",
                "No fator de desconto estimado. O peso restante vai para os outros termos. Os valores são cortados em 1,5 vez o melhor."
            )
        );
    }

    private Chart Convergence()
    {
        static Trace Lowest(IEnumerable<ConvergenceRow> run)
        {
            var lowest = double.PositiveInfinity;
            return Trace.Of("", Mark.Line, run, row => new(row.Generation, lowest = Math.Min(lowest, row.Msd)));
        }

        return new Chart(
            "convergence",
            new("Convergence of the genetic algorithm", "Convergência do algoritmo genético"),
            new Axis(new("Generation", "Geração")),
            new Axis(new("lowest msd so far", "menor DQM até então")),
            [.. files.Read(CalibrationFiles.Convergence).GroupBy(row => row.Run).Take(24).Select(Lowest)],
            CalibrationSettings.MethodName(study["calibration"]!) == "islands"
                ? new(
                    "One line an island, each on its own stretch of discount factors, before polishing.",
                    "Uma linha por ilha, cada uma em seu trecho de fatores de desconto, antes do refinamento."
                )
                : new(
                    "One line a run. A run's result is the fittest of its last generation.",
                    "Uma linha por execução. O resultado de cada uma é o mais apto da última geração."
                )
        );
    }
}
