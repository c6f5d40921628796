using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Data.Matlab;

/// <summary>Charges each size that a MAT file declares against the limits, before anything of that size is made.</summary>
internal sealed class MatBudget(string file)
{
    /// <summary>Structures and cells nested deeper than this are not read.</summary>
    public const int Depth = 20;

    private long bytes;
    private long cells;
    private long values;

    public string File => file;

    public void Unpack(long count) =>
        Require((bytes += count) <= Limits.UnzippedBytes, $"{Limits.UnzippedBytes / Limits.Megabyte} MB unpacked");

    /// <summary>The number of cells of a matrix. An empty one is charged for its longer side, which loops run over.</summary>
    public int Cells(long rows, long columns)
    {
        if (rows is < 0 or > int.MaxValue || columns is < 0 or > int.MaxValue)
            throw Damaged();
        cells += Math.Max(1, rows) * Math.Max(1, columns);
        Require(cells <= Limits.Cells, $"{Limits.Cells} numbers and letters");
        return (int)(rows * columns);
    }

    public void Values(long count) =>
        Require((values += count) <= Limits.MatValues, $"{Limits.MatValues} variables, fields and strings");

    public InputException Damaged() =>
        new($"{file}: this MAT file is damaged or cut short. Save or download it again.");

    private void Require(bool isWithin, string limit)
    {
        if (!isWithin)
            throw new InputException($"{file}: this MAT file is past the limit of {limit}. Save only what you need.");
    }
}
