using System.Diagnostics.CodeAnalysis;

namespace EstimationPipeline.Pipeline.Chapters;

internal static class FileTables
{
    /// <summary>A table with a row for each of the file's, and as yet no columns.</summary>
    public static Table<TRow> Table<[DynamicallyAccessedMembers(Columns.Members)] TRow>(
        this RunFiles files,
        string id,
        Phrase title,
        StageFile<TRow> file
    ) => new(id, title, file, [.. files.Read(file)]);
}
