using System.CommandLine;
using EstimationPipeline.Pipeline;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Cli;

internal static class AuditCommands
{
    private const int MovesShown = 10;

    public static Command Verify(Terminal terminal)
    {
        var folder = RunArgument("DIR");
        return Printing(
            terminal,
            new("verify", "Check a run's hashes, and recompute each stage from its own copies of the study and data.")
            {
                folder,
            },
            parsed =>
            {
                try
                {
                    return
                    [
                        .. new Verifier(new FinishedRun(parsed.GetRequiredValue(folder)), StageCatalog.All).Verify(
                            new ConsoleObserver(terminal),
                            Environment.ProcessorCount
                        ),
                        "Verified.",
                    ];
                }
                catch (DamagedFileException damage)
                {
                    throw new AnalysisException(damage.Message);
                }
            }
        );
    }

    public static Command Diff(Terminal terminal)
    {
        var (first, second) = (RunArgument("A"), RunArgument("B"));
        var all = new Option<bool>("--all")
        {
            Description = $"List every move, not just the largest {MovesShown} of each kind.",
        };
        return Printing(
            terminal,
            new("diff", "Say how data, settings and results differ between two runs.") { first, second, all },
            parsed =>
                new RunDiff(
                    Open(terminal, parsed.GetRequiredValue(first)),
                    Open(terminal, parsed.GetRequiredValue(second)),
                    StageCatalog.All,
                    parsed.GetValue(all) ? int.MaxValue : MovesShown
                ).Lines()
        );
    }

    public static Command Explain(Terminal terminal)
    {
        var folder = RunArgument("DIR");
        var name = new Argument<string>("NAME")
        {
            Description =
                "A series, a variable (h), a coefficient ('pi.h(-2)'), a weight (weight.pi), discount or msd; a model's estimate (model.a4), smoothed.h or forecast.ipca.",
        };
        return Printing(
            terminal,
            new("explain", "Trace a number of a run back to the raw files.") { folder, name },
            parsed =>
                new Explanation(Open(terminal, parsed.GetRequiredValue(folder)), StageCatalog.All).Of(
                    parsed.GetRequiredValue(name)
                )
        );
    }

    private static FinishedRun Open(Terminal terminal, string folder)
    {
        var run = new FinishedRun(folder);
        if (run.FirstAltered() is { } file)
        {
            terminal.Error.WriteLine(
                $"warning: {Path.Combine(folder, file)} was changed or removed after the run, so what follows may not be what was computed."
            );
        }

        return run;
    }

    private static Argument<string> RunArgument(string name) => new(name) { Description = "A run's folder." };

    private static Command Printing(Terminal terminal, Command command, Func<ParseResult, IEnumerable<string>> lines)
    {
        command.SetAction(parsed =>
        {
            terminal.Out.WriteLine(string.Join(Environment.NewLine, lines(parsed)));
            return ExitCode.Done;
        });
        return command;
    }
}
