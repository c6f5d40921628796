using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>The [drivers] section.</summary>
internal sealed class DriversPlan
{
    public const string Rows = "rows";
    public const string Forecasters = "forecasters";
    public const string Blocks = "blocks";
    public const string ForecasterEffect = "forecaster";
    public const string TimeEffect = "time";

    private const string Keys =
        "expectation panel lags inputs effects min_rows validation hidden starts optimiser iterations decay check_decay draws resampling block level eliminate joint periods";

    public DriversPlan(Study study)
    {
        Section = study["drivers"]!.Only(Keys.Split(' '));
        study.Required("variables", "[drivers]");
        var definitions = new Definitions(study);
        if (Section["panel"] is null == Section["expectation"] is null)
            throw Section.Error("give either expectation, a variable, or panel, an entry of [panels].");
        Panel = Section["panel"]?.Choice([.. study.Entries("panels").Select(entry => entry.Key)]);
        Explained = Panel ?? definitions.Known(Section.Required("expectation").Text(), Section.Required("expectation"));
        Lags = Section["lags"]?.Integer(0, 24) ?? 1;
        Macro = NamedForm.ReadAll(Section["inputs"]?.Items() ?? [], definitions);
        var effects = Section["effects"]?.Items().Select(item => item.Choice(ForecasterEffect, TimeEffect));
        Effects = [.. effects?.Distinct() ?? (Panel is null ? [] : [ForecasterEffect, TimeEffect])];

        // An effect gives way to a variable of the same name.
        var macro = Macro.Select(term => term.Name).ToArray();
        Inputs =
        [
            .. Enumerable.Range(1, Lags).Select(lag => $"{new Lagged(Explained, lag)}"),
            .. macro,
            .. Effects.Select(name => name == Explained || macro.Contains(name) ? $"effect({name})" : name),
        ];
        if (Inputs.Length is 0 or > 60 || Inputs.Distinct().Count() < Inputs.Length || Inputs.Contains(Explained))
        {
            throw Section.Error(
                $"the inputs are {string.Join(", ", Inputs.DefaultIfEmpty("none"))}. Give 1 to 60, each once, and not {Explained} itself."
            );
        }

        Schemes = Panel is null ? [Blocks, Rows] : [Forecasters, Blocks, Rows];
        Scheme = Section["resampling"]?.Choice(Schemes) ?? Schemes[0];
        FewestRows = Section["min_rows"]?.Integer(1, 100_000) ?? 10;
        Validation = Section["validation"]?.Number(0, 0.9) ?? 0.2;
        Hidden = Section["hidden"]?.WholeSteps(1, 200);
        Starts = Section["starts"]?.Integer(1, 10_000) ?? 10;
        Draws = Section["draws"]?.Integer(19, 100_000) ?? 500;
        Block = Section["block"]?.Integer(1, 100_000);
        Decay = Section["decay"]?.Number(0, 1e6) ?? 0.01;
        ChecksDecay = (Section["check_decay"]?.Flag() ?? true) && Decay > 0;
        Level = Section["level"]?.Number(0.001, 0.5) ?? 0.05;
        Eliminates = Section["eliminate"]?.Flag() ?? true;
        var isConjugate = Section["optimiser"]?.Choice("bfgs", "conjugate_gradient") == "conjugate_gradient";
        var iterations = Section["iterations"]?.Integer(1, 10_000_000) ?? (isConjugate ? 10_000 : 1000);
        var method = isConjugate ? Descent.Method.ConjugateGradient : Descent.Method.QuasiNewton;
        Optimiser = new Descent.Settings(method, iterations, 1e-7, double.NegativeInfinity);
        foreach (var (name, group) in Section["joint"]?.Entries ?? [])
            Joint[name] = [.. group.SomeItems().Select(item => Array.IndexOf(Inputs, item.Choice(Inputs))).Distinct()];
        Periods = [.. (Section["periods"]?.Entries ?? []).Select(entry => (entry.Key, Sample.Bounds(entry.Value)))];
    }

    public Setting Section { get; }

    public string? Panel { get; }

    public string Explained { get; }

    public int Lags { get; }

    public NamedForm[] Macro { get; }

    public string[] Effects { get; }

    /// <summary>The lags, the macro inputs and the effects, in that order.</summary>
    public string[] Inputs { get; }

    public string[] Schemes { get; }

    /// <summary>The resampling that decides elimination and gives the bands.</summary>
    public string Scheme { get; }

    public int FewestRows { get; }

    /// <summary>The share of the last periods that is held out.</summary>
    public double Validation { get; }

    public int[]? Hidden { get; }

    public int Starts { get; }

    public int Draws { get; }

    public int? Block { get; }

    public double Decay { get; }

    /// <summary>Whether the network is chosen again without weight decay, to show what that changes.</summary>
    public bool ChecksDecay { get; }

    public double Level { get; }

    public bool Eliminates { get; }

    public Descent.Settings Optimiser { get; }

    /// <summary>The groups that are tested together, by their inputs' places.</summary>
    public OrderedDictionary<string, int[]> Joint { get; } = [];

    public (string Name, (Period First, Period? Last) Bounds)[] Periods { get; }

    public IEnumerable<Phrase> Warnings(IEnumerable<Period> covered)
    {
        var warnings = MistypedLags.InTerms(Section["inputs"]).ToList();
        if (Panel is null && Section["min_rows"] is { } fewest)
        {
            warnings.Add(
                Words.NoEffect(fewest, new("there is no panel of forecasters", "não há painel de previsores"))
            );
        }

        if (Decay == 0 && Section["check_decay"] is { } check)
            warnings.Add(Words.NoEffect(check, new("there is no weight decay", "não há decaimento de pesos")));
        foreach (var (name, _) in Periods.Where(span => !covered.Any(period => Sample.Holds(span.Bounds, period))))
        {
            warnings.Add(
                Words.NoEffect(
                    Section["periods"]![name]!,
                    new("no row falls in it", "nenhuma linha cai nesse intervalo")
                )
            );
        }

        return warnings;
    }
}
