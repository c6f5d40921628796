using EstimationPipeline.Reporting.Writers;

namespace EstimationPipeline.Pipeline.Runs;

internal sealed record WrittenRow(string File, string Sha256);

/// <summary>The output of a command that is not a run, and so has no manifest.</summary>
internal static class LooseFiles
{
    private static readonly string[] Subfolders = ["", "report/", "report/charts/", "report/tables/"];

    /// <summary>A report's page, tables and charts.</summary>
    public static IEnumerable<(string File, byte[] Content)> Of(Report report)
    {
        Drawing[] drawings = [.. report.Charts.Select(chart => SvgWriter.Write(chart, report.Language))];
        return ReportWriter
            .Write(report, drawings, [.. report.Tables])
            .Select(file => ($"report/{file.File}", file.Content));
    }

    /// <summary>Writes the files in place of those that the command wrote before. A list of hashes tells them from the user's own files.</summary>
    public static void Write(string folder, string command, (string File, byte[] Content)[] files)
    {
        StageFile<WrittenRow> written = new($".estpipe-{command}.csv");
        var list = Path.Combine(folder, written);
        var earlier = (
            File.Exists(list) ? written.Parse(new Sheet(File.ReadAllBytes(list))) : Enumerable.Empty<WrittenRow>()
        )
            .Where(row => Subfolders.Contains(row.File[..^Path.GetFileName(row.File).Length]))
            .Select(row => row with { File = Path.Combine(folder, row.File) })
            .Where(own => Manifest.HashOf(own.File) == own.Sha256)
            .Select(own => own.File)
            .ToArray();
        var blocking = Subfolders
            .Select(own => Path.Combine(folder, own.TrimEnd('/')))
            .Where(File.Exists)
            .Concat(files.Select(file => Path.Combine(folder, file.File)).Except(earlier).Where(Path.Exists));
        if (blocking.FirstOrDefault() is { } taken)
        {
            throw new InputException(
                $"{taken} is a file that estpipe did not write for {command}, or that was edited, and would be overwritten. Move it, or give --out another folder."
            );
        }

        Array.ForEach(Subfolders, own => Directory.CreateDirectory(Path.Combine(folder, own)));
        Array.ForEach(earlier, File.Delete);
        File.WriteAllBytes(
            list,
            written.Format(files.Select(file => new WrittenRow(file.File, Manifest.Hash(file.Content))))
        );
        foreach (var file in files)
            File.WriteAllBytes(Path.Combine(folder, file.File), file.Content);
    }
}
