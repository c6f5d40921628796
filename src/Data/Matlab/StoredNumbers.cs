using System.Runtime.InteropServices;
using System.Text;

namespace EstimationPipeline.Data.Matlab;

/// <summary>The codes that level 5 gives to the ways of storing numbers.</summary>
internal enum Storage
{
    Int8 = 1,
    UInt8 = 2,
    Int16 = 3,
    UInt16 = 4,
    Int32 = 5,
    UInt32 = 6,
    Single = 7,
    Double = 9,
    Int64 = 12,
    UInt64 = 13,
    Matrix = 14,
    Compressed = 15,
    Utf8 = 16,
    Utf16 = 17,
    Utf32 = 18,
}

/// <summary>A run of numbers as a MAT file stores them, in either byte order.</summary>
internal readonly record struct StoredNumbers(Storage Storage, ArraySegment<byte> Bytes, bool IsBigEndian)
{
    public int Count => Width(Storage) is > 0 and var width ? Bytes.Count / width : 0;

    public double this[int index]
    {
        get
        {
            var width = Width(Storage);
            Span<byte> bytes = stackalloc byte[width];
            Bytes.AsSpan(index * width, width).CopyTo(bytes);
            if (IsBigEndian == BitConverter.IsLittleEndian)
                bytes.Reverse();
            return Storage switch
            {
                Storage.Int8 => (sbyte)bytes[0],
                Storage.UInt8 or Storage.Utf8 => bytes[0],
                Storage.Int16 => MemoryMarshal.Read<short>(bytes),
                Storage.UInt16 or Storage.Utf16 => MemoryMarshal.Read<ushort>(bytes),
                Storage.Int32 => MemoryMarshal.Read<int>(bytes),
                Storage.UInt32 or Storage.Utf32 => MemoryMarshal.Read<uint>(bytes),
                Storage.Single => MemoryMarshal.Read<float>(bytes),
                Storage.Int64 => MemoryMarshal.Read<long>(bytes),
                Storage.UInt64 => MemoryMarshal.Read<ulong>(bytes),
                _ => MemoryMarshal.Read<double>(bytes),
            };
        }
    }

    public static int Width(Storage storage) =>
        storage switch
        {
            Storage.Int8 or Storage.UInt8 or Storage.Utf8 => 1,
            Storage.Int16 or Storage.UInt16 or Storage.Utf16 => 2,
            Storage.Int32 or Storage.UInt32 or Storage.Single or Storage.Utf32 => 4,
            Storage.Double or Storage.Int64 or Storage.UInt64 => 8,
            _ => 0,
        };

    public MatMatrix ToMatrix(int rows, int columns)
    {
        var values = new double[rows * columns];
        for (var index = 0; index < values.Length; index++)
            values[index] = this[index];
        return new MatMatrix(rows, columns, values);
    }

    /// <summary>The numbers as the codes of a character array's letters.</summary>
    public MatText ToText(int rows, int columns)
    {
        var (lines, letters) = (new string[rows], new char[columns]);
        for (var row = 0; row < rows; row++)
        {
            for (var column = 0; column < columns; column++)
                letters[column] = (char)this[column * rows + row];

            // Octave's letters are the bytes of UTF-8.
            var line = new string(letters);
            if (Storage == Storage.Utf8)
                line = Encoding.UTF8.GetString(Encoding.Latin1.GetBytes(line));
            lines[row] = line.TrimEnd(' ', '\0');
        }

        return new MatText(lines);
    }
}
