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
        var draws = ModelOptions.Count("--draws", "Draws in each chain, in place of mh_replic. 0 stops at the mode.");
        var (chains, set) = (ModelOptions.Count("--chains", "Chains, in place of mh_nblocks."), new StudyOptions().Set);
        var command = new Command("estimate", "Estimate a Dynare model, by maximum likelihood or from its priors.")
        {
            model,
            output,
            data,
            draws,
            chains,
            set,
        };
        var shared = new ModelOptions(command);
        command.SetAction(parsed =>
        {
            (string Key, int? Value)[] counts =
            [
                ("model.draws", ModelOptions.AtLeast(0, draws, parsed)),
                ("model.chains", ModelOptions.AtLeast(1, chains, parsed)),
                ("seed", shared.Seed(parsed)),
            ];
            if (parsed.GetValue(output) == "")
                throw new InputException("--out needs the name of a folder.");
            var dataFile = parsed.GetValue(data);
            var study = ModelStudy.Of(
                parsed.GetRequiredValue(model),
                dataFile,
                [
                    .. counts.Where(count => count.Value is not null).Select(count => $"{count.Key}={count.Value}"),
                    .. ModelStudy.Overrides(shared.Read(parsed)),
                    .. parsed.GetValue(set) ?? [],
                ]
            );
            var folder = parsed.GetValue(output) ?? Path.Combine("data/processed/estimate", study.Name);
            var dataFolder = dataFile is null ? null : Path.GetDirectoryName(Path.GetFullPath(dataFile));
            var options = new RunOptions(folder, InputFiles.Of(study, dataFolder)) { Threads = shared.Threads(parsed) };
            foreach (var line in new Runner(StageCatalog.All, study, options).Run(new ConsoleObserver(terminal)))
                terminal.Out.WriteLine(line);
            terminal.Out.WriteLine($"Files: {Path.GetFullPath(folder)}");
            return ExitCode.Done;
        });
        return command;
    }
}
