namespace EstimationPipeline.Tests.Support;

/// <summary>Other people's files, which may not be committed. ESTPIPE_CORPUS names their folder.</summary>
internal static class Corpus
{
    private static readonly string? Folder = Environment.GetEnvironmentVariable("ESTPIPE_CORPUS");

    public static string? SkipReason => Directory.Exists(Folder) ? null : "ESTPIPE_CORPUS does not name a folder.";

    public static string File(string relative) => Path.Combine(Folder!, relative);
}

internal sealed class CorpusFactAttribute : FactAttribute
{
    public CorpusFactAttribute() => Skip = Corpus.SkipReason;
}

internal sealed class CorpusTheoryAttribute : TheoryAttribute
{
    public CorpusTheoryAttribute() => Skip = Corpus.SkipReason;
}
