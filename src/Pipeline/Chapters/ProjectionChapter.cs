using EstimationPipeline.Pipeline.Models;

namespace EstimationPipeline.Pipeline.Chapters;

internal static class ProjectionChapter
{
    private const string Paths = "project/projections.csv";
    private const string Scores = "project/scores.csv";

    private static readonly Phrase Outcome = new("Outcome", "Realizado");

    public static Chapter Write(Study study, RunFiles files)
    {
        var labels = new Labels(study, new Definitions(study));
        var variables = files.Sheet(Paths).Rows.Where(row => row["set"] != PreferenceSet.NoChange).GroupBy(row => row["variable"]).ToArray();
        var lead = variables[0].First()["set"];
        var leading = variables.Select(rows => rows.Where(row => row["set"] == lead).ToArray()).ToArray();
        var path = new Table(
            "projection",
            Phrase.Of($"Projection: {PreferenceSet.Title(study, lead)}", $"Projeção: {PreferenceSet.Title(study, lead)}"),
            [Words.Period, .. variables.SelectMany(rows => new Phrase[] { rows.Key, Outcome })],
            [.. leading[0].Select((first, step) => (Cell[])[first["period"], .. leading.SelectMany(rows => new[] { rows[step].Cell("projected", 2), rows[step].Cell("outcome", 2) })])],
            Paths)
        {
            Note = new Phrase(
                "Natural units, with no further shocks. A filtered variable's outcome is refiltered on the longer sample.",
                "Unidades naturais, sem novos choques. O realizado de uma variável filtrada é refiltrado na amostra mais longa."),
        };
        var charts = variables.Select((rows, index) => Chart(study, files, labels, rows) with { IsWide = index == 0 });
        return new Chapter("projections", new Phrase("Projections", "Projeções"), [Finding(study, files, labels, leading[0])], [.. charts, path, .. ScoreTable(study, files)])
        {
            IsHeadline = true,
        };
    }

    private static Phrase Finding(Study study, RunFiles files, Labels labels, Row[] path)
    {
        var (last, label) = (path[^1], labels[path[0]["variable"]]);
        var rule = last["set"] == PreferenceSet.Calibrated
            ? new Phrase("the calibrated rule", "a regra calibrada")
            : Phrase.Of($"the preferences '{PreferenceSet.Title(study, last["set"])}'", $"as preferências '{PreferenceSet.Title(study, last["set"])}'");
        var text = Phrase.Of(
            $"Under {rule}, {label.Name} goes to {path[0].Number("projected"):F2} in {path[0].Period} and {last.Number("projected"):F2} in {last.Period}{Unit(label)}.",
            $"Sob {rule}, {label.Name} vai a {path[0].Number("projected"):F2} em {path[0].Period} e a {last.Number("projected"):F2} em {last.Period}{Unit(label)}.");
        var scores = files.Sheet(Scores).Where("variable", last["variable"]).ToDictionary(row => row["set"], row => row.Number("rmse"));
        return scores.TryGetValue(last["set"], out var own)
            ? text + Phrase.Of(
                $" Against what happened, its root mean squared error is {own:F2}; that of no change is {scores[PreferenceSet.NoChange]:F2}.",
                $" Frente ao realizado, a raiz do erro quadrático médio é {own:F2}; a de supor que nada muda é {scores[PreferenceSet.NoChange]:F2}.")
            : text;
    }

    private static Phrase Unit(Label label) => label.Unit.English.Length == 0 ? "" : Phrase.Of($" ({label.Unit})");

    private static Chart Chart(Study study, RunFiles files, Labels labels, IGrouping<string, Row> rows)
    {
        var (name, label) = (rows.Key, labels[rows.Key]);
        var origin = rows.First().Period - 1;
        var past = files.Sheet(VariableTable.File).Rows.Where(row => row.Period <= origin).TakeLast(2 * (int)origin.Frequency + 1);
        var history = Plots.Series(Words.Actual, Mark.Line, past, name, label.Natural) with { Colour = Trace.Ink };
        var sets = rows.GroupBy(row => row["set"]).ToArray();
        var paths = sets.Select((set, index) => Plots.Series(PreferenceSet.Title(study, set.Key), index == 0 ? Mark.Line : Mark.Dashed, set, "projected") with { Colour = index })
            .Select(trace => trace with { Points = [history.Points[^1], .. trace.Points] });
        var outcomes = Plots.Series(Outcome, Mark.Dots, sets[0], "outcome") with { Colour = Trace.Ink };
        return Plots.OverTime($"projection-{Words.Slug(name)}", labels.Title(name), label.Unit, [history, .. paths, .. outcomes.Points.Any(point => double.IsFinite(point.Y)) ? [outcomes] : Array.Empty<Trace>()]);
    }

    private static IEnumerable<Table> ScoreTable(Study study, RunFiles files)
    {
        if (files.Sheet(Scores).Rows.Count == 0)
            yield break;
        yield return new Table(
            "projection-scores",
            new Phrase("Projections against outcomes", "Projeções frente ao realizado"),
            [Words.Variable, Words.Preferences, "n", new("MRE (%)", "ERM (%)"), new("RMSE", "REQM"), new("MAE", "EAM")],
            [.. files.Sheet(Scores).By("variable").SelectMany(rows => rows).Select(row => new Cell[]
            {
                row["variable"], PreferenceSet.Title(study, row["set"]), row.Cell("n"), row.Cell("mre", 1), row.Cell("rmse", 2), row.Cell("mae", 2),
            })],
            Scores)
        {
            Note = new Phrase(
                "Mean relative, root mean squared and mean absolute errors, in natural units. A relative error says little about a variable near zero.",
                "Erro relativo médio, raiz do erro quadrático médio e erro absoluto médio, em unidades naturais. O erro relativo diz pouco sobre variáveis próximas de zero."),
        };
    }
}
