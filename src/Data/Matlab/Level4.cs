using System.Text;

namespace EstimationPipeline.Data.Matlab;

/// <summary>Level 4: each variable is five integers (type, rows, columns, is complex, name length), a name and its numbers.</summary>
internal static class Level4
{
    private const int HeaderBytes = 20;

    private static readonly Storage[] Precisions =
    [
        Storage.Double,
        Storage.Single,
        Storage.Int32,
        Storage.Int16,
        Storage.UInt16,
        Storage.UInt8,
    ];

    public static bool Holds(byte[] content) => HeaderAt(content, 0) is not null;

    public static IEnumerable<(string Name, MatValue Value)> Variables(byte[] content, MatBudget budget)
    {
        for (var position = 0; position < content.Length; )
        {
            var header = HeaderAt(content, position) ?? throw budget.Damaged();
            var (type, rows, columns, parts) = ((int)header[0], (int)header[1], (int)header[2], (int)header[3] + 1);
            var (storage, start) = (Precisions[type / 10 % 10], position + HeaderBytes + (int)header[4]);
            var length = budget.Cells(rows, columns) * parts * StoredNumbers.Width(storage);
            budget.Values(type % 10 == 1 ? rows + 1 : 1);
            if (length > content.Length - start)
                throw budget.Damaged();

            var numbers = new StoredNumbers(storage, new(content, start, length), header.IsBigEndian);
            yield return (
                Encoding.Latin1.GetString(content, position + HeaderBytes, (int)header[4] - 1),
                (parts, type % 10) switch
                {
                    (1, 0) => numbers.ToMatrix(rows, columns),
                    (1, 1) => numbers.ToText(rows, columns),
                    (1, _) => new MatUnread("a level 4 sparse matrix"),
                    _ => new MatUnread("a complex matrix"),
                }
            );
            position = start + length;
        }
    }

    /// <summary>The type's decimal digits are the byte order, zero, the precision, and numbers (0), text (1) or sparse (2).</summary>
    private static StoredNumbers? HeaderAt(byte[] content, int position)
    {
        if (content.Length - position < HeaderBytes)
            return null;
        var isBigEndian = content[position + 2] != 0;
        var header = new StoredNumbers(Storage.Int32, new(content, position, HeaderBytes), isBigEndian);
        return
            (header[0] - (isBigEndian ? 1000 : 0)) is >= 0 and < 60
            && header[0] % 10 <= 2
            && header[3] is 0 or 1
            && header[4] is >= 2 and <= 256
            && header[4] <= content.Length - position - HeaderBytes
            ? header
            : null;
    }
}
