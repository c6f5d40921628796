namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The page of `estpipe solve`: the verdict, the moments, and a chart for each response that the file asks for.</summary>
internal sealed class SolveReport(ModSolution solution)
{
    public const string Page = "report/report.html";

    private const int MostVariables = 10;
    private const int MostShocks = 8;

    private readonly ModelSpec spec = solution.Spec;

    /// <summary>The page, and the files that it links to.</summary>
    public (string File, byte[] Content)[] Files(Language language)
    {
        var report = new Report(
            Path.GetFileName(spec.File),
            Phrase.Of(
                $"Solved at first order · Estimation Pipeline {Tool.Version}",
                $"Resolvido em primeira ordem · Estimation Pipeline {Tool.Version}"
            ),
            language,
            [.. solution.Warnings],
            [Summary(), .. solution.Results is { } results ? Responses(results) : []]
        );
        return [.. LooseFiles.Of(report)];
    }

    private static Phrase Named(Declared item) =>
        item.LongName == item.Name ? item.Name : $"{item.LongName} ({item.Name})";

    private Chapter Summary() =>
        new(
            "solution",
            new Phrase("The solution", "A solução"),
            [solution.Verdict, .. solution.Search is { } search ? new[] { search.Finding } : []],
            solution.Results is { } results ? [.. Tables(results)] : [RootTable()]
        );

    private Table RootTable() =>
        Table
            .Of("roots", new Phrase("Roots", "Raízes"), SolveFiles.Roots, solution.Roots)
            .Column(new Phrase("Modulus", "Módulo"), root => Cell.Precise(root.Modulus))
            .Column(new Phrase("Stable", "Estável"), root =>
                root.Stable ? new Phrase("yes", "sim") : new Phrase("no", "não")
            );

    private IEnumerable<Table> Tables(SolveResults results)
    {
        var filtered = spec.HpSmoothing is { } smoothing
            ? Phrase.Of(
                $" Second moments are those of the Hodrick-Prescott cycles, with λ = {smoothing}.",
                $" Os segundos momentos são os dos ciclos de Hodrick-Prescott, com λ = {smoothing}."
            )
            : "";
        bool IsListed(string variable) =>
            spec.Charted.Variables.Count == 0 || spec.Charted.Variables.Contains(variable);
        var moments = results.Moments.Zip(spec.Variables).Where(pair => IsListed(pair.First.Variable));
        yield return Table
            .Of("moments", new Phrase("Moments", "Momentos"), SolveFiles.Moments, moments)
            .Column(Words.Variable, pair => Named(pair.Second))
            .Column(new Phrase("Mean", "Média"), pair => Cell.Precise(pair.First.Mean ?? double.NaN))
            .Column(new Phrase("Std. deviation", "Desvio-padrão"), pair => Cell.Precise(pair.First.StdDeviation))
            .Number(new Phrase("Autocorrelation", "Autocorrelação"), pair => pair.First.Autocorrelation, 3)
            .Noting(new Phrase("Exact, not simulated.", "Exatos, não simulados.") + filtered);
        Phrase title = new("Variance decomposition, in percent", "Decomposição da variância, em porcentagem");
        var shares = results.Shares.Where(row => IsListed(row.Variable));
        yield return Table
            .Of("variance-decomposition", title, SolveFiles.Decomposition, shares)
            .Column(Words.Variable, row => row.Variable)
            .Numbers(results.Shocks.Select(shock => (Phrase)shock), row => row.Values, 1)
            .Noting(
                $"Correlated shocks are made orthogonal in their declared order.{filtered}",
                $"Choques correlacionados são ortogonalizados na ordem declarada.{filtered}"
            );
    }

    private IEnumerable<Chapter> Responses(SolveResults results)
    {
        var shocks = results
            .Impulses.GroupBy(row => row.Shock)
            .Where(rows => spec.Charted.Shocks.Count == 0 || spec.Charted.Shocks.Contains(rows.Key))
            .ToArray();
        int[] variables =
        [
            .. (spec.Charted.Variables.Count > 0 ? [.. spec.Charted.Variables] : results.Variables)
                .Select(name => Array.IndexOf(results.Variables, name))
                .Where(index => index >= 0)
                .Distinct(),
        ];
        foreach (var (place, rows) in shocks.Take(MostShocks).Index())
        {
            var shock = Named(spec.Shocks.First(item => item.Name == rows.Key));
            var largest = rows.Max(row => row.Values.Max(Math.Abs));
            var moved = variables
                .Where(index => rows.Any(row => Math.Abs(row.Values[index]) > 1e-10 * largest))
                .ToArray();
            var isCut = moved.Length > MostVariables || shocks.Length > MostShocks;
            var charts = moved
                .Take(MostVariables)
                .Select(index => ResponseChart($"response-{place + 1}-{index + 1}", rows, index));
            var title = Phrase.Of($"Responses to {shock}", $"Respostas a {shock}");
            Paragraph legend = new(isCut ? Legend + Cut : Legend);
            yield return new Chapter($"shock-{place + 1}", title, [], [legend, .. charts]);
        }
    }

    private static Phrase Legend =>
        new(
            "To a shock of one standard deviation. Variables that do not move are left out.",
            "A um choque de um desvio-padrão. Variáveis que não se movem ficam de fora."
        );

    private static Phrase Cut =>
        Phrase.Of(
            $" At most {MostVariables} variables and {MostShocks} shocks are charted: choose them after stoch_simul and in irf_shocks. {SolveFiles.Responses} has them all.",
            $" No máximo {MostVariables} variáveis e {MostShocks} choques têm gráfico: escolha-os após stoch_simul e em irf_shocks. {SolveFiles.Responses} traz todos."
        );

    private Chart ResponseChart(string id, IEnumerable<ImpulseRow> rows, int index) =>
        new(
            id,
            Named(spec.Variables[index]),
            new Axis(Words.Period),
            new Axis(new Phrase("Deviation from the steady state", "Desvio do estado estacionário")),
            [
                Trace.Of("", Mark.Dashed, rows, row => new(row.Period, 0), Trace.Grey),
                Trace.Of(
                    "",
                    rows.Skip(1).Any() ? Mark.Line : Mark.Dots,
                    rows,
                    row => new(row.Period, row.Values[index]),
                    0
                ),
            ]
        );
}
