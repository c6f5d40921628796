namespace EstimationPipeline.Pipeline.Features;

internal static class VariantsChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var rows = files.Read(UncertaintyFiles.Variants);
        var values = rows.ToDictionary(row => (row.Variant, row.Name), row => row.Value);
        string[] variants = [.. rows.Select(row => row.Variant).Distinct()];
        string[] keys = [.. rows.Select(row => row.Name).Except([Parameters.Msd, Parameters.Rows])];
        Cell[] Row(string name) =>
            [
                name == Variant.Baseline
                    ? new Phrase("Baseline", "Base")
                    : study["variants"]![name]!["title"]?.Phrase() ?? name,
                .. keys.Append(Parameters.Msd)
                    .Select(key => Cell.Weight(values.GetValueOrDefault((name, key), double.NaN), 3)),
                Cell.Number(values[(name, Parameters.Rows)]),
            ];

        var table = new Table(
            "variants",
            new("The preferences under other choices", "As preferências sob outras escolhas"),
            [new("Variant", "Variante"), .. keys.Select(key => Parameters.Name(key, null)), Words.Msd, "n"],
            [.. variants.Select(Row)],
            UncertaintyFiles.Variants
        );
        var widest = rows.Where(row =>
                keys.Contains(row.Name) && Parameters.IsWeight(row.Name) && double.IsFinite(row.Value)
            )
            .GroupBy(row => Parameters.Term(row.Name), row => row.Value)
            .MaxBy(weights => weights.Max() - weights.Min())!;
        var finding = Phrase.Of(
            $"Across {variants.Length} specifications, the weight that moves most is that on {widest.Key}, from {widest.Min():F2} to {widest.Max():F2}.",
            $"Em {variants.Length} especificações, o peso que mais varia é o de {widest.Key}, de {widest.Min():F2} a {widest.Max():F2}."
        );
        return new Chapter("variants", new("Variants", "Variantes"), [finding], [table]) { IsHeadline = true };
    }
}
