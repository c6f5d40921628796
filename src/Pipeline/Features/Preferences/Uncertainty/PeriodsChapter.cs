namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal static class PeriodsChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var labels = new Labels(study);
        List<Block> blocks = [];
        if (files.Read(UncertaintyFiles.Spans) is [_, ..] spans)
            blocks.Add(Named(spans, files.Read(UncertaintyFiles.SpanEstimates), labels));
        if (files.Read(UncertaintyFiles.Rolling) is [_, ..] windows)
            blocks.Add(Rolling(windows, labels) with { IsWide = true });
        var findings = files.Read(UncertaintyFiles.SpanTest).ConvertAll(Finding);
        return new Chapter("periods", new("Periods", "Períodos"), findings, blocks) { IsHeadline = true };
    }

    private static Phrase Finding(SpanTestRow test) =>
        test.PValue < 0.05
            ? Phrase.Of(
                $"Preferences differ across the {test.Periods} periods that have enough rows (p = {test.PValue:F3}).",
                $"As preferências diferem entre os {test.Periods} períodos com observações suficientes (p = {test.PValue:F3})."
            )
            : Phrase.Of(
                $"A test does not reject equal preferences across the {test.Periods} periods that have enough rows (p = {test.PValue:F2}).",
                $"Um teste não rejeita preferências iguais entre os {test.Periods} períodos com observações suficientes (p = {test.PValue:F2})."
            );

    private static Table Named(List<SpanRow> spans, List<SpanEstimateRow> estimates, Labels labels)
    {
        Phrase tooFew = new("Too few rows", "Observações insuficientes");
        List<Cell[]> rows = [];
        foreach (var span in spans)
        {
            if (span.Status == SpanStatus.TooFewRows)
                rows.Add([span.Name, Cell.Number(span.N), tooFew, "", "", ""]);
            foreach (var (index, row) in estimates.Where(row => row.Name == span.Name).Index())
            {
                Cell[] head = index == 0 ? [$"{span.Name}, {span.First}:{span.Last}", Cell.Number(span.N)] : ["", ""];
                Cell[] values = [Cell.Weight(row.Estimate, 3), Cell.Number(row.Lower, 3), Cell.Number(row.Upper, 3)];
                rows.Add([.. head, Parameters.Name(row.Parameter, labels), .. values]);
            }
        }

        Phrase[] headers = [Words.Period, "n", Words.Parameter, Words.Estimate, .. BootstrapChapter.Bounds];
        Phrase title = new("Preferences by period", "Preferências por período");
        return new("periods", title, headers, rows, UncertaintyFiles.SpanEstimates)
        {
            Note = new(
                "The equations are those of the whole sample. Intervals are from the bootstrap.",
                "As equações são as da amostra inteira. Os intervalos vêm do bootstrap."
            ),
        };
    }

    private static Chart Rolling(Rows<RollingRow> rows, Labels labels)
    {
        var length = rows[0].Period - rows[0].First + 1;
        var title = Phrase.Of(
            $"Weights in rolling windows of {length} periods, by each window's end",
            $"Pesos em janelas móveis de {length} períodos, pelo fim de cada janela"
        );

        // The discount factor leads the block, and a weight may share its name.
        var traces =
            from key in rows.Names.Index().Skip(1)
            where key.Item != Policy.StateSpace.ImplicitTarget
            select Plots.Series(labels[key.Item].Name, Mark.Line, rows, row => (row.Period, row.Parameters[key.Index]));
        return Plots.OverTime("rolling", title, BootstrapChapter.Weight, [.. traces]);
    }
}
