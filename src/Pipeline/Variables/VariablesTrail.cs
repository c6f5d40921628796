namespace EstimationPipeline.Pipeline.Variables;

internal static class VariablesTrail
{
    public static IEnumerable<Subject> Subjects(Trail trail) =>
        trail.Run.Files.TryRead(VariableTable.File)?.Names.Select(name => new Subject(name, () => Of(trail, name)))
        ?? [];

    public static IEnumerable<string> Used(Trail trail, IEnumerable<string> formulas) =>
        formulas
            .SelectMany(text => ExpressionParser.Parse(text).Descendants().OfType<Symbol>())
            .Select(symbol => symbol.Name)
            .Intersect(new Definitions(trail.Run.Study).Names)
            .SelectMany(name => Of(trail, name));

    private static IEnumerable<string> Of(Trail trail, string name)
    {
        if (!trail.Told.Add(name))
            return [$"{name}: see above"];
        var definitions = new Definitions(trail.Run.Study);
        var isIdentity = definitions.Identities.TryGetValue(name, out var formula);
        var text = (formula ?? definitions.Variables[name]).Setting.Text();
        var values = VariableTable
            .Read(trail.Run.Files)
            .Series(name)
            .Where(item => !double.IsNaN(item.Value))
            .ToArray();
        var span = values.Length > 0 ? $", {values[0].When} to {values[^1].When}" : "";
        IEnumerable<string> Origin(string other) =>
            definitions.MeansSeries(other, name) ? SeriesTrail.Series(trail, other) : Of(trail, other);
        var origins = isIdentity ? Used(trail, [text]) : definitions.NamesIn(name).SelectMany(Origin);
        return Trail.Node(
            $"{name} = {text}",
            [$"{values.Length} values{span}  {trail.Stamp(VariableTable.File)}", .. origins]
        );
    }
}
