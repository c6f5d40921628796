namespace EstimationPipeline.Modeling;

/// <summary>The steady_state_model block, whose assignments may set variables, parameters and names of its own.</summary>
internal static class ClosedForm
{
    /// <summary>The node of each name that is given or that the block sets. Other variables keep their values from initval.</summary>
    public static Dictionary<string, int> Lower(Tape tape, CalibratedModel model, Dictionary<string, int> given)
    {
        var (spec, nodes) = (model.Spec, new Dictionary<string, int>(given));
        int Resolve(string name) =>
            nodes.TryGetValue(name, out var node) ? node
            : spec.IsParameter(name) ? tape.Constant(model.Value(name))
            : spec.IsVariable(name) || spec.IsExogenous(name) ? tape.Constant(model.Level(name))
            : throw new ExpressionException(
                $"'{name}' is neither declared nor set earlier in this block. {Spelling.Suggest(name, spec.Names.Concat(nodes.Keys))}"
            );

        foreach (var entry in spec.ClosedForm)
            nodes[entry.Name!] = entry.At.Explaining(() => tape.Lower(entry.Expression, Resolve));
        return nodes;
    }

    /// <summary>Dynare runs the block many times, so a parameter that moves on each pass has no one value.</summary>
    public static void RequireSettled(CalibratedModel model, IReadOnlyCollection<string> free)
    {
        var (tape, setters) = (new Tape(), model.Spec.ClosedForm.FindAll(entry => model.Spec.IsParameter(entry.Name!)));
        if (setters.Count == 0)
            return;
        if (setters.Find(entry => free.Contains(entry.Name!)) is { } clash)
        {
            throw clash.At.Error(
                $"steady_state_model sets '{clash.Name}', so it cannot also be estimated or varied. Remove one of the two."
            );
        }

        // A free parameter may have no value yet, and any will show what moves.
        var guesses = free.ToDictionary(name => name, name => tape.Constant(model.Values.GetValueOrDefault(name, 0.5)));
        var first = Lower(tape, model, guesses);
        var second = Lower(tape, model, first.Where(pair => model.Spec.IsParameter(pair.Key)).ToDictionary());
        foreach (var entry in setters)
        {
            var (once, twice) = (tape[first[entry.Name!]].Constant!.Value, tape[second[entry.Name!]].Constant!.Value);
            if (Math.Abs(once - twice) > 1e-10 * Math.Max(1, Math.Abs(once)))
            {
                throw entry.At.Error(
                    $"'{entry.Name}' changes each time that steady_state_model runs. Set each parameter before the block uses it."
                );
            }
        }
    }
}
