using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline;
using EstimationPipeline.Pipeline.Features.ReportFamily;
using EstimationPipeline.Pipeline.Runs;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Cli;

internal sealed class RunCommand(Terminal terminal)
{
    private const string DefaultParent = "data/processed";

    private readonly StudyOptions studies = new();
    private readonly Option<string> output = new("--out")
    {
        Description = "The study's folder; with several studies, their parent. Default: data/processed/STUDY.",
        HelpName = "DIR",
    };
    private readonly Option<int?> seed = new("--seed")
    {
        Description = "The seed of all random numbers, in place of the study's.",
        HelpName = "N",
    };
    private readonly Option<string> asOf = new("--as-of")
    {
        Description = "Use only what was public by the end of this day. Default: everything in the files.",
        HelpName = "DAY",
    };

    private readonly Option<string> estimates = new("--estimates")
    {
        Description = "Reuse the model's estimate from this earlier run, in place of a new one.",
        HelpName = "RUN",
    };

    private readonly Option<int?> threads = new("--threads")
    {
        Description = "Threads to use. Results do not depend on it. Default: all.",
        HelpName = "N",
    };
    private readonly Option<string> until = new("--until")
    {
        Description = "Stop after this stage.",
        HelpName = "STAGE",
    };
    private readonly Option<bool> force = new("--force") { Description = "Run stages even if they are up to date." };
    private readonly Option<bool> fetch = new("--fetch")
    {
        Description = "Download a new vintage of the series first, and run on it.",
    };
    private readonly Option<bool> dryRun = new("--dry-run")
    {
        Description = "List the stages that would run, and why. Nothing is written.",
    };
    private readonly Option<bool> open = new("--open")
    {
        Description = "Open the report in the browser; with several studies, their index.",
    };

    public static Command Create(Terminal terminal)
    {
        var run = new RunCommand(terminal);
        var command = new Command("run", "Run studies, skipping the stages that are up to date.")
        {
            run.studies.Studies,
            run.output,
            run.studies.Data,
            run.studies.Set,
            run.asOf,
            run.estimates,
            run.seed,
            run.threads,
            run.until,
            run.force,
            run.fetch,
            run.dryRun,
            run.open,
        };
        command.SetAction(run.Execute);
        return command;
    }

    /// <summary>A folder as a TOML string, by its path from the study's.</summary>
    private static string FromStudy(string study, string folder) =>
        $"\"{Path.GetRelativePath(Path.GetDirectoryName(Path.GetFullPath(study))!, folder).Replace('\\', '/').Replace("\"", "\\\"", StringComparison.Ordinal)}\"";

    private int Execute(ParseResult parsed)
    {
        if (parsed.GetValue(threads) < 1)
            throw new InputException("--threads must be at least 1.");
        if (parsed.GetValue(output) == "" || parsed.GetValue(studies.Data) == "" || parsed.GetValue(estimates) == "")
            throw new InputException("--out, --data and --estimates need the name of a folder.");
        if (parsed.GetValue(dryRun) && (parsed.GetValue(fetch) || parsed.GetValue(open)))
            throw new InputException("--dry-run writes nothing, so it cannot go with --fetch or --open.");
        var files = studies.Files(parsed);
        if (
            files.CountBy(file => Path.GetFileNameWithoutExtension(file)).FirstOrDefault(pair => pair.Value > 1).Key is
            { } shared
        )
        {
            throw new InputException(
                $"two studies are named '{shared}', and would share a folder. Run them one at a time, each with its own --out."
            );
        }

        var vintages = parsed.GetValue(fetch) ? FetchCommand.Fetch(parsed, studies, terminal) : [];
        foreach (var vintage in vintages.Values.Distinct())
            terminal.Out.WriteLine($"Vintage: {vintage}");

        // One study's failure does not stop the others.
        var codes = files.ToDictionary(
            file => file,
            file =>
                Application.Guard(terminal, () =>
                    RunOne(
                        parsed,
                        file,
                        vintages.GetValueOrDefault(file) ?? parsed.GetValue(studies.Data),
                        files.Length > 1
                    )
                )
        );
        var done = files
            .Where(file => codes[file] == ExitCode.Done)
            .Select(file => Path.GetFileNameWithoutExtension(file));
        if (
            files.Length > 1
            && !parsed.GetValue(dryRun)
            && StudyIndex.Write(parsed.GetValue(output) ?? DefaultParent, done) is { } index
        )
        {
            terminal.Out.WriteLine($"Index: {index}");
            if (parsed.GetValue(open))
                Open(index);
        }

        return codes.Values.Max();
    }

    private int RunOne(ParseResult parsed, string file, string? data, bool isOneOfSeveral)
    {
        var study = Study.Load(
            file,
            [
                .. parsed.GetValue(studies.Set) ?? [],
                .. parsed.GetValue(seed) is { } number ? [$"seed={number}"] : Array.Empty<string>(),
                .. parsed.GetValue(asOf) is { } day ? [$"as_of={day}"] : Array.Empty<string>(),
                .. parsed.GetValue(estimates) is { } run
                    ? [$"model.estimates={FromStudy(file, run)}"]
                    : Array.Empty<string>(),
            ]
        );
        var folder =
            parsed.GetValue(output) is { } named && !isOneOfSeveral
                ? named
                : Path.Combine(parsed.GetValue(output) ?? DefaultParent, study.Name);
        var options = new RunOptions(folder, InputFiles.Of(study, data))
        {
            Threads = parsed.GetValue(threads) ?? Environment.ProcessorCount,
            Until = parsed.GetValue(until),
            Force = parsed.GetValue(force),
        };
        var runner = new Runner(StageCatalog.All, study, options);
        if (isOneOfSeveral)
            terminal.Error.WriteLine($"== {file}");
        var summary = parsed.GetValue(dryRun) ? [.. runner.Preview()] : runner.Run(new ConsoleObserver(terminal));
        terminal.Out.WriteLine(study.Title.In(study.Language));
        foreach (var line in summary.Append($"Files: {Path.GetFullPath(folder)}"))
            terminal.Out.WriteLine(line);
        if (isOneOfSeveral)
            terminal.Out.WriteLine();
        else if (parsed.GetValue(open))
            Open(Path.Combine(folder, "report", "report.html"));
        return ExitCode.Done;
    }

    private void Open(string page)
    {
        if (!File.Exists(page))
        {
            terminal.Error.WriteLine("warning: --open: the run stopped before its report.");
        }
        else if (!terminal.Open(Path.GetFullPath(page)))
        {
            terminal.Error.WriteLine(
                $"warning: --open: no browser could be started. Open {Path.GetFullPath(page)} in one."
            );
        }
    }
}
