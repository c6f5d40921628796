namespace EstimationPipeline.Pipeline.Chapters;

/// <summary>Words that several chapters use.</summary>
internal static class Words
{
    public static readonly Phrase Actual = new("Actual", "Observado");
    public static readonly Phrase Coefficient = new("Coefficient", "Coeficiente");
    public static readonly Phrase Discount = new("Discount factor", "Fator de desconto");
    public static readonly Phrase Equation = new("Equation", "Equação");
    public static readonly Phrase Estimate = new("Estimate", "Estimativa");
    public static readonly Phrase Fitted = new("Fitted", "Ajustado");
    public static readonly Phrase Laplace = new(
        "Log marginal likelihood (Laplace)",
        "Log da verossimilhança marginal (Laplace)"
    );
    public static readonly Phrase LargestRoot = new("Largest root", "Maior raiz");
    public static readonly Phrase LogLikelihood = new("Log likelihood", "Log da verossimilhança");
    public static readonly Phrase Loss = new("Loss", "Perda");
    public static readonly Phrase Lower = new("Lower", "Inferior");
    public static readonly Phrase Mode = new("Mode", "Moda");
    public static readonly Phrase Model = new("Model", "Modelo");
    public static readonly Phrase Msd = new("msd", "DQM");
    public static readonly Phrase Parameter = new("Parameter", "Parâmetro");
    public static readonly Phrase Period = new("Period", "Período");
    public static readonly Phrase Preferences = new("Preferences", "Preferências");
    public static readonly Phrase Rank = new("Rank", "Posição");
    public static readonly Phrase Scenario = new("Scenario", "Cenário");
    public static readonly Phrase StandardError = new("Std. error", "Erro-padrão");
    public static readonly Phrase State = new("State", "Estado");
    public static readonly Phrase Term = new("Term", "Termo");
    public static readonly Phrase Upper = new("Upper", "Superior");
    public static readonly Phrase Variable = new("Variable", "Variável");

    /// <summary>The warning for a setting that a released study may hold, but that changes nothing.</summary>
    public static Phrase NoEffect(Setting setting, Phrase reason) =>
        Phrase.Of($"{setting.Key} has no effect: {reason}.", $"{setting.Key} não tem efeito: {reason}.");

    /// <summary>" (% a year)", or nothing.</summary>
    public static Phrase InUnit(Phrase unit) => unit.English.Length == 0 ? "" : Phrase.Of($" ({unit})");

    /// <summary>"56%". Only zero reads as 0%, and only the whole as 100%.</summary>
    public static Phrase Share(double share) =>
        share switch
        {
            > 0 and < 0.005 => new Phrase("under 1%", "menos de 1%"),
            >= 0.995 and < 1 => new Phrase("over 99%", "mais de 99%"),
            _ => Phrase.Of($"{100 * share:F0}%"),
        };

    public static Phrase WeightOn(Phrase term) => Phrase.Of($"Weight on {term}", $"Peso de {term}");

    /// <summary>A part of a file's name. Names that differ only in case, or in what a file name cannot hold, stay distinct.</summary>
    public static string Slug(string name)
    {
        var plain = string.Concat(
            name.Take(60).Select(letter => char.IsAsciiLetterOrDigit(letter) ? char.ToLowerInvariant(letter) : '_')
        );
        return plain == name ? plain : $"{plain}-{Manifest.Hash(System.Text.Encoding.UTF8.GetBytes(name))[..6]}";
    }
}
