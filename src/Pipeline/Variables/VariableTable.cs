namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Each variable's value in each period of the sample, NaN where it is missing.</summary>
internal sealed record VariableTable(Sample Sample, OrderedDictionary<string, double[]> Columns)
{
    public const string File = "transform/variables.csv";

    public static VariableTable Read(RunFiles files)
    {
        var sheet = files.Sheet(File);
        return new VariableTable(
            new Sample(sheet.Rows[0].Period, sheet.Rows[^1].Period),
            new(sheet.Columns.Skip(1).Select(name => KeyValuePair.Create(name, sheet.Numbers(name))))
        );
    }

    /// <summary>A lag or lead that reaches outside the sample is missing.</summary>
    public double[] Evaluate(LinearForm form)
    {
        var values = new double[Sample.Count];
        Array.Fill(values, form.Constant);
        foreach (var (lagged, weight) in form.Terms)
        {
            var column = Columns[lagged.Variable];
            for (var row = 0; row < values.Length; row++)
            {
                values[row] +=
                    row >= lagged.Lag && row - lagged.Lag < values.Length
                        ? weight * column[row - lagged.Lag]
                        : double.NaN;
            }
        }

        return values;
    }

    /// <summary>The rows where every one of these columns has a value.</summary>
    public int[] CompleteRows(IReadOnlyList<double[]> columns) =>
        [.. Enumerable.Range(0, Sample.Count).Where(row => columns.All(column => !double.IsNaN(column[row])))];
}
