using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline;
using EstimationPipeline.Pipeline.Features.SeriesFamily;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Cli;

internal static class FetchCommand
{
    public static Command Create(Terminal terminal)
    {
        var options = new StudyOptions();
        const string purpose =
            "Download the studies' series into a new dated folder under the data folder's vintages/.";
        var command = new Command("fetch", purpose) { options.Studies, options.Data, options.Set };
        command.SetAction(parsed =>
        {
            foreach (var vintage in Fetch(parsed, options, terminal).Values.Distinct())
            {
                terminal.Out.WriteLine($"Vintage: {vintage}");
                terminal.Out.WriteLine($"To use it, add to `estpipe run`: --data \"{vintage}\"");
            }

            return ExitCode.Done;
        });
        return command;
    }

    /// <summary>The new vintage of each study that has a source, by the study's file.</summary>
    public static Dictionary<string, string> Fetch(ParseResult parsed, StudyOptions options, Terminal terminal)
    {
        var studies = options
            .Files(parsed)
            .Select(file => Study.Load(file, parsed.GetValue(options.Set) ?? []))
            .ToList();
        studies.ForEach(study => study.Validate(StageCatalog.All.SelectMany(stage => stage.Sections)));
        var vintages = new Dictionary<string, string>();
        string DataFolder(Study study) => Path.GetFullPath(parsed.GetValue(options.Data) ?? study.DataFolder);
        foreach (var group in studies.Where(Fetcher.HasSources).GroupBy(DataFolder))
        {
            var vintage = Fetcher.Fetch([.. group], group.Key, TimeProvider.System, terminal.Error.WriteLine);
            foreach (var study in group)
                vintages[study.File] = vintage;
        }

        return vintages.Count > 0
            ? vintages
            : throw new InputException("no series has a source to fetch from. Give one, as in source = \"sgs:433\".");
    }
}
