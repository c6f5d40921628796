namespace EstimationPipeline.Pipeline.Features.ReportFamily;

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
        Phrase?[] findings = [count == 0 ? null : finding, .. tables.Select(table => Coverage(table, files))];
        return blocks.Length == 0 ? null : new Chapter("published", title, [.. findings.OfType<Phrase>()], blocks);
    }

    /// <summary>Counts the recomputed values inside their published intervals, and names every other.</summary>
    private static Phrase? Coverage(PublishedTable table, RunFiles files)
    {
        var stated = table.Figures.Where(figure => figure.Interval is not null).ToArray();
        var figures = stated.Where(figure => !double.IsNaN(figure.Recomputed(files))).ToArray();
        Phrase Miss(PublishedFigure figure)
        {
            var (own, (lower, upper)) = (figure.Recomputed(files), figure.Interval!.Value);
            return Phrase.Of(
                $"{figure.Label} ({own:G3}, against {lower} to {upper})",
                $"{figure.Label} ({own:G3}, contra {lower} a {upper})"
            );
        }

        var absent = Phrase.List(stated.Except(figures).Select(figure => figure.Label));
        Phrase[] misses = [.. figures.Where(figure => !figure.IsInside(files)).Select(Miss)];
        var inside = figures.Length - misses.Length;
        return figures.Length == 0
            ? null
            : Phrase.Of(
                $"{table.Title}: {inside} of {figures.Length} recomputed values lie inside the published intervals.",
                $"{table.Title}: {inside} de {figures.Length} valores recalculados ficam dentro dos intervalos publicados."
            )
                + (
                    misses.Length == 0
                        ? ""
                        : Phrase.Of($" Outside: {Phrase.List(misses)}.", $" Fora: {Phrase.List(misses)}.")
                )
                + (
                    figures.Length == stated.Length
                        ? ""
                        : Phrase.Of($" Not computed: {absent}.", $" Não calculados: {absent}.")
                );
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
        if (figures.Any(figure => figure.Interval is not null))
        {
            table = table
                .Number(
                    new("Published lower", "Inferior publicado"),
                    figure => figure.Interval?.Lower ?? double.NaN,
                    decimals
                )
                .Number(
                    new("Published upper", "Superior publicado"),
                    figure => figure.Interval?.Upper ?? double.NaN,
                    decimals
                )
                .Column(new("Inside", "Dentro"), figure => figure.Interval is null ? ""
                    : double.IsNaN(Gap(figure)) ? "–"
                    : figure.IsInside(files) ? new Phrase("yes", "sim")
                    : new Phrase("no", "não"));
        }

        return hasErrors
            ? table.Number(new("In std. errors", "Em erros-padrão"), figure => Gap(figure) / figure.StandardError, 2)
            : table;
    }
}
