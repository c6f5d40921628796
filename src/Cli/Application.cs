using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Cli;

/// <summary>Results go to <paramref name="Out"/>; progress, warnings and errors go to <paramref name="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error, bool IsInteractive)
{
    /// <summary>Shows a page, or returns false.</summary>
    public Func<string, bool> Open { get; init; } = Desktop.Open;
}

internal static class ExitCode
{
    public const int Done = 0;
    public const int Failed = 1;
    public const int BadInput = 2;
}

internal static class Application
{
    public static int Run(string[] arguments, Terminal terminal)
    {
        var root = new RootCommand(
            "Estimation Pipeline: empirical work on monetary policy, from official series to a report."
        )
        {
            RunCommand.Create(terminal),
            InitCommand.Create(terminal),
            InspectCommand.Create(terminal),
            FetchCommand.Create(terminal),
            SolveCommand.Create(terminal),
            EstimateCommand.Create(terminal),
            AuditCommands.Verify(terminal),
            AuditCommands.Diff(terminal),
            AuditCommands.Explain(terminal),
            NewsCommand.Create(terminal),
        };
        var parsed = root.Parse(arguments, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0 && parsed.Action is System.CommandLine.Invocation.ParseErrorAction)
        {
            foreach (var error in parsed.Errors)
                terminal.Error.WriteLine($"error: {error.Message}");
            terminal.Error.WriteLine(
                $"See `estpipe {(parsed.CommandResult.Command == root ? "" : $"{parsed.CommandResult.Command.Name} ")}--help`."
            );
            return ExitCode.BadInput;
        }

        var configuration = new InvocationConfiguration
        {
            Output = terminal.Out,
            Error = terminal.Error,
            EnableDefaultExceptionHandler = false,
        };
        return Guard(terminal, () => parsed.Invoke(configuration));
    }

    /// <summary>Turns any failure into a message and an exit code.</summary>
    public static int Guard(Terminal terminal, Func<int> action)
    {
        try
        {
            return action();
        }
        catch (Exception thrown)
        {
            var error = thrown is AggregateException several ? several.Flatten().InnerExceptions[0] : thrown;
            var (code, message) = error switch
            {
                InputException => (ExitCode.BadInput, error.Message),
                AnalysisException => (ExitCode.Failed, error.Message),
                Data.Services.FetchException => (ExitCode.Failed, $"{error.Message} No vintage was written."),
                BlockedFileException blocked => (blocked.IsDenied ? ExitCode.BadInput : ExitCode.Failed, error.Message),
                UnauthorizedAccessException => (
                    ExitCode.BadInput,
                    $"{error.Message} Check its permissions, or use another folder."
                ),
                IOException => (
                    ExitCode.Failed,
                    $"a file could not be read or written: {error.Message.TrimEnd('.')}. Earlier results are whole; mend this and run again."
                ),
                OutOfMemoryException => (
                    ExitCode.Failed,
                    "there is not enough memory. Use a smaller model or fewer draws."
                ),
                _ => (
                    ExitCode.Failed,
                    $"this is a fault in estpipe {Tool.Version}; please report it with your study. {error.GetType().Name}: {error.Message}"
                ),
            };
            terminal.Error.WriteLine($"error: {message}");
            if (Environment.GetEnvironmentVariable("ESTPIPE_DEBUG") == "1")
                terminal.Error.WriteLine(error);
            return code;
        }
    }

    /// <summary>A list of paths that refuses a mistyped option rather than take it for one.</summary>
    public static Argument<string[]> Paths(string name, string description)
    {
        var argument = new Argument<string[]>(name) { Description = description, Arity = ArgumentArity.ZeroOrMore };
        argument.Validators.Add(result =>
        {
            if (result.Tokens.FirstOrDefault(token => token.Value.StartsWith('-')) is { } option)
                result.AddError($"unknown option '{option.Value}'.");
        });
        return argument;
    }
}
