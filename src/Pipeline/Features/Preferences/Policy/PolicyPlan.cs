namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>All that the policy stage reads of a study: the problem, where its equations come from, and the named sets.</summary>
internal sealed class PolicyPlan
{
    private readonly EquationSystem? system;

    public PolicyPlan(Study study)
    {
        Definitions = new Definitions(study);
        Labels = new Labels(study, Definitions);
        Problem = PolicyProblem.Read(study, Definitions);
        if (Problem.Setting["system"] is { } named)
        {
            var name = named.Choice([.. study.Required("systems", "policy.system").Entries.Keys]);
            system = EquationSystem.ReadAll(study).First(own => own.Name == name);
        }

        var isEstimated = system is null && (study["equations"] is not null || Problem.Setting["laws"] is null);
        Stated = isEstimated ? Equation.ReadAll(study, Definitions) : [];
        var equations = Problem.Constraints([
            .. Stated.Select(own => new EstimatedEquation(
                own.Name,
                own.Dependent,
                own.Terms,
                [.. own.Terms.Select(_ => 1.0)]
            )),
            .. FromSystem(null),
        ]);
        Lead = PolicyProblem.LeadIn(equations);
        Sets = PreferenceSet.ReadAll(Problem, isForward: Lead is not null);
        Shocks = [.. equations.Select(own => own.Name)];
        var shocks = Problem.Setting["shocks"]?.Only(Shocks);
        Deviations = (shocks?.Entries ?? []).ToDictionary(entry => entry.Key, entry => entry.Value.Number(0, 1e100));
        if (!Definitions.HasData && equations.FirstOrDefault(own => !Deviations.ContainsKey(own.Name)) is { } bare)
        {
            throw Problem.Setting.Error(
                $"there are no data to size the shock of '{bare.Name}'. Give its standard deviation under [policy.shocks]."
            );
        }

        if (Problem.HasImplicitTarget)
            RequireState("policy.implicit_target");
        if (Sets.Length == 0 && (Lead is not null || !Definitions.HasData) && study["calibration"] is null)
            throw Problem.Setting.Error("there are no preferences to solve for. Add a set under [policy.preferences].");
    }

    public Definitions Definitions { get; }

    public Labels Labels { get; }

    public PolicyProblem Problem { get; }

    /// <summary>The [equations], unless a system or the laws stand in for them.</summary>
    public Equation[] Stated { get; }

    /// <summary>A lead among the constraints, which makes the economy forward-looking.</summary>
    public Lagged? Lead { get; }

    public PreferenceSet[] Sets { get; }

    /// <summary>One for each equation that constrains the bank, by its name.</summary>
    public string[] Shocks { get; }

    /// <summary>The shocks' standard deviations that the study states.</summary>
    public Dictionary<string, double> Deviations { get; }

    /// <summary>The variable that a shock hits, though its equation may be for an identity.</summary>
    public string Explained(string shock) => Problem.Determined(Definitions.Form(shock)).FirstOrDefault(shock);

    public IEnumerable<Phrase> Mistyped() =>
        [
            .. MistypedLags.In(Problem.Setting["loss"], Definitions.Names.Contains),
            .. MistypedLags.In(Problem.Setting["laws"], Definitions.Names.Contains),
        ];

    /// <summary>For what needs an observed, backward-looking state.</summary>
    public void RequireState(string purpose)
    {
        if (Lead is { } lead)
            throw Problem.HasLead(lead, purpose);
        if (!Definitions.HasData)
        {
            throw Problem.Setting.Error(
                $"{purpose} needs data, and the variables are only listed by name. Give them formulas under [variables]."
            );
        }
    }

    /// <summary>The estimated equations without the laws.</summary>
    public EstimatedEquation[] Equations(RunFiles files) =>
        [.. EstimatedEquation.ReadAll(files, Stated), .. FromSystem(files)];

    /// <summary>Each is named for the variable that it explains, as [equations] are.</summary>
    private IEnumerable<EstimatedEquation> FromSystem(RunFiles? files) =>
        from equation in system?.Estimated(files) ?? []
        select equation with
        {
            Name = Problem.Determined(equation.Dependent).FirstOrDefault(equation.Name),
        };
}
