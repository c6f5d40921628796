namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>The [var] section. The variables are in the order of the Cholesky factor.</summary>
internal sealed class VarSettings
{
    private const int MaxVariables = 12;

    public VarSettings(Study study)
    {
        study.Required("variables", "[var]");
        var definitions = new Definitions(study);
        var frequency = Sample.Bounds(study.Required("sample", "[var]")).First.Frequency;
        Section = study
            .Required("var", "this stage")
            .Only("variables", "lags", "max_lags", "exogenous", "dummies", "horizon", "level", "draws");
        Variables = NamedForm.ReadAll(Section.Required("variables").SomeItems(), definitions);
        if (Variables.Length > MaxVariables)
            throw Section.Error($"there are {Variables.Length} variables, and the limit is {MaxVariables}. Use fewer.");
        Exogenous = NamedForm.ReadAll(
            Section["exogenous"]?.Items() ?? [Section.With(Definitions.Intercept)],
            definitions
        );
        Dummies = Equation.ReadDummies(Section["dummies"], frequency);
        Criterion = Section["lags"] is { Value: not string } ? null : Section["lags"]?.Choice("sic", "aic") ?? "sic";
        if (Criterion is null && Section["max_lags"] is { } idle)
        {
            throw idle.Error(
                "the number of lags is given, so none is searched for. Drop this key, or set lags = \"sic\"."
            );
        }

        Lags = Section[Criterion is null ? "lags" : "max_lags"]?.Integer(1, 24) ?? Math.Max(2, (int)frequency);
        Horizon = Section["horizon"]?.Integer(1, 120) ?? 20;
        Level = Section["level"]?.Number(0.5, 0.999) ?? 0.9;
        Draws = Section["draws"]?.Integer(19, 10_000);
    }

    public Setting Section { get; }
    public NamedForm[] Variables { get; }
    public NamedForm[] Exogenous { get; }
    public Indicator[] Dummies { get; }

    /// <summary>"sic" or "aic" if one chooses among 1 to <see cref="Lags"/> lags.</summary>
    public string? Criterion { get; }
    public int Lags { get; }
    public int Horizon { get; }
    public double Level { get; }

    /// <summary>Null for asymptotic bands.</summary>
    public int? Draws { get; }

    /// <summary>The names of an equation's coefficients.</summary>
    public string[] Terms(int lags) =>
        [
            .. from lag in Enumerable.Range(1, lags)
            from variable in Variables
            select $"{new Lagged(ExpressionParser.IsName(variable.Name) ? variable.Name : $"({variable.Name})", lag)}",
            .. Exogenous.Select(term => term.Name),
            .. Dummies.Select(dummy => dummy.Term),
        ];
}
