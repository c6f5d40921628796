using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Finds the shocks that hold a scenario's paths while the bank follows its rule.</summary>
internal sealed class HeldScenario(StageContext context, ProjectionPlan plan, PolicyModel model, Scenario scenario)
{
    /// <summary>In standard deviations. A larger shock is one that the model has hardly seen.</summary>
    private const double Rare = 3;

    private readonly Period origin = model.Periods[^1];
    private readonly string[] names = [.. plan.Definitions.Names];
    private readonly string[] shocks = plan.Shocks;

    public List<ScenarioShockRow> Shocks { get; } = [];

    /// <summary>By variable, then period from the origin, where the instrument is <paramref name="rate"/>.</summary>
    public double[][] Run(ProjectedRule rule, double rate)
    {
        var resolver = new ScenarioResolver(
            names,
            shocks,
            plan.Horizon,
            from => from.Period(origin.Frequency) - origin - 1,
            phrase => context.Warn(phrase)
        );
        var resolved = (resolver with { Quoted = plan.Labels }).Resolve(scenario);
        var stated = resolved.Model;
        var table = VariableTable.Read(context.Files);
        context.Warn(
            scenario.UnitWarnings(plan.Labels, name => new(table.Columns[name].Select(plan.Labels[name].Quoted)))
        );
        var motion = Outcomes.ofLoop(
            new(model.Economy, rule.Coefficients),
            model.Instrument,
            [.. resolved.Paths.Select(path => Row(path.Name))]
        );
        double[] state = [.. model.Evidence.States[^1], rate];
        var covariance = Outcomes.withDeparture(
            PolicyFiles.ShockCovariance(context.Files),
            model.Evidence.Departures(rule.Coefficients)
        );
        var zeros = new double[motion.Meanings.Length];
        StateSpaceModel space = new(
            motion.Transition,
            motion.Impact,
            motion.States,
            covariance,
            [],
            new double[0, 0],
            zeros,
            zeros
        );
        var news = scenario.IsAnticipated ? News(rule, motion) : [];
        var forecaster = new Forecaster(space, news, [.. Enumerable.Range(0, zeros.Length)], plan.Horizon);
        var held = stated.Paths.Select((path, index) => Held(path, state.Length + index));
        var targets = stated.Adjustments.Select(
            (own, index) =>
                new Adjustment(Held(own.Goal, state.Length + stated.Paths.Length + index), own.Acting, own.IsAdded)
        );
        var outcome = forecaster.Moments(
            new(0, state, [], new double[0, 0], new double[0, 0]),
            new([.. held], stated.Impulses, [.. targets], [], 0)
        );
        if (outcome.IsError)
            throw resolved.Refusal(outcome.ErrorValue, step => $"{origin + step + 1}", names);
        NoteShocks(stated, outcome.ResultValue.Shocks, covariance);
        var means = Dense.toMatrix(outcome.ResultValue.Means);
        return
        [
            .. model
                .Variables.Select(name => Outcomes.entryOf(motion, name))
                .Select(double[] (entry) => [state[entry], .. means.Column(entry)]),
        ];
    }

    /// <summary>A held variable or identity as weights on the state and the instrument.</summary>
    private Tuple<string, double[]> Row(string name)
    {
        Lagged[] inputs = [.. model.Economy.States, new(model.Instrument, 0)];
        var terms = plan.Definitions.Form(name).Terms.ToDictionary(term => term.Lagged, term => term.Weight);
        return terms.Keys.Except(inputs).ToArray() is [var absent, ..]
            ? throw scenario.Table["paths"]![name]!.Error(
                $"the policy model's state does not hold {absent}. Give the path of a variable that has an equation."
            )
            : new($"held[{name}]", Array.ConvertAll(inputs, input => terms.GetValueOrDefault(input)));
    }

    /// <summary>The path, on its entry of the motion.</summary>
    private ConditioningPath Held(ConditioningPath path, int entry)
    {
        var name = names[path.Variable];
        var (form, label) = (plan.Definitions.Form(name), plan.Labels[name]);
        if (path.IsAnticipated && path.Shocks.SequenceEqual([model.Shocks.Length]))
        {
            context.Warn(
                Phrase.Of(
                    $"In the scenario {scenario.Name}, foreseeing the path of {label.Name} changes nothing: in backward-looking equations only the bank looks ahead.",
                    $"No cenário {scenario.Name}, antecipar a trajetória de {label.Name} não muda nada: em equações retrospectivas, só o banco olha adiante."
                )
            );
        }

        return new(entry, [.. path.Values.Select(value => value - form.Constant)], path.Shocks, path.IsAnticipated);
    }

    private double[][,] News(ProjectedRule rule, DecisionRule motion) =>
        (rule.Preferences is { } own ? Outcomes.news(model.Economy, own, motion, plan.Horizon)?.Value : null)
        ?? throw scenario.Table.Error(
            $"a foreseen path needs preferences with an infinite horizon, and '{rule.Set}' has a finite one. Put another set first."
        );

    private void NoteShocks(ModelScenario stated, double[,] sizes, double[,] covariance)
    {
        Shocks.AddRange(
            from shock in stated
                .Paths.Concat(stated.Adjustments.Select(own => own.Goal))
                .SelectMany(path => path.Shocks)
                .Distinct()
            from step in Enumerable.Range(0, plan.Horizon)
            let size = sizes[step, shock]
            select new ScenarioShockRow(
                scenario.Name,
                shocks[shock],
                origin + step + 1,
                size,
                size / Math.Sqrt(covariance[shock, shock])
            )
        );
        if (
            Shocks.Where(row => double.IsFinite(row.StdDevs)).MaxBy(row => Math.Abs(row.StdDevs)) is
            { StdDevs: < -Rare or > Rare } most
        )
        {
            var name = plan.Labels[most.Shock].Name;
            context.Warn(
                Phrase.Of(
                    $"The scenario {scenario.Name} needs a shock to {name} of {most.StdDevs:F1} standard deviations in {most.Period}. The equations may not hold so far from what was observed.",
                    $"O cenário {scenario.Name} exige um choque em {name} de {most.StdDevs:F1} desvios-padrão em {most.Period}. As equações podem não valer tão longe do observado."
                )
            );
        }
    }
}
