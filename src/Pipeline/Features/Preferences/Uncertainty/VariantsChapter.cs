namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal static class VariantsChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var rows = files.Read(UncertaintyFiles.Variants);
        var values = rows.ToDictionary(row => (row.Variant, row.Name), row => row.Value);
        var variants = files.Read(UncertaintyFiles.SharedRows);
        string[] keys = [.. rows.Select(row => row.Name).Except([Parameters.Msd, Parameters.Rows])];
        IEnumerable<Cell> Estimates(SharedRowsRow row) =>
            keys.Select(key => Cell.Weight(values.GetValueOrDefault((row.Variant, key), double.NaN), 3));
        Phrase title = new("The preferences under other choices", "As preferências sob outras escolhas");
        var table = Table
            .Of("variants", title, UncertaintyFiles.Variants, variants)
            .Column(new("Variant", "Variante"), row => Variant.Title(study["variants"]!, row.Variant))
            .Columns(keys.Select(key => Parameters.Name(key, null)), Estimates)
            .Number(Words.Msd, row => row.Msd, 3)
            .Number("n", row => row.N)
            .Number(new("Baseline's msd, same rows", "DQM da base, mesmas linhas"), row => row.BaselineMsd, 3)
            .Noting(
                $"Each variant is calibrated on all of its own rows. Its fit is then measured on the n rows that it shares with the baseline: compare it with the last column, not down its own. A dash there means that they share no rows, or measure the instrument differently.",
                $"Cada variante é calibrada em todas as suas linhas. O ajuste é então medido nas n linhas que ela tem em comum com a base: compare-o com a última coluna, não ao longo da sua. Um traço ali indica que não há linhas em comum, ou que o instrumento é medido de outra forma."
            );
        var widest = rows.Where(row =>
                keys.Contains(row.Name) && Parameters.IsWeight(row.Name) && double.IsFinite(row.Value)
            )
            .GroupBy(row => Parameters.Term(row.Name), row => row.Value)
            .MaxBy(weights => weights.Max() - weights.Min())!;
        var term = new Labels(study)[widest.Key].Name;
        var finding = Phrase.Of(
            $"Across {variants.Count} specifications, the weight that moves most is that on {term}, from {widest.Min():F2} to {widest.Max():F2}.",
            $"Em {variants.Count} especificações, o peso que mais varia é o de {term}, de {widest.Min():F2} a {widest.Max():F2}."
        );
        if (CalibrationFiles.BetterFit(study, files) is not null)
        {
            finding += new Phrase(
                " The baseline's search stopped short, so these differences may be the search's own noise.",
                " A busca da base parou antes do ótimo, e essas diferenças podem ser ruído da própria busca."
            );
        }

        return new Chapter("variants", new("Variants", "Variantes"), [finding], [table]) { IsHeadline = true };
    }
}
