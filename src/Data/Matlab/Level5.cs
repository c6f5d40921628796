using System.IO.Compression;
using System.Text;

namespace EstimationPipeline.Data.Matlab;

/// <summary>Level 5, after MathWorks' "MAT-File Format": a header, then elements that each start with their type and length.</summary>
internal sealed class Level5(byte[] content, MatBudget budget)
{
    private const int HeaderBytes = 128;
    private const int TagBytes = 8;
    private const int ComplexFlag = 0x800;

    private readonly bool isBigEndian = content[126] == 'M';

    private enum ArrayClass
    {
        Cell = 1,
        Struct = 2,
        Char = 4,
        Sparse = 5,
        Double = 6,
        UInt64 = 15,
        Opaque = 17,
    }

    public static bool Holds(byte[] content) =>
        content.Length >= HeaderBytes
        && content.AsSpan(124, 4) is [0, 1, (byte)'I', (byte)'M'] or [1, 0, (byte)'M', (byte)'I'];

    public IEnumerable<(string Name, MatValue Value)> Variables()
    {
        var rest = new ArraySegment<byte>(content)[HeaderBytes..];
        while (rest.Count > 0)
        {
            var element = Next(ref rest);
            var variable = Array(element.Storage == Storage.Compressed ? Inflate(element.Bytes) : element, depth: 0);

            // MATLAB keeps the insides of objects in a last variable that has no name.
            if (variable.Name.Length > 0)
                yield return variable;
        }
    }

    private static string NameOf(ArraySegment<byte> bytes) => Encoding.Latin1.GetString(bytes).Split('\0', 2)[0];

    private (uint Type, uint Length) Tag(ArraySegment<byte> bytes)
    {
        var words = new StoredNumbers(Storage.UInt32, bytes, isBigEndian);
        return words.Count >= 2 ? ((uint)words[0], (uint)words[1]) : throw budget.Damaged();
    }

    /// <summary>Up to four bytes share the tag. Elements are padded to eight bytes, unless they are compressed.</summary>
    private StoredNumbers Next(ref ArraySegment<byte> rest)
    {
        var (type, length) = Tag(rest);
        var isSmall = type > ushort.MaxValue;
        var (storage, start, count) = isSmall
            ? ((Storage)(type & ushort.MaxValue), TagBytes / 2, type >> 16)
            : ((Storage)type, TagBytes, length);
        if (count > (isSmall ? TagBytes : rest.Count) - start)
            throw budget.Damaged();
        var element = new StoredNumbers(storage, rest.Slice(start, (int)count), isBigEndian);
        var end = start + (int)count;
        rest = rest[(storage == Storage.Compressed ? end : Math.Min(rest.Count, (end + 7) & ~7))..];
        return element;
    }

    private StoredNumbers Inflate(ArraySegment<byte> packed)
    {
        try
        {
            using var stream = new ZLibStream(
                new MemoryStream(packed.Array!, packed.Offset, packed.Count),
                CompressionMode.Decompress
            );
            var tag = new byte[TagBytes];
            stream.ReadExactly(tag);
            var (type, length) = Tag(tag);
            budget.Unpack(length);

            // Deflate cannot shrink anything more than 1,032 times. Asking for a byte more reaches the checksum.
            var bytes = new byte[Math.Min(length, 1032L * packed.Count) + 1];
            var count = stream.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
            return count <= length
                ? new StoredNumbers((Storage)type, new(bytes, 0, count), isBigEndian)
                : throw budget.Damaged();
        }
        catch (Exception error) when (error is InvalidDataException or IOException)
        {
            throw budget.Damaged();
        }
    }

    private (string Name, MatValue Value) Array(StoredNumbers element, int depth)
    {
        budget.Values(1);
        var rest = element.Storage == Storage.Matrix ? element.Bytes : throw budget.Damaged();
        if (rest.Count == 0)
            return ("", new MatMatrix(0, 0, []));
        var flags = (int)(uint)Take(ref rest, 2)[0];
        var kind = (ArrayClass)(flags & byte.MaxValue);
        if (kind == ArrayClass.Opaque)
            return (NameOf(Next(ref rest).Bytes), new MatUnread("an object, such as a table or a \"string\""));

        var sizes = Take(ref rest, 2);
        var name = NameOf(Next(ref rest).Bytes);
        var (rows, columns) = ((int)sizes[0], (int)sizes[1]);
        MatValue value = kind switch
        {
            _ when sizes.Count > 2 => new MatUnread("an array of more than two dimensions"),
            _ when (flags & ComplexFlag) != 0 => new MatUnread("a complex matrix"),
            _ when depth > MatBudget.Depth => new MatUnread("a deeply nested value"),
            >= ArrayClass.Double and <= ArrayClass.UInt64 => Numbers(rest, rows, columns),
            ArrayClass.Char => Letters(Next(ref rest), rows, columns),
            ArrayClass.Sparse => Sparse(rest, rows, columns),
            ArrayClass.Cell => Cells(rest, budget.Cells(rows, columns), depth),
            ArrayClass.Struct when (rows, columns) == (1, 1) => Fields(rest, depth),
            ArrayClass.Struct => new MatUnread("an array of structures"),
            _ => new MatUnread("an object or a function"),
        };
        return (name, value);
    }

    private StoredNumbers Take(ref ArraySegment<byte> rest, int least) =>
        Next(ref rest) is var numbers && numbers.Count >= least ? numbers : throw budget.Damaged();

    private MatMatrix Numbers(ArraySegment<byte> rest, int rows, int columns)
    {
        var (count, numbers) = (budget.Cells(rows, columns), Next(ref rest));
        return numbers.Count == count ? numbers.ToMatrix(rows, columns) : throw budget.Damaged();
    }

    private MatValue Letters(StoredNumbers letters, int rows, int columns)
    {
        var count = budget.Cells(rows, columns);
        budget.Values(rows);

        // MATLAB counts letters, where UTF-8 may need more bytes.
        if (letters.Storage == Storage.Utf8 && letters.Count > count && letters.Count <= 3L * count)
            letters = new(Storage.Utf16, Encoding.Convert(Encoding.UTF8, Encoding.Unicode, [.. letters.Bytes]), false);
        return letters.Count == count ? letters.ToText(rows, columns) : new MatUnread("text in an unknown encoding");
    }

    /// <summary>Each value's row, where each column starts among the values, and the values.</summary>
    private MatValue Sparse(ArraySegment<byte> rest, int rows, int columns)
    {
        if ((long)rows * columns > Reading.Limits.Cells / 50)
            return new MatUnread("a large sparse matrix");
        var values = new double[budget.Cells(rows, columns)];
        var (places, starts, stored) = (Next(ref rest), Take(ref rest, columns + 1), Next(ref rest));
        for (var (column, index) = (0, 0); column < columns; column++)
        {
            for (; index < starts[column + 1]; index++)
            {
                if (index >= Math.Min(places.Count, stored.Count) || !(places[index] >= 0 && places[index] < rows))
                    return new MatUnread("a sparse matrix of an unknown layout");
                values[column * rows + (int)places[index]] = stored[index];
            }
        }

        return new MatMatrix(rows, columns, values);
    }

    private MatValue Cells(ArraySegment<byte> rest, int count, int depth)
    {
        var cells = new List<MatValue>();
        while (cells.Count < count && cells is [] or [.., MatText])
            cells.Add(Array(Next(ref rest), depth + 1).Value);
        return MatText.FromCells(cells);
    }

    private MatStruct Fields(ArraySegment<byte> rest, int depth)
    {
        var (width, names) = ((int)Take(ref rest, 1)[0], Next(ref rest).Bytes);
        var fields = new OrderedDictionary<string, MatValue>();
        for (; names.Count > 0; names = names[width..])
        {
            if (width <= 0 || width > names.Count)
                throw budget.Damaged();
            fields[NameOf(names[..width])] = Array(Next(ref rest), depth + 1).Value;
        }

        return new MatStruct(fields);
    }
}
