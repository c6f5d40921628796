using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>The largest relative difference between two files' numbers, and where it is. Other differences are infinite.</summary>
internal sealed partial record FileComparison(double Size, string Place)
{
    private static readonly FileComparison Same = new(0, "");

    /// <summary>A CSV file is compared on the stored columns, since a later release may add others.</summary>
    /// <remarks><paramref name="skips"/> picks cells to leave out, by row and column.</remarks>
    public static FileComparison Of(
        string name,
        byte[] stored,
        byte[] recomputed,
        Func<int, string, bool>? skips = null
    )
    {
        if (stored.AsSpan().SequenceEqual(recomputed))
            return Same;
        if (!name.EndsWith(".csv", StringComparison.Ordinal))
        {
            return Largest(Lines(name, stored), Lines(name, recomputed), "lines", (own, other, index) =>
                OfText(own, other, $"line {index + 1}")
            );
        }

        var (before, after) = (new Sheet(stored), new Sheet(recomputed));
        if (before.Columns.Except(after.Columns).FirstOrDefault() is { } lost)
            return new(double.PositiveInfinity, $"the column '{lost}' is not recomputed");
        int Place(string column, int index) =>
            after.Columns.ElementAtOrDefault(index) is { } header && Columns.Unnumbered(header, after.Columns) == column
                ? index
                : Array.IndexOf(after.Columns, column);
        var places = before.Columns.Select(Place).ToArray();
        return Largest(before.Rows, after.Rows, "rows", (own, other, index) =>
            Largest(
                own.Fields,
                [.. places.Select(place => other.Fields[place])],
                $"fields in line {index + 2}",
                (field, fresh, column) =>
                    field != fresh && skips?.Invoke(index, before.Columns[column]) == true
                        ? Same
                        : OfText(field, fresh, $"line {index + 2}, column {before.Columns[column]}")
            )
        );
    }

    /// <summary>A workbook is compared by its parts, since a zip archive also records the system that wrote it.</summary>
    private static string[] Lines(string name, byte[] content)
    {
        if (!name.EndsWith(".xlsx", StringComparison.Ordinal))
            return Encoding.Latin1.GetString(content).Split('\n');
        try
        {
            // Our parts are stored unpacked, so they are no longer than the file.
            using var archive = new ZipArchive(new MemoryStream(content));
            return archive.Entries.Sum(entry => (double)(ulong)entry.Length) > content.Length
                ? []
                : [.. archive.Entries.SelectMany(entry => new[] { entry.FullName, Text(entry) })];
        }
        catch (InvalidDataException)
        {
            return [];
        }

        static string Text(ZipArchiveEntry entry)
        {
            using var reader = new StreamReader(entry.Open());
            return reader.ReadToEnd();
        }
    }

    private static FileComparison Largest<T>(
        IReadOnlyList<T> stored,
        IReadOnlyList<T> recomputed,
        string unit,
        Func<T, T, int, FileComparison> compare
    ) =>
        stored.Count == recomputed.Count
            ? stored
                .Select((item, index) => compare(item, recomputed[index], index))
                .Prepend(Same)
                .MaxBy(difference => difference.Size)!
            : new(double.PositiveInfinity, $"{stored.Count} {unit} stored, {recomputed.Count} recomputed");

    /// <summary>Differences are taken against at least 0.001, since rounding noise about zero has no relative size.</summary>
    private static FileComparison OfText(string stored, string recomputed, string place)
    {
        if (stored == recomputed)
            return Same;
        var (own, other) = (Number().Split(stored), Number().Split(recomputed));
        double Difference(string piece, int index) =>
            piece == other[index] ? 0
            : index % 2 == 0 ? double.PositiveInfinity
            : Relative(Parse(piece), Parse(other[index]));

        var size = own.Length == other.Length ? own.Select(Difference).Max() : double.PositiveInfinity;
        var isLong = Math.Max(stored.Length, recomputed.Length) > 80;
        return new(size, isLong ? place : $"{place}: {stored} stored, {recomputed} recomputed");

        static double Parse(string number) => double.Parse(number, CultureInfo.InvariantCulture);

        static double Relative(double left, double right) =>
            double.IsFinite(left - right)
                ? Math.Abs(left - right) / Math.Max(1e-3, Math.Abs(right))
                : double.PositiveInfinity;
    }

    [GeneratedRegex(@"(-?[0-9]+(?:\.[0-9]+)?(?:E[+-][0-9]+)?)")]
    private static partial Regex Number();
}
