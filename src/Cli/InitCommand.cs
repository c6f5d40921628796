using System.CommandLine;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Cli;

internal static class InitCommand
{
    public static Command Create(Terminal terminal)
    {
        var folder = new Argument<string>("DIR")
        {
            Description = "The folder to fill. Existing files are never overwritten.",
        };
        var command = new Command("init", "Write a working folder with the bundled studies and data.") { folder };
        command.SetAction(parsed =>
        {
            var target = parsed.GetRequiredValue(folder);
            var kept = Bundle.Unpack(typeof(InitCommand).Assembly, target);
            foreach (var file in kept)
                terminal.Error.WriteLine($"warning: {file} differs from the bundled file, and was kept.");
            terminal.Out.WriteLine(
                $"The studies and data are in {Path.GetFullPath(target)}. Go there and run: estpipe run"
            );
            return ExitCode.Done;
        });
        return command;
    }
}
