namespace EstimationPipeline.Pipeline.Models;

/// <summary>Whatever the [model] section sets replaces what the model's file says.</summary>
internal static class ModelOverrides
{
    /// <summary>Returns the values of the parameters that the section holds.</summary>
    public static Dictionary<string, double> Apply(ModelSettings settings, ModelSpec spec)
    {
        var (estimation, held) = (spec.Estimation, new Dictionary<string, double>());
        (estimation.Draws, estimation.Chains) = (
            settings.Draws ?? estimation.Draws,
            settings.Chains ?? estimation.Chains
        );
        (estimation.Drop, estimation.Presample) = (
            settings.Drop ?? estimation.Drop,
            settings.Presample ?? estimation.Presample
        );
        estimation.Start = settings.Start ?? estimation.Start;
        foreach (var (name, entry) in settings.Entries("observed").Where(own => !estimation.Observed.Contains(own.Key)))
            throw entry.Error($"'{name}' is not in the model's varobs. {Spelling.Suggest(name, estimation.Observed)}");
        foreach (var (name, entry, text) in settings.Priors)
        {
            var line = entry.Explaining(() =>
                EstimatedParameters.Read(Named(name, spec), Lexer.Formula(text), spec, entry.Error)
            );
            var place = estimation.Parameters.FindIndex(other => other.Means(line.Free));
            estimation.Parameters.RemoveAll(other => other.Means(line.Free));
            estimation.Parameters.Insert(place < 0 ? estimation.Parameters.Count : place, line);
        }

        foreach (var (name, entry, value) in settings.Held)
        {
            var free = entry.Explaining(() => Named(name, spec));
            estimation.Parameters.RemoveAll(line => line.Means(free));
            if (free.Kind == AssignmentKind.Parameter)
                held[name] = value;
            else
                Hold(spec, free, entry);
        }

        if (settings.Table["estimate"] is { Value: not true } chosen)
            HoldTheRest(spec, chosen, held);
        if (
            !estimation.Estimates
            && (settings.Table["priors"] ?? settings.Table["chains"] ?? settings.Table["drop"]) is { } idle
        )
        {
            throw idle.Error(
                settings.Table["estimate"] is null
                    ? $"{spec.File} only smooths a calibrated model. Give it an estimation command, or remove this."
                    : "nothing is estimated, so this has no effect. Remove it, or model.estimate."
            );
        }

        return held;
    }

    /// <summary>Leaves only the <paramref name="chosen"/> to estimate. The rest keep the file's values, or else their initial ones.</summary>
    private static void HoldTheRest(ModelSpec spec, Setting chosen, Dictionary<string, double> held)
    {
        var lines = spec.Estimation.Parameters;
        string[] kept = chosen.Value is false
            ? []
            : [.. chosen.Items().Select(item => item.Choice([.. lines.Select(line => line.Name)]))];
        foreach (var line in lines.Where(line => !kept.Contains(line.Name)))
        {
            var (free, other) = (line.Free, line.Free.OtherName ?? line.Free.Name);
            if (
                spec.Assignments.Exists(item =>
                    (item.Name, item.OtherName) == (free.Name, other)
                    || (item.OtherName, item.Name) == (free.Name, other)
                )
            )
            {
                continue;
            }

            if (double.IsNaN(line.Initial))
            {
                throw chosen.Error(
                    $"the file gives {line.Name} no value to hold it at. Give it one under model.parameters."
                );
            }

            if (free.Kind == AssignmentKind.Parameter)
                held[free.Name] = line.Initial;
            else
                Hold(spec, free, chosen.With(line.Initial));
        }

        lines.RemoveAll(line => !kept.Contains(line.Name));
        spec.Estimation.Estimates &= kept.Length > 0;
    }

    private static FreeParameter Named(string name, ModelSpec spec) =>
        new TokenReader(Lexer.Formula(name)) is var tokens
        && EstimatedParameters.Name(tokens, spec) is var free
        && tokens.IsAtEnd
            ? free
            : throw new ExpressionException("expected a parameter, \"stderr(e)\" or \"corr(e,u)\".");

    /// <summary>A deviation is set before the file's correlations, which then use it.</summary>
    private static void Hold(ModelSpec spec, FreeParameter free, Setting entry)
    {
        var isDeviation = free.OtherName is null;
        var value = new NumberLiteral(isDeviation ? entry.Number(0) : entry.Number(-1, 1));
        if (isDeviation)
        {
            spec.Assignments.RemoveAll(item =>
                item.Kind is AssignmentKind.StandardError or AssignmentKind.Covariance
                && item.Name == free.Name
                && item.OtherName == free.Name
            );
        }

        spec.Assignments.Insert(
            isDeviation ? 0 : spec.Assignments.Count,
            new Assignment(new SourcePosition(spec.File, 1), free.Kind, free.Name, free.OtherName ?? free.Name, value)
        );
    }
}
