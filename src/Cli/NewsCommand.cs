using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Features.StructuralFamily;
using EstimationPipeline.Pipeline.Runs;
using EstimationPipeline.Reporting;

namespace EstimationPipeline.Cli;

internal static class NewsCommand
{
    private const string DefaultFolder = "data/processed/news";

    public static Command Create(Terminal terminal)
    {
        Argument<string> old = new("OLD") { Description = "The earlier run's folder." };
        Argument<string> fresh = new("NEW") { Description = "The later run's folder." };
        static Option<string> Text(string name, string value, string description) =>
            new(name) { Description = description, HelpName = value };
        var output = Text("--out", "DIR", $"The folder for the tables and the page. Default: {DefaultFolder}.");
        var scenario = Text("--scenario", "NAME", "The scenario that the page is about. Default: the study's lead.");
        var variable = Text("--variable", "NAME", "Its variable. Default: the first that the study forecasts.");
        var period = Text("--period", "PERIOD", "Its period. Default: the policy horizon, or the first year's end.");
        var language = new Option<string>("--language")
        {
            Description = "The page's language. Default: the later study's.",
        };
        var command = new Command("news", "Say why the forecasts moved between two runs.")
        {
            old,
            fresh,
            output,
            scenario,
            variable,
            period,
            language.AcceptOnlyFromAmong("en", "pt-BR"),
        };
        command.SetAction(parsed =>
        {
            var folder = Path.GetFullPath(parsed.GetValue(output) is { Length: > 0 } named ? named : DefaultFolder);
            var news = new RunNews(
                Open(parsed.GetRequiredValue(old)),
                Open(parsed.GetRequiredValue(fresh)),
                new(parsed.GetValue(scenario), parsed.GetValue(variable), parsed.GetValue(period)),
                new(Environment.ProcessorCount, (_, _, _) => { })
            );
            var chosen = parsed.GetValue(language) switch
            {
                null => news.Language,
                "pt-BR" => Language.Portuguese,
                _ => Language.English,
            };
            LooseFiles.Write(folder, "news", news.Files(chosen));
            foreach (var warning in news.Warnings)
                terminal.Error.WriteLine($"warning: {warning}");
            foreach (var finding in news.Findings)
                terminal.Out.WriteLine(finding);
            terminal.Out.WriteLine($"Report: {Path.GetFullPath(RunNews.Page, folder)}");
            terminal.Out.WriteLine($"Files: {folder}");
            return ExitCode.Done;
        });
        return command;
    }

    /// <summary>An edit would pass for a cause.</summary>
    private static FinishedRun Open(string folder) =>
        new FinishedRun(folder) is var run && run.FirstAltered() is { } file
            ? throw new InputException(
                $"{Path.Combine(folder, file)} was changed or removed after the run, so its forecasts cannot be explained. Run the study again."
            )
            : run;
}
