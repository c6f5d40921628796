using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The [policy] section: what the bank sets, and what it cares about.</summary>
internal sealed record PolicyProblem(Setting Setting, string Instrument, NamedForm[] Loss, double Scale)
{
    private const int MaxStates = 300;

    /// <summary>Imposed equations, as for a target that is expected to stay where it is.</summary>
    public EstimatedEquation[] Laws { get; private init; } = [];

    /// <summary>The bounds of the implicit target; empty if there is none.</summary>
    public double[] TargetRange { get; private init; } = [];

    public bool HasImplicitTarget => TargetRange.Length > 0;

    public string[] LossNames => [.. Loss.Select(term => term.Name)];

    public static PolicyProblem Read(Study study, Definitions definitions)
    {
        var setting = study
            .Required("policy", "this stage")
            .Only("instrument", "loss", "scale", "preferences", "laws", "implicit_target", "shocks", "system");
        var named = setting.Required("instrument");
        var instrument = definitions.Known(named.Text(), named);
        if (!definitions.Variables.ContainsKey(instrument))
            throw named.Error($"'{instrument}' is an identity. The instrument must be one of the [variables].");

        var listed = setting.Required("loss");
        if (listed.SomeItems().FirstOrDefault(IsSquared) is { } squared)
            throw squared.Error("the loss squares each term itself, so a term must not be nonlinear. Drop the ^2.");
        var loss = NamedForm.ReadAll(listed.SomeItems(), definitions);
        if (loss.FirstOrDefault(term => term.Form.Terms.All(part => part.Weight == 0)) is { } constant)
            throw listed.Error($"'{constant.Name}' is a constant, so its weight would mean nothing. Drop it.");
        if (setting["laws"]?[instrument] is { } imposed)
            throw imposed.Error($"'{instrument}' is the instrument, which the optimal rule sets. Remove this law.");
        var laws =
            from entry in setting["laws"]?.Entries ?? []
            let left = definitions.Expand(definitions.Known(entry.Key, entry.Value))
            let right = entry.Value.Explaining(() => LinearForm.From(entry.Value.Expression(), definitions.Form))
            select new EstimatedEquation(entry.Key, left, [new NamedForm(entry.Value.Text(), right)], [1]);
        var scale = setting["scale"]?.Positive() ?? (definitions.HasData ? 100 : 1);
        var problem = new PolicyProblem(setting, instrument, loss, scale) { Laws = [.. laws] };
        return setting["implicit_target"] is { } target
            ? problem.WithImplicitTarget(target.Only("term", "range"))
            : problem;
    }

    public static Lagged? LeadIn(EstimatedEquation[] equations) =>
        equations
            .SelectMany(own => own.Error.Terms)
            .Select(term => (Lagged?)term.Lagged)
            .FirstOrDefault(term => term?.Lag < 0);

    public InputException HasLead(Lagged lead, string purpose) =>
        Setting.Error(
            $"{purpose} needs backward-looking equations, and {lead} is a lead. With leads, [policy.preferences] are solved; to estimate preferences or to forecast, write the model as a .mod file under [model]."
        );

    public InputException Unmodelled(string variable) =>
        Setting.Error(
            $"'{variable}' is in the model, but no equation says how it moves. Add [equations.{variable}] or a law under [policy.laws]; or, if it is a dummy, list it under the equation's dummies."
        );

    public InputException Undetermined(EstimatedEquation[] constraints) =>
        Setting.Error(
            $"the equations of {string.Join(", ", constraints.Select(equation => equation.Name))} do not determine {string.Join(", ", Modelled(constraints))}. Give each variable exactly one equation."
        );

    public Economy Build(IEnumerable<EstimatedEquation> equations)
    {
        var constraints = Constraints(equations);
        if (LeadIn(constraints) is { } lead)
            throw HasLead(lead, "calibration");
        var modelled = Modelled(constraints);
        Term[][] errors = [.. constraints.Select(equation => Terms(equation.Error))];
        return StateSpace.build(Instrument, modelled, errors, [.. Loss.Select(LossTerms)]) switch
        {
            EconomyOutcome.Built { economy.States.Length: > MaxStates and var size } => throw Setting.Error(
                $"the equations need {size} states, and the limit is {MaxStates}. Shorten their lags."
            ),
            EconomyOutcome.Built built => built.economy,
            EconomyOutcome.Unmodelled missing => throw Unmodelled(missing.variable),
            EconomyOutcome.CurrentInstrument current => throw Setting.Error(
                $"the equation of '{constraints[current.equation].Name}' has the instrument '{Instrument}' without a lag. The bank acts after it sees the state, so use {Instrument}(-1)."
            ),
            { IsIdleInstrument: true } => throw Setting.Error(
                $"the instrument '{Instrument}' moves nothing: no equation carries it to a variable in the loss. Add a lag of it to an equation, or choose another instrument."
            ),
            _ => throw Undetermined(constraints),
        };
    }

    /// <summary>The economy, in the periods with a complete observed state and instrument; in none without data.</summary>
    public PolicyModel Observe(EstimatedEquation[] equations, VariableTable? table)
    {
        var economy = Build(equations);
        string[] names = [.. Constraints(equations).Select(equation => equation.Name)];
        PolicyModel With(Period[] periods, double[][] values) =>
            new(Instrument, LossNames, names, periods, Evidence.OfRows(economy, values, Scale, TargetRange));

        if (table is null)
            return With([], []);
        var forms = economy.States.Select(state =>
            StateSpace.isConstant(state)
                ? LinearForm.Of(state.Variable == Definitions.Intercept ? 1 : 0)
                : LinearForm.Of(state.Variable).Lag(state.Lag)
        );
        double[][] columns = [.. forms.Select(table.Evaluate), table.Columns[Instrument]];
        var rows = table.CompleteRows(columns);
        if (rows.Length <= Loss.Length)
        {
            throw Setting.Error(
                $"too few rows: {rows.Length} period(s) have a complete observed state, for {Loss.Length} loss term(s). Lengthen the sample."
            );
        }

        double[][] observed = [.. rows.Select(row => Array.ConvertAll(columns, column => column[row]))];
        return With([.. rows.Select(row => table.Sample.First + row)], observed);
    }

    /// <summary>The equations that constrain the bank: all but one for the instrument itself.</summary>
    public EstimatedEquation[] Constraints(IEnumerable<EstimatedEquation> equations) =>
        [.. equations.Concat(Laws).Where(equation => Determined(equation.Dependent).Any())];

    /// <summary>The variables that these equations determine.</summary>
    public string[] Modelled(EstimatedEquation[] constraints) =>
        [.. constraints.SelectMany(equation => Determined(equation.Dependent)).Distinct()];

    public IEnumerable<string> Determined(LinearForm dependent) =>
        dependent
            .Terms.Where(term => term.Lagged.Lag == 0 && term.Lagged.Variable != Instrument)
            .Select(term => term.Lagged.Variable);

    private static bool IsSquared(Setting term) =>
        term.Text().Replace(" ", "", StringComparison.Ordinal).EndsWith("^2", StringComparison.Ordinal);

    private static Term Constant(double value) => new(new Lagged(Definitions.Intercept, 0), value);

    private static Term[] Terms(LinearForm form) =>
        form.Constant == 0 ? [.. form.Terms] : [.. form.Terms, Constant(form.Constant)];

    /// <summary>An implicit target is folded into the rule's constant, so the state must have one.</summary>
    private Term[] LossTerms(NamedForm term) =>
        HasImplicitTarget ? [.. Terms(term.Form), Constant(0)] : Terms(term.Form);

    /// <summary>Measures one loss term from a constant that never changes, and whose value is estimated.</summary>
    private PolicyProblem WithImplicitTarget(Setting target)
    {
        var name = target.Required("term").Choice(LossNames);
        var constant = LinearForm.Of(StateSpace.ImplicitTarget);
        NamedForm Measured(NamedForm term) => term with { Form = LinearForm.Sum([term.Form, constant.Times(-1)]) };
        return this with
        {
            Loss = [.. Loss.Select(term => term.Name == name ? Measured(term) : term)],
            Laws = [.. Laws, new(StateSpace.ImplicitTarget, constant, [new NamedForm("", constant.Lag(1))], [1])],
            TargetRange =
                target.Required("range").Items().Select(item => item.Number()).ToArray() is [var low, var high] range
                && low <= high
                    ? range
                    : throw target.Error("expected range = [lowest, highest], in the units of the term."),
        };
    }
}
