namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal sealed class GenerationsChapter(GenerationsPlan plan, RunFiles files)
{
    private static readonly Axis Share = new(
        new Phrase("Share expecting lagged inflation", "Parcela que espera a inflação defasada")
    );
    private static readonly Phrase Variance = new("Variance", "Variância");
    private static readonly Phrase Loss = new("Loss × 1,000,000", "Perda × 1.000.000");

    public Chapter Write()
    {
        var (switching, best) = (Result(plan.Switching), Result(plan.Switching.Optimised()));
        var (target, lagged) = (Result(plan.Target).Exact, Result(plan.Lagged).Exact);
        Phrase[] findings =
        [
            Phrase.Of(
                $"With the variance of inflation at 100 under rational expectations, its exact value is {target:F0} if all expect the target and {lagged:F0} if all expect lagged inflation. It is {switching.Variance:F0} when simulated agents switch between the two.",
                $"Com a variância da inflação em 100 sob expectativas racionais, seu valor exato é {target:F0} se todos esperam a meta e {lagged:F0} se todos esperam a inflação defasada. Ela é {switching.Variance:F0} quando agentes simulados alternam entre as duas."
            ),
            Phrase.Of(
                $"Under switching, the policy with the least loss has χ1 = {best.Chi1:F2} and χ2 = {best.Chi2:F2}. It cuts the loss by {100 * (1 - best.Loss / switching.Loss):F0}%, and takes the variance of inflation to {best.Variance:F0}.",
                $"Com alternância, a política de menor perda tem χ1 = {best.Chi1:F2} e χ2 = {best.Chi2:F2}. Ela reduz a perda em {100 * (1 - best.Loss / switching.Loss):F0}% e leva a variância da inflação a {best.Variance:F0}."
            ),
            .. Trade(switching, best),
        ];
        Block[] blocks = [Cases(), .. Policies(), .. Shares(), .. Networks().Select(block => block.Diagnostic())];
        Phrase title = new("Overlapping generations", "Gerações sobrepostas");
        return new("generations", title, findings, blocks) { IsHeadline = true };
    }

    private Phrase Title(string name) => plan.All.Single(item => item.Name == name).Title;

    private CaseRow Result(GenerationsCase item) =>
        files.Read(GenerationsFiles.Cases).Single(row => row.Case == item.Name);

    private Table Cases()
    {
        var (runs, periods, kept) = plan.Scale;
        var networks = Phrase.List(plan.Networks.Keys.Select(Title));
        var social = Phrase.Of(
            $" On the networks ({networks}) the social weight J is {plan.Social:0.########}.",
            $" Nas redes ({networks}), o peso social J é {plan.Social:0.########}."
        );
        Phrase title = new("Simulated inflation and welfare", "Inflação e bem-estar simulados");
        return files
            .Table("cases", title, GenerationsFiles.Cases)
            .Column(new("Case", "Caso"), row => Title(row.Case))
            .Numbers(["χ1", "χ2"], row => [row.Chi1, row.Chi2], 2)
            .Numbers([Variance, "5%", "95%"], row => [row.Variance, row.P05, row.P95], 1)
            .Number(new("Exact", "Exata"), row => row.Exact, 2)
            .Number(new("Variance of variances", "Variância das variâncias"), row => row.VarianceOfVariances)
            .Number(new("Mean n", "n médio"), row => row.MeanShare, 2)
            .Number(Loss, row => 1e6 * row.Loss, 2)
            .Noting(
                $"{runs} runs of {periods} periods, the last {kept} kept. Both variances are 100 under rational expectations; the second is that of inflation's variance in a rolling window, and measures how volatility comes and goes. n is the share that expects lagged inflation. The best policy is the χ with the least loss.{(plan.Networks.Count > 0 ? social : "")}",
                $"{runs} execuções de {periods} períodos, com os últimos {kept} mantidos. Ambas as variâncias são 100 sob expectativas racionais; a segunda é a da variância da inflação em uma janela móvel, e mede como a volatilidade vai e vem. n é a parcela que espera a inflação defasada. A melhor política é o χ de menor perda.{(plan.Networks.Count > 0 ? social : "")}"
            );
    }

    /// <summary>A line for each case that has rows, in that case's own colour.</summary>
    private static Trace[] Lines<TRow>(
        GenerationsCase[] cases,
        IEnumerable<TRow> rows,
        Func<TRow, string> name,
        Func<TRow, Point> point
    ) =>
        [
            .. from own in cases.Index()
            let matching = rows.Where(row => name(row) == own.Item.Name)
            where matching.Any()
            select Trace.Of(own.Item.Title, Mark.Line, matching, point, own.Index),
        ];

    private static Chart Histogram(string id, Phrase title, GenerationsCase[] cases, List<ShareBinRow> bins) =>
        new(
            id,
            title,
            Share,
            new(new Phrase("% of periods", "% dos períodos")),
            Lines(cases, bins, row => row.Case, row => new(row.Share, 100 * row.Frequency))
        );

    /// <summary>Why the best policy need not steady inflation, beside the stated policy that steadies it most.</summary>
    private IEnumerable<Phrase> Trade(CaseRow usual, CaseRow best)
    {
        if (best.Variance <= usual.Variance)
            yield break;
        var steadiest = plan
            .Policies.Where(item => item.Chooser == plan.Switching.Chooser)
            .Select(Result)
            .MinBy(row => row.Variance);
        var rival =
            steadiest?.Variance < usual.Variance
                ? Phrase.Of(
                    $" With χ1 = {steadiest.Chi1:F2} and χ2 = {steadiest.Chi2:F2} the variance falls, to {steadiest.Variance:F0}, but the loss is {steadiest.Loss / best.Loss:F1} times the least.",
                    $" Com χ1 = {steadiest.Chi1:F2} e χ2 = {steadiest.Chi2:F2} a variância cai, para {steadiest.Variance:F0}, mas a perda é {steadiest.Loss / best.Loss:F1} vezes a mínima."
                )
                : "";
        yield return Phrase.Of(
            $"The variance rises because the loss has no inflation term: it counts only the swings in labour and in the consumption of the old.{rival}",
            $"A variância sobe porque a perda não tem termo de inflação: ela conta só as oscilações do trabalho e do consumo dos idosos.{rival}"
        );
    }

    private IEnumerable<Chart> Policies()
    {
        GenerationsCase[] cases = [plan.Switching.Optimised(), .. plan.Policies];
        var (usual, exact) = (files.Read(GenerationsFiles.FixedShares), files.Read(GenerationsFiles.PolicyFixedShares));
        Phrase rational = new("policy for rational expectations", "política para expectativas racionais");
        Chart Exactly(string id, Phrase title, Phrase unit, Func<double, double, double> value) =>
            new(
                id,
                title,
                Share,
                new Axis(unit) { IsLogarithmic = true },
                [
                    Trace.Of(
                        rational,
                        Mark.Dashed,
                        usual,
                        row => new(row.Share, value(row.Variance, row.Loss)),
                        Trace.Ink
                    ),
                    .. Lines(cases, exact, row => row.Case, row => new(row.Share, value(row.Variance, row.Loss))),
                ],
                new(
                    "Exact, with the share held fixed, so a network plays no part.",
                    "Valores exatos, com a parcela fixa; a rede não tem papel."
                )
            );

        Phrase title = new("Loss under each policy", "A perda sob cada política");
        yield return Exactly("loss-by-policy", title, Loss, (_, loss) => 1e6 * loss);
        title = new("The variance of inflation under each policy", "A variância da inflação sob cada política");
        yield return Exactly("variance-by-policy", title, Variance, (variance, _) => variance);
        title = new(
            "Where the share spends its time under adapted policies",
            "Onde a parcela passa o tempo sob políticas adaptadas"
        );
        yield return Histogram("share-histogram-by-policy", title, cases, files.Read(GenerationsFiles.PolicyShares));
    }

    private IEnumerable<Chart> Shares()
    {
        var (bins, exact) = (files.Read(GenerationsFiles.Shares), files.Read(GenerationsFiles.FixedShares));
        Phrase title = new("Where the share spends its time", "Onde a parcela passa o tempo");
        yield return Histogram("share-histogram", title, plan.Switchers, bins);
        Phrase fixedShare = new("fixed share, exact", "parcela fixa, exata");
        yield return new Chart(
            "loss-by-share",
            new("Loss against the share", "Perda em função da parcela"),
            Share,
            new Axis(Loss),
            [
                .. Lines(plan.Switchers, bins, row => row.Case, row => new(row.Share, 1e6 * row.Loss)),
                Trace.Of(fixedShare, Mark.Dashed, exact, row => new(row.Share, 1e6 * row.Loss), Trace.Ink),
            ]
        );
    }

    private IEnumerable<Block> Networks()
    {
        if (files.Read(GenerationsFiles.Social) is { Count: > 0 } sweep)
        {
            yield return new Chart(
                "social",
                new(
                    "The variance of inflation against the social weight",
                    "A variância da inflação em função do peso social"
                ),
                new Axis("J"),
                new Axis(Variance),
                Lines(plan.Switchers, sweep, row => row.Network, row => new(row.Social, row.Variance)),
                Phrase.Of(
                    $"Each point is the mean of the first {plan.SweepRuns} runs, so its level differs from the table's by sampling error.",
                    $"Cada ponto é a média das primeiras {plan.SweepRuns} execuções; seu nível difere do da tabela por erro amostral."
                )
            );
        }

        if (files.Read(GenerationsFiles.Networks) is { Count: > 0 } networks)
        {
            Phrase title = new("The networks of the first run", "As redes da primeira execução");
            yield return Table
                .Of("networks", title, GenerationsFiles.Networks, networks)
                .Column(new("Network", "Rede"), row => Title(row.Network))
                .Number("p", row => row.Rewiring, 2)
                .Number(new("Mean degree", "Grau médio"), row => row.Degree, 2)
                .Number(new("Mean path length", "Caminho médio"), row => row.PathLength, 2)
                .Number(new("Clustering", "Agrupamento"), row => row.Clustering, 2);
        }
    }
}
