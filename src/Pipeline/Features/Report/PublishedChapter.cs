namespace EstimationPipeline.Pipeline.Features;

/// <summary>Sets the figures of the study's [published] section beside the run's own.</summary>
internal static class PublishedChapter
{
    private static readonly Phrase Absent = new(
        " A dash marks a figure that this run does not compute.",
        " Um traço indica um número que esta execução não calcula."
    );

    public static Chapter? Write(PublishedTable[] tables, RunFiles files)
    {
        var distances = tables
            .SelectMany(table => table.Figures)
            .Select(figure => Math.Abs(figure.Recomputed(files) - figure.Value) / figure.StandardError);
        var (count, within) = (distances.Count(double.IsFinite), distances.Count(distance => distance <= 1));
        var finding = Phrase.Of(
            $"Of {count} published estimates with standard errors, {within} are within one standard error of the recomputed value.",
            $"De {count} estimativas publicadas com erro-padrão, {within} estão a até um erro-padrão do valor recalculado."
        );
        Phrase title = new("Published and recomputed", "Publicado e recalculado");
        Block[] blocks = [.. tables.Select(table => Compare(table, files))];
        return blocks.Length == 0 ? null : new Chapter("published", title, count == 0 ? [] : [finding], blocks);
    }

    private static Table Compare(PublishedTable published, RunFiles files)
    {
        var (figures, decimals) = (published.Figures, published.Decimals);
        var hasErrors = figures.Any(figure => !double.IsNaN(figure.StandardError));
        double Gap(PublishedFigure figure) => figure.Recomputed(files) - figure.Value;
        Cell Error(PublishedFigure figure) => new(null, figure.StandardError, decimals) { InParentheses = true };

        var table = Table
            .Of(published.Id, published.Title, figures[0].File, figures)
            .Column(new("Figure", "Item"), figure => figure.Label)
            .Number(new("Published", "Publicado"), figure => figure.Value, decimals);
        table = (hasErrors ? table.Column(Words.StandardError, Error) : table)
            .Number(new("Recomputed", "Recalculado"), figure => figure.Recomputed(files), decimals)
            .Number(new("Difference", "Diferença"), Gap, decimals)
            .Noting(published.Note + (figures.Select(Gap).Any(double.IsNaN) ? Absent : ""));
        return hasErrors
            ? table.Number(new("In std. errors", "Em erros-padrão"), figure => Gap(figure) / figure.StandardError, 2)
            : table;
    }
}
