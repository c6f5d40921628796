using System.CommandLine;
using System.Globalization;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Pipeline.Features.StructuralFamily;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;
using EstimationPipeline.Reporting;

namespace EstimationPipeline.Cli;

internal static class SolveCommand
{
    private const int MaxColumns = 12;
    private const int MaxRows = 130;

    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string>("MODEL") { Description = "A .mod file in Dynare's language." };
        var output = new Option<string>("--out")
        {
            Description = "The folder for the tables and the report. Default: data/processed/solve/MODEL.",
            HelpName = "DIR",
        };
        var language = new Option<string>("--language") { Description = "The report's language. Default: en." };
        var command = new Command("solve", "Solve a rational-expectations model at first order.")
        {
            model,
            output,
            language.AcceptOnlyFromAmong("en", "pt-BR"),
        };
        var options = new ModelOptions(command);
        command.SetAction(parsed =>
        {
            var path = parsed.GetRequiredValue(model);
            var (seed, threads) = (options.Seed(parsed), options.Threads(parsed));
            ModelEstimate? estimate = null;
            var file = EstimationBeforeSolving.Read(
                Limits.ReadFile(path, Limits.StudyBytes),
                path,
                options.Read(parsed),
                own =>
                {
                    new ConsoleObserver(terminal).Running(
                        "estimation",
                        "the file asks for it before stoch_simul",
                        progress => estimate = EstimationBeforeSolving.Estimate(own, seed ?? 1, new(threads, progress))
                    );
                    return estimate!;
                }
            );
            if (seed is not null && estimate is null)
            {
                throw new InputException(
                    $"--seed has no effect: {path} estimates nothing before it is solved. Remove it."
                );
            }

            var solution = new ModSolution(file);
            foreach (var note in file.Notes)
                terminal.Error.WriteLine($"note: {note}");
            foreach (var warning in solution.Warnings)
                terminal.Error.WriteLine($"warning: {warning}");

            var folder = Path.GetFullPath(
                parsed.GetValue(output) is { Length: > 0 } named
                    ? named
                    : Path.Combine("data/processed/solve", Path.GetFileNameWithoutExtension(path))
            );
            var tables = solution.Tables();
            var report = new SolveReport(solution).Files(
                parsed.GetValue(language) == "pt-BR" ? Language.Portuguese : Language.English
            );
            LooseFiles.Write(folder, "solve", [.. tables.Select(table => (table.File, table.Content)), .. report]);
            foreach (var table in tables)
                Print(table, terminal.Out);
            terminal.Out.WriteLine(solution.Verdict);
            terminal.Out.WriteLine($"Report: {Path.Combine(folder, SolveReport.Page)}");
            terminal.Out.WriteLine($"Files: {folder}");
            return solution.IsUnique ? ExitCode.Done : throw new AnalysisException($"{path}: {solution.Verdict}");
        });
        return command;
    }

    private static void Print(ResultTable table, TextWriter writer)
    {
        // The header, the rows that are shown, and one more to tell whether there are others.
        var length = 0;
        for (var line = 0; line < MaxRows + 2 && length < table.Content.Length; line++)
            length = Array.IndexOf(table.Content, (byte)'\n', length) + 1;
        var sheet = new Sheet(table.Content[..length]);
        string Show(string field, int column) =>
            sheet.Columns[column] is not ("period" or "long_name")
            && Sheet.ParseNumber(field) is { } number
            && double.IsFinite(number)
                ? (Math.Abs(number) < 5e-14 ? 0 : number).ToString(
                    Math.Abs(number) is < 5e-14 or (> 1e-3 and < 1e7) ? "F6" : "0.000e+0",
                    CultureInfo.InvariantCulture
                )
                : field;

        var rows = sheet
            .Rows.Take(MaxRows)
            .Select(row => row.Fields.Take(MaxColumns).Select(Show).ToArray())
            .Prepend([.. sheet.Columns.Take(MaxColumns)])
            .ToArray();
        var widths = rows[0].Select((_, column) => rows.Max(row => row[column].Length)).ToArray();
        writer.WriteLine(
            sheet.Rows.Count > MaxRows || sheet.Columns.Length > MaxColumns
                ? $"{table.Title} (in part; all in {table.File})"
                : table.Title
        );
        string Padded(string text, int column) => column == 0 ? text.PadRight(widths[0]) : text.PadLeft(widths[column]);
        foreach (var row in rows)
            writer.WriteLine($"  {string.Join("  ", row.Select(Padded))}");

        writer.WriteLine();
    }
}
