using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

internal enum HypothesisTest
{
    Restriction,
    Wald,
    Chow,
    SupF,
    Sargan,
    HansenJ,
}

/// <summary>A test on an equation or a system. The statistic is F if it has a denominator, and otherwise chi-squared.</summary>
internal sealed record HypothesisRow(
    string Name,
    HypothesisTest Test,
    string Hypothesis,
    double Statistic,
    int Df,
    int? DfDenominator,
    double PValue,
    string Errors
)
{
    public const double Significance = 0.05;

    /// <summary>A test that could not be computed has no statistic.</summary>
    public static HypothesisRow Of(string name, HypothesisTest kind, string hypothesis, Inference.Wald? wald)
    {
        if (wald is null)
            return new(name, kind, hypothesis, double.NaN, 0, null, double.NaN, "");
        var (test, errors) = (wald.Test, ErrorSettings.NameOf(wald.IsRobust));
        return new(name, kind, hypothesis, test.Statistic, wald.Restrictions, wald.Degrees?.Value, test.PValue, errors);
    }

    public static HypothesisRow Overidentification(string name, bool isRobust, int surplus, Diagnostics.Test test)
    {
        var kind = isRobust ? HypothesisTest.HansenJ : HypothesisTest.Sargan;
        return new(name, kind, "", test.Statistic, surplus, null, test.PValue, ErrorSettings.NameOf(isRobust));
    }

    /// <summary>What the test takes to be true.</summary>
    public Phrase Claim =>
        Test switch
        {
            HypothesisTest.Chow => Phrase.Of($"no break in {Hypothesis}", $"sem quebra em {Hypothesis}"),
            HypothesisTest.SupF when Hypothesis.Length == 0 => new("no break", "sem quebra"),
            HypothesisTest.SupF => Phrase.Of(
                $"no break (likeliest in {Hypothesis})",
                $"sem quebra (mais provável em {Hypothesis})"
            ),
            HypothesisTest.Sargan or HypothesisTest.HansenJ => new Phrase("valid instruments", "instrumentos válidos")
                + (Hypothesis.Length > 0 ? $" ({Hypothesis})" : ""),
            _ => Hypothesis,
        };

    public Phrase TestName =>
        Test switch
        {
            HypothesisTest.Restriction => new Phrase("Restriction", "Restrição"),
            HypothesisTest.SupF => DfDenominator is null ? "sup-Wald" : "sup-F",
            HypothesisTest.HansenJ => new Phrase("Hansen's J", "J de Hansen"),
            _ => $"{Test}",
        };

    public Phrase Verdict =>
        double.IsNaN(PValue) ? new("not testable", "não testável")
        : PValue < Significance ? new("rejected", "rejeitada")
        : new Phrase("not rejected", "não rejeitada");

    /// <summary>"no break in 2008Q4: rejected (Chow, p = 0.003)".</summary>
    public Phrase Summary =>
        double.IsNaN(PValue)
            ? Phrase.Of($"{Claim}: {Verdict}")
            : Phrase.Of($"{Claim}: {Verdict} ({TestName}, p = {PValue:F3})");

    /// <summary>A sentence on the tests that the study asked for, or none.</summary>
    public static Phrase[] Finding(Phrase title, IEnumerable<HypothesisRow> rows)
    {
        var asked = rows.Where(row => row.Test is not (HypothesisTest.Sargan or HypothesisTest.HansenJ));
        var list = Phrase.Join("; ", asked.Select(row => row.Summary));
        return asked.Any()
            ? [Phrase.Of($"{title}, hypotheses at 5%: {list}.", $"{title}, hipóteses a 5%: {list}.")]
            : [];
    }

    public static Table[] TableOf(string id, Phrase title, string source, IEnumerable<HypothesisRow> rows)
    {
        var table = Table
            .Of($"tests-{id}", title + new Phrase(": tests", ": testes"), source, rows)
            .Column(new("Hypothesis", "Hipótese"), row => row.Claim)
            .Column(new("At 5%", "A 5%"), row => row.Verdict)
            .Column(new("Test", "Teste"), row => row.TestName)
            .Number(new("Statistic", "Estatística"), row => row.Statistic, 3)
            .Column(new("Degrees of freedom", "Graus de liberdade"), row =>
                row.DfDenominator is { } spare ? $"{row.Df}; {spare}" : $"{row.Df}"
            )
            .Number("p", row => row.PValue, 3)
            .Column(new("Errors", "Erros"), row => row.Errors switch
                {
                    "" => "",
                    ErrorSettings.NeweyWest => "Newey-West",
                    _ => new Phrase("classical", "clássicos"),
                })
            .Noting(
                $"The statistic is F where two degrees of freedom are given, and otherwise χ². A restriction is tested on the equation without it. A break's period is the first of the new regime; for an unknown one, p allows for the search.",
                $"A estatística é F onde há dois graus de liberdade, e χ² nos demais casos. A restrição é testada na equação sem ela. O período de uma quebra é o primeiro do novo regime; se é desconhecido, o p considera a busca."
            );
        return rows.Any() ? [table] : [];
    }
}
