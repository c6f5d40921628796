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
        var only = new Option<string>("--study")
        {
            Description = "Write only this study, such as meirelles, and the files that it reads.",
            HelpName = "NAME",
        };
        var command = new Command("init", "Write a working folder with the bundled studies and data.") { folder, only };
        command.SetAction(parsed =>
        {
            var (target, bundle) = (parsed.GetRequiredValue(folder), new Bundle(typeof(InitCommand).Assembly));
            var study = parsed.GetValue(only) is { } name ? bundle.Study(name) : null;
            var kept = bundle.Unpack(target, study);
            foreach (var file in kept)
                terminal.Error.WriteLine($"warning: {file} differs from the bundled file, and was kept.");
            terminal.Out.WriteLine(
                study is null
                    ? $"The studies and data are in {Path.GetFullPath(target)}. Go there and run: estpipe run"
                    : $"The study and its data are in {Path.GetFullPath(target)}. Go there and run: estpipe run {study} --open"
            );
            return ExitCode.Done;
        });
        return command;
    }
}
