namespace EstimationPipeline.Data.Reading;

/// <summary>Sizes far above real use, past which input is refused before it can exhaust the machine.</summary>
internal static class Limits
{
    public const int Megabyte = 1_000_000;
    public const int FileBytes = 200 * Megabyte;
    public const int StudyBytes = 5 * Megabyte;
    public const int ReplyBytes = 100 * Megabyte;
    public const int UnzippedBytes = 500 * Megabyte;
    public const int Cells = 50_000_000;
    public const int Columns = 20_000;
    public const int MatValues = 1_000_000;

    /// <summary>A file's bytes. It may be a pipe, whose length is unknown until it ends.</summary>
    public static byte[] ReadFile(string file, int limit = FileBytes)
    {
        if (!File.Exists(file))
            throw new InputException($"{file}: there is no such file. Check the path.");

        // On Windows, a file that is open in Excel can be read only by those who let Excel write to it.
        using var stream = new FileStream(file, FileMode.Open, FileAccess.Read, FileShare.ReadWrite);
        using var content = new MemoryStream(stream.CanSeek && stream.Length <= limit ? (int)stream.Length : 0);
        var buffer = new byte[81_920];
        var isTooLong = stream.CanSeek && stream.Length > limit;
        while (!isTooLong && content.Length <= limit && stream.Read(buffer) is > 0 and var count)
            content.Write(buffer, 0, count);
        if (isTooLong || content.Length > limit)
        {
            throw new InputException(
                $"{file}: the file is larger than the limit of {limit / Megabyte} MB. Split it, or keep only what you need."
            );
        }

        return content.Length == content.Capacity ? content.GetBuffer() : content.ToArray();
    }
}
