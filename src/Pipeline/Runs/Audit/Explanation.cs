using EstimationPipeline.Pipeline.Features;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>The chain from one number of a run back to the raw files, as an indented tree.</summary>
internal sealed class Explanation(FinishedRun run)
{
    private readonly Definitions definitions = new(run.Study);
    private readonly HashSet<string> told = [];

    public IEnumerable<string> Of(string name)
    {
        var subjects = Subjects().ToArray();
        bool Matches(string text) =>
            text.Replace(" ", "", StringComparison.Ordinal) == name.Replace(" ", "", StringComparison.Ordinal);

        // A term or a parameter alone will do, and so will a colon for the dot.
        var exact = subjects
            .Where(subject =>
                Matches(subject.Name)
                || (subject.Name.Split('.', 2) is [var head, var tail] && Matches($"{head}:{tail}"))
            )
            .Take(1)
            .ToArray();
        var partial = subjects.Where(subject => subject.Name.Split('.', 2) is [_, var tail] && Matches(tail)).ToArray();
        if (exact.Length + partial.Length == 0)
        {
            var all = subjects.Select(subject => subject.Name).ToArray();
            var kin = Array.FindAll(all, other =>
                other.Contains('.', StringComparison.Ordinal) && other.Split('.')[0] == name.Split('.')[0]
            );
            throw new InputException(
                $"the run has nothing named '{name}'. {Spelling.Suggest(name, all)} "
                    + (
                        kin.Length > 0
                            ? $"It has: {string.Join(", ", kin.Select(other => $"'{other}'"))}."
                            : "Name a variable, a coefficient as EQUATION.TERM, or a weight as weight.TERM."
                    )
            );
        }

        string[] lines = [.. (exact.Length > 0 ? exact : partial).SelectMany(subject => subject.Lines())];
        return exact.Length > 0 && partial.Length > 0
            ? lines.Append($"See also: {string.Join(", ", partial.Select(subject => subject.Name))}")
            : lines;
    }

    private static IEnumerable<string> Node(string head, IEnumerable<string> children) =>
        children.Select(line => $"  {line}").Prepend(head);

    private IEnumerable<(string Name, Func<IEnumerable<string>> Lines)> Subjects()
    {
        IEnumerable<Row> Rows(string file) => run.Files.Optional(file)?.Rows ?? [];

        foreach (var name in run.Files.Optional(VariableTable.File)?.Columns.Skip(1) ?? [])
            yield return (name, () => Variable(name));
        foreach (var row in Rows("ingest/sources.csv"))
            yield return (row["series"], () => Series(row["series"]));
        foreach (var row in Rows("estimate/coefficients.csv"))
        {
            yield return ($"{row["equation"]}.{row["term"]}", () =>
                Node(
                    Estimate($"{row["equation"]}.{row["term"]}", row, "estimate/coefficients.csv"),
                    Equation(row["equation"])
                )
            );
        }

        foreach (var row in Rows("systems/coefficients.csv"))
        {
            yield return ($"{row["system"]}.{row["parameter"]}", () =>
                Node(
                    Estimate($"{row["system"]}.{row["parameter"]}", row, "systems/coefficients.csv"),
                    System(row["system"])
                )
            );
        }

        foreach (var row in Rows("calibrate/preferences.csv"))
        {
            var name = row["name"] is "discount" or "msd" ? row["name"] : $"weight.{row["name"]}";
            yield return (name, () =>
                Node($"{name} = {row["value"]}  {Stamp("calibrate/preferences.csv")}", Calibration())
            );
        }
    }

    private string Stamp(string file) => $"[{file}, sha256 {Manifest.HashOf(Path.Combine(run.Root, file))?[..12]}]";

    private string Estimate(string name, Row row, string file) =>
        Invariant(
            $"{name} = {row["estimate"]}{(row["std_error"].Length > 0 ? Invariant($", standard error {row.Number("std_error"):G4}") : ", fixed")}  {Stamp(file)}"
        );

    private IEnumerable<string> Variables(IEnumerable<string> formulas) =>
        formulas
            .SelectMany(text => ExpressionParser.Parse(text).Descendants())
            .OfType<Symbol>()
            .Select(symbol => symbol.Name)
            .Distinct()
            .Where(definitions.Names.Contains)
            .SelectMany(Variable);

    private IEnumerable<string> Calibration()
    {
        var (policy, path) = (PolicyFiles.Read(run.Files), run.Files.Sheet("calibrate/path.csv").Rows);
        return
        [
            $"found by the method '{CalibrationSettings.MethodName(run.Study["calibration"]!)}' with seed {run.Study.Seed}, to fit {policy.Instrument} in {path.Count} periods, {path[0].Period} to {path[^1].Period}  {Stamp("calibrate/path.csv")}",
            $"loss terms: {string.Join(", ", policy.LossTerms)}  {Stamp("policy/loss.csv")}",
            .. Node(
                $"state: {string.Join(", ", policy.StateNames)}  {Stamp("policy/state_space.csv")}",
                run.Files.Sheet("estimate/fit.csv").Rows.SelectMany(row => Equation(row["equation"]))
            ),
            .. Variables([policy.Instrument, .. policy.LossTerms]),
        ];
    }

    private IEnumerable<string> Equation(string name)
    {
        var fit = run.Files.Sheet("estimate/fit.csv").Where("equation", name)[0];
        var terms = run.Files.Sheet("estimate/coefficients.csv").Where("equation", name);
        return Node(
            $"equation {name}: {fit["method"].ToUpperInvariant()} on {fit["n"]} rows, {fit["first"]} to {fit["last"]}",
            [
                $"{name} = {string.Join(" ", terms.Select(row => Invariant($"{row.Number("estimate"):+0.0000;-0.0000} {row["term"]}")))}",
                .. Variables(terms.Select(row => row["term"]).Where(term => !Indicator.IsTerm(term)).Prepend(name)),
            ]
        );
    }

    private IEnumerable<string> System(string name)
    {
        var (fit, setting) = (
            run.Files.Sheet("systems/fit.csv").Where("system", name)[0],
            run.Study["systems"]![name]!
        );
        string[] equations = [.. setting["equations"]!.Entries.Values.Select(entry => entry.Text())],
            instruments = [.. (setting["instruments"]?.Items() ?? []).Select(item => item.Text())];
        return Node(
            $"system {name}: {fit["method"].ToUpperInvariant()} on {fit["n"]} rows, {fit["first"]} to {fit["last"]}",
            [
                .. equations,
                .. instruments.Length > 0 ? [$"instruments: {string.Join(", ", instruments)}"] : Array.Empty<string>(),
                .. Variables(equations.SelectMany(text => text.Split('=')).Concat(instruments)),
            ]
        );
    }

    private IEnumerable<string> Variable(string name)
    {
        if (!told.Add(name))
            return [$"{name}: see above"];
        var isIdentity = definitions.Identities.TryGetValue(name, out var formula);
        var text = (formula ?? definitions.Variables[name]).Setting.Text();
        var periods = run
            .Files.Sheet(VariableTable.File)
            .Rows.Where(row => row.Fields[Array.IndexOf(run.Files.Sheet(VariableTable.File).Columns, name)].Length > 0)
            .Select(row => row.Period)
            .ToArray();
        return Node(
            $"{name} = {text}",
            [
                $"{periods.Length} values{(periods.Length > 0 ? $", {periods[0]} to {periods[^1]}" : "")}  {Stamp(VariableTable.File)}",
                .. isIdentity
                    ? Variables([text])
                    : definitions
                        .NamesIn(name)
                        .SelectMany(other => definitions.MeansSeries(other, name) ? Series(other) : Variable(other)),
            ]
        );
    }

    private IEnumerable<string> Series(string name)
    {
        var (source, ingest) = (
            run.Files.Sheet("ingest/sources.csv").Where("series", name)[0],
            run.Manifest.Stage("ingest")!
        );
        var files = ingest.Inputs.Where(input =>
            $" + {source["file"].Replace('\\', '/')} + ".Contains(
                $" + {input.Key.Split(':', 2)[1]} + ",
                StringComparison.Ordinal
            )
        );
        var vintage = FinishedRun.CopyOf(ingest, InputFiles.Data + VintageIndex.FileName) is { } copy
            ? VintageIndex.Read(File.ReadAllBytes(Path.Combine(run.Root, copy)))
            : null;
        return Node(
            $"series {name}{(source["source"].Length > 0 ? $" ({source["source"]})" : "")}: {source["n"]} {source["frequency"]} values, {source["first"]} to {source["last"]}",
            [
                .. files.Select(file =>
                    $"column '{source["column"]}' of {file.Key.Split(':', 2)[1]}, sha256 {file.Value}, kept as {FinishedRun.CopyOf(ingest, file.Key)}"
                ),
                .. (vintage?.Replies ?? [])
                    .Where(reply => reply.Source == source["source"])
                    .Take(1)
                    .Select(reply => Invariant($"fetched {reply.Time:u} from {reply.Address}")),
            ]
        );
    }
}
