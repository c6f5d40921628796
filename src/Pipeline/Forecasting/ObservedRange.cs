namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>What a variable has been, to tell a value in percent from one that is a fraction.</summary>
internal sealed class ObservedRange(IEnumerable<double> history)
{
    private readonly double[] observed = [.. history.Where(double.IsFinite).DefaultIfEmpty(double.NaN)];

    private Phrase Advice =>
        Phrase.Of(
            $"far from the observed {observed.Min():G4} to {observed.Max():G4}. Write it in those units.",
            $"longe dos valores observados, de {observed.Min():G4} a {observed.Max():G4}. Escreva-a nessas unidades."
        );

    public IEnumerable<Phrase> OfScenario(string scenario, Phrase name, IEnumerable<double> path) =>
        from value in path.Where(IsFar).Take(1)
        select Phrase.Of(
            $"The scenario {scenario} sets {name} to {value:G4}, {Advice}",
            $"O cenário {scenario} fixa {name} em {value:G4}, {Advice}"
        );

    /// <summary>One far limit may just leave the band open on that side.</summary>
    public IEnumerable<Phrase> OfBand(Phrase name, double floor, double ceiling) =>
        IsFar(floor) && IsFar(ceiling) && floor * ceiling > 0
            ?
            [
                Phrase.Of(
                    $"The band of {name} runs from {floor:G4} to {ceiling:G4}, {Advice}",
                    $"A banda de {name} vai de {floor:G4} a {ceiling:G4}, {Advice}"
                ),
            ]
            : [];

    private bool IsFar(double value) =>
        Math.Abs(value) > 3 * observed.Max(Math.Abs) || (value > 0 && value < observed.Min() / 10);
}
