using EstimationPipeline.Reporting.Writers;

namespace EstimationPipeline.Pipeline.Features.ReportFamily;

/// <summary>One page that links the reports of several studies.</summary>
internal static class StudyIndex
{
    /// <summary>Lists the runs in these folders of <paramref name="parent"/>. Returns the page, or null if there is no report.</summary>
    public static string? Write(string parent, IEnumerable<string> names)
    {
        var runs = names
            .Where(name => File.Exists(Path.Combine(parent, name, ReportStage.Page)))
            .Select(name => (Name: name, Run: new FinishedRun(Path.Combine(parent, name))))
            .ToArray();
        if (runs.Length == 0)
            return null;
        var file = Path.GetFullPath(Path.Combine(parent, "index.html"));
        if (File.Exists(file) && !File.ReadAllText(file).Contains(HtmlWriter.Signature, StringComparison.Ordinal))
        {
            throw new InputException(
                $"{file} was not written by estpipe, so no index was made. Move it, or give --out another folder."
            );
        }

        var reports = runs.Select(item =>
            (
                $"{Uri.EscapeDataString(item.Name)}/{ReportStage.Page}",
                item.Run.Study.Title,
                item.Run.Files.Read(ReportStage.Findings).Take(3).Select(row => row.Phrase),
                item.Run.Manifest.Stages.Sum(stage => stage.Warnings.Length)
            )
        );
        File.WriteAllText(file, HtmlWriter.Index(runs[0].Run.Study.Language, reports));
        return file;
    }
}
