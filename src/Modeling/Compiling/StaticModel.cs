namespace EstimationPipeline.Modeling;

/// <summary>The equations that the steady state satisfies, as nodes of the tape. All dates of a variable take one value.</summary>
internal sealed class StaticModel
{
    private readonly Tape tape;
    private readonly Dictionary<string, int> columns;

    /// <summary>The residuals are those of the sources, and then one for each EXPECTATION.</summary>
    public StaticModel(ModelScope scope, IReadOnlyList<ModEquation> sources, int[] residuals, string[] variables)
    {
        (tape, Sources, Residuals) = (scope.Tape, sources, residuals);
        columns = variables.Index().ToDictionary(variable => variable.Item, variable => variable.Index);
        var entries = (
            from row in Enumerable.Range(0, residuals.Length)
            from term in tape.Gradient(residuals[row])
            where columns.ContainsKey(term.Variable.Variable)
            select (Row: row, Column: columns[term.Variable.Variable], term.Slope)
        ).ToArray();
        Rows = Array.ConvertAll(entries, entry => entry.Row);
        Columns = Array.ConvertAll(entries, entry => entry.Column);
        Slopes = Array.ConvertAll(entries, entry => entry.Slope);
        Start = Array.ConvertAll(variables, scope.Level);
    }

    public IReadOnlyList<ModEquation> Sources { get; }

    public int[] Residuals { get; }

    /// <summary>Each entry of the Jacobian has a row, a column and a slope.</summary>
    public int[] Rows { get; }

    public int[] Columns { get; }

    public int[] Slopes { get; }

    /// <summary>Each variable's value in steady_state_model or initval.</summary>
    public int[] Start { get; }

    /// <summary>The nodes that hold each variable, once the tape is complete.</summary>
    public (int Node, int Variable)[] Slots =>
        field ??= [
            .. tape
                .Variables.Where(slot => columns.ContainsKey(slot.Name))
                .Select(slot => (slot.Node, columns[slot.Name])),
        ];
}
