namespace EstimationPipeline.Pipeline.Features;

internal static class Matrices
{
    public static double[] Row(this double[,] matrix, int row) =>
        [.. Enumerable.Range(0, matrix.GetLength(1)).Select(column => matrix[row, column])];

    public static double[,] FromRows(IReadOnlyList<double[]> rows)
    {
        var matrix = new double[rows.Count, rows.Count == 0 ? 0 : rows[0].Length];
        foreach (var (row, values) in rows.Index())
        {
            foreach (var (column, value) in values.Index())
                matrix[row, column] = value;
        }

        return matrix;
    }
}
