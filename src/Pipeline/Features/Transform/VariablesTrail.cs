namespace EstimationPipeline.Pipeline.Features;

internal static class VariablesTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.Optional(VariableTable.File)?.Columns.Skip(1) ?? []).Select(name => new Subject(name, () =>
            Variable(trail, name)
        ));

    public static IEnumerable<string> Used(Trail trail, IEnumerable<string> formulas) =>
        formulas
            .SelectMany(text => ExpressionParser.Parse(text).Descendants())
            .OfType<Symbol>()
            .Select(symbol => symbol.Name)
            .Distinct()
            .Where(new Definitions(trail.Run.Study).Names.Contains)
            .SelectMany(name => Variable(trail, name));

    public static IEnumerable<string> Variable(Trail trail, string name)
    {
        if (!trail.Told.Add(name))
            return [$"{name}: see above"];
        var definitions = new Definitions(trail.Run.Study);
        var isIdentity = definitions.Identities.TryGetValue(name, out var formula);
        var text = (formula ?? definitions.Variables[name]).Setting.Text();
        var periods = trail
            .Run.Files.Sheet(VariableTable.File)
            .Rows.Where(row =>
                row.Fields[Array.IndexOf(trail.Run.Files.Sheet(VariableTable.File).Columns, name)].Length > 0
            )
            .Select(row => row.Period)
            .ToArray();
        return Trail.Node(
            $"{name} = {text}",
            [
                $"{periods.Length} values{(periods.Length > 0 ? $", {periods[0]} to {periods[^1]}" : "")}  {trail.Stamp(VariableTable.File)}",
                .. isIdentity
                    ? Used(trail, [text])
                    : definitions
                        .NamesIn(name)
                        .SelectMany(other =>
                            definitions.MeansSeries(other, name)
                                ? SeriesTrail.Series(trail, other)
                                : Variable(trail, other)
                        ),
            ]
        );
    }
}
