namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>An entry of [rules.compare]: a rule, on or off the grid, under which the experiments are repeated.</summary>
internal sealed record ComparedRule(string Name, RuleChoice Choice, string[] Models)
{
    /// <summary>Null, with a warning, if it names what the study lacks, as it may once --set has changed the grid.</summary>
    public static ComparedRule? Read(string name, Setting entry, RulesPlan plan, Action<Phrase> warn)
    {
        var grid = plan.Grid;
        var chosen = entry.Only("family", RuleGrid.Horizon, "coefficients", "models").Required("family").Text();
        var stated = entry.Required("coefficients").Entries.ToDictionary(pair => pair.Key, pair => pair.Value.Number());
        var models = entry["models"]?.SomeItems().Select(item => item.Text()).Distinct().ToArray() ?? plan.Robust;
        var horizon = entry[RuleGrid.Horizon]?.Integer(0, 100) ?? -1;
        ComparedRule? Skip(Phrase reason)
        {
            warn(Words.NoEffect(entry, reason));
            return null;
        }

        if (Array.Find(grid.Families, own => own.Name == chosen) is not { } family)
            return Skip(Phrase.Of($"there is no family '{chosen}'", $"não há a família '{chosen}'"));
        if (models.Except(plan.Models.Keys).FirstOrDefault() is { } model)
            return Skip(Phrase.Of($"there is no model '{model}'", $"não há o modelo '{model}'"));
        var taken = Array.FindAll(grid.Names, own => RuleGrid.Takes(family, own));
        if (!taken.ToHashSet().SetEquals(stated.Keys) && string.Join(", ", taken) is var names)
            return Skip(Phrase.Of($"its coefficients must be {names}", $"seus coeficientes devem ser {names}"));
        RuleChoice choice = new(family, horizon, [.. grid.Names.Select(own => stated.GetValueOrDefault(own))]);
        Phrase mismatch = new(
            "it needs a horizon if its family has them, and not otherwise",
            "ela precisa de horizonte se a família os tem, e só nesse caso"
        );
        return family.Horizons is null == horizon < 0 ? new(name, choice, models) : Skip(mismatch);
    }
}
