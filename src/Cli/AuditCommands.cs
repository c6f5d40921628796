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
        IEnumerable<string> Lines(ParseResult parsed)
        {
            try
            {
                var verifier = new Verifier(new FinishedRun(parsed.GetRequiredValue(folder)), StageCatalog.All);
                return [.. verifier.Verify(new ConsoleObserver(terminal), Environment.ProcessorCount), "Verified."];
            }
            catch (DamagedFileException damage)
            {
                throw new AnalysisException(damage.Message);
            }
        }

        const string purpose =
            "Check a run's hashes, and recompute each stage from its own copies of the study and data.";
        return Printing(terminal, new("verify", purpose) { folder }, Lines);
    }

    public static Command Diff(Terminal terminal)
    {
        var (first, second) = (RunArgument("A"), RunArgument("B"));
        var all = new Option<bool>("--all")
        {
            Description = $"List every move, not just the largest {MovesShown} of each kind.",
        };
        Command command = new("diff", "Say how data, settings and results differ between two runs.")
        {
            first,
            second,
            all,
        };
        return Printing(terminal, command, parsed =>
        {
            var (before, after) = (Open(terminal, parsed, first), Open(terminal, parsed, second));
            return new RunDiff(
                before,
                after,
                StageCatalog.All,
                parsed.GetValue(all) ? int.MaxValue : MovesShown
            ).Lines();
        });
    }

    public static Command Explain(Terminal terminal)
    {
        var folder = RunArgument("DIR");
        var name = new Argument<string>("NAME")
        {
            Description =
                "A series, a variable (h), a coefficient ('pi.h(-2)'), a weight (weight.pi), discount or msd; a model's estimate (model.a4), smoothed.h or forecast.ipca.",
        };
        Command command = new("explain", "Trace a number of a run back to the raw files.") { folder, name };
        return Printing(terminal, command, parsed =>
            new Explanation(Open(terminal, parsed, folder), StageCatalog.All).Of(parsed.GetRequiredValue(name))
        );
    }

    private static FinishedRun Open(Terminal terminal, ParseResult parsed, Argument<string> argument)
    {
        var folder = parsed.GetRequiredValue(argument);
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
