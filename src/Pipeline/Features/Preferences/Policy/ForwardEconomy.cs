using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Equations with leads, in deviations from their steady state, for the rational-expectations solvers.</summary>
internal sealed class ForwardEconomy
{
    private readonly FirstOrderModel model;
    private readonly Objective objective;
    private readonly string[] equations;
    private readonly string[] shocks;

    public ForwardEconomy(PolicyProblem problem, EstimatedEquation[] constraints)
    {
        Variables = [problem.Instrument, .. problem.Modelled(constraints)];
        var forms = constraints.Select(equation => equation.Error).Concat(problem.Loss.Select(term => term.Form));
        var used = forms.SelectMany(form => form.Terms).Select(term => term.Lagged.Variable);
        if (used.Except(Variables).FirstOrDefault() is { } missing)
            throw problem.Unmodelled(missing);
        if (constraints.Length != Variables.Length - 1)
            throw problem.Undetermined(constraints);

        // Each error is a shock, and each loss term a variable of its own.
        equations = [.. constraints.Select(equation => equation.Name)];
        shocks = [.. equations.Select(name => $"shock({name})")];
        string[] terms = [.. problem.Loss.Select((_, index) => Outcomes.lossName(index))];
        var tape = new Tape();
        var rows = forms.Zip([.. shocks, .. terms], (form, name) =>
            form
                .Terms.Append(new Term(new(name, 0), -1))
                .Select(term => (term.Lagged, tape.Constant(term.Weight)))
                .ToArray()
        );
        var layout = new FirstOrderLayout(tape, [.. terms, .. Variables], shocks, [.. rows]);
        model = layout.NewModel();
        double[][,] matrices = [model.Future, model.Present, model.Past, model.Impact];
        foreach (var ((matrix, column), row, node) in layout.Cells)
            matrices[matrix][row, column] += tape[node].Constant!.Value;
        objective = new Objective(new double[terms.Length, terms.Length], 0, [terms.Length], []);
    }

    /// <summary>The instrument, then each modelled variable.</summary>
    public string[] Variables { get; }

    public (SolveStatus Status, DecisionRule Rule) Solve(Preferences preferences, Regime regime)
    {
        objective.Discount = preferences.Discount;
        foreach (var (term, weight) in PreferenceSpace.normalise(preferences).Weights.Index())
            objective.Weights[term, term] = weight;

        // A terminal loss leads discretion to the stable policy, where another does as well over finite horizons.
        IRuleSolver solver =
            regime == Regime.Commitment
                ? new CommitmentSolver(model, model, objective, Klein.DefaultCriterion)
                : new DiscretionSolver(model, objective, Klein.DefaultCriterion, 1);
        return (solver.Solve(), solver.Rule);
    }

    /// <summary>The instrument's response to last period's states and this period's shocks.</summary>
    public IEnumerable<(string State, double Coefficient)> Coefficients(DecisionRule rule)
    {
        var (own, size) = (Outcomes.entryOf(rule, Variables[0]), model.Meanings.Length);
        string Name(int entry) =>
            entry < size
                ? $"{new Lagged(rule.Meanings[entry].Variable, rule.Meanings[entry].Lag + 1)}"
                : $"promise({equations.ElementAtOrDefault(entry - size) ?? $"{entry - size + 1}"})";
        return
        [
            .. rule.States.Select((entry, state) => (Name(entry), rule.Transition[own, state])),
            .. shocks.Select((name, shock) => (name, rule.Impact[own, shock])),
        ];
    }
}
