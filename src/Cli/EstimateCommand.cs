using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Cli;

/// <summary>Runs a model's file as a study that has only a [model] section.</summary>
internal static class EstimateCommand
{
    public static Command Create(Terminal terminal)
    {
        var model = new Argument<string>("MODEL")
        {
            Description = "A .mod file with an estimation or calib_smoother command.",
        };
        var output = new Option<string>("--out")
        {
            Description = "The run's folder. Default: data/processed/estimate/MODEL.",
            HelpName = "DIR",
        };
        var data = new Option<string>("--data")
        {
            Description = "The data, in place of the file's datafile.",
            HelpName = "FILE",
        };
        (Option<int?> Option, string Key, int Least)[] counts =
        [
            (Count("--draws", "Draws in each chain, in place of mh_replic. 0 stops at the mode."), "model.draws", 0),
            (Count("--chains", "Chains, in place of mh_nblocks."), "model.chains", 1),
            (Count("--seed", "The seed of all random numbers. Default: 1."), "seed", 0),
        ];
        var (threads, set) = (
            Count("--threads", "Threads to use. Results do not depend on it. Default: all."),
            new StudyOptions().Set
        );
        var command = new Command("estimate", "Estimate a Dynare model, by maximum likelihood or from its priors.")
        {
            model,
            output,
            data,
            threads,
            set,
        };
        foreach (var count in counts)
            command.Add(count.Option);
        var language = new ModelOptions(command);
        command.SetAction(parsed =>
        {
            foreach (
                var (option, _, least) in counts
                    .Append((threads, "", 1))
                    .Where(count => parsed.GetValue(count.Item1) < count.Item3)
            )
            {
                throw new InputException($"{option.Name} must be at least {least}.");
            }

            if (parsed.GetValue(output) == "")
                throw new InputException("--out needs the name of a folder.");
            var dataFile = parsed.GetValue(data);
            var study = ModelStudy.Of(
                parsed.GetRequiredValue(model),
                dataFile,
                [
                    .. counts
                        .Where(count => parsed.GetValue(count.Option) is not null)
                        .Select(count => $"{count.Key}={parsed.GetValue(count.Option)}"),
                    .. ModelStudy.Overrides(language.Read(parsed)),
                    .. parsed.GetValue(set) ?? [],
                ]
            );
            var folder = parsed.GetValue(output) ?? Path.Combine("data/processed/estimate", study.Name);
            var inputs = InputFiles.Of(
                study,
                dataFile is null ? null : Path.GetDirectoryName(Path.GetFullPath(dataFile))
            );
            var options = new RunOptions(folder, inputs)
            {
                Threads = parsed.GetValue(threads) ?? Environment.ProcessorCount,
            };
            foreach (var line in new Runner(StageCatalog.All, study, options).Run(new ConsoleObserver(terminal)))
                terminal.Out.WriteLine(line);
            terminal.Out.WriteLine($"Files: {Path.GetFullPath(folder)}");
            return ExitCode.Done;
        });
        return command;
    }

    private static Option<int?> Count(string name, string description) =>
        new(name) { Description = description, HelpName = "N" };
}
