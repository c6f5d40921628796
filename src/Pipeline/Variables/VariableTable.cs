namespace EstimationPipeline.Pipeline.Variables;

internal sealed record VariableRow(Period Period, double[] Values);

/// <summary>Each variable's value in each period of the sample, NaN where it is missing.</summary>
internal sealed record VariableTable(Sample Sample, OrderedDictionary<string, double[]> Columns)
{
    public static readonly StageFile<VariableRow> File = new("transform/variables.csv");

    public IEnumerable<VariableRow> Rows =>
        Sample.Periods.Select((period, row) => new VariableRow(period, [.. Columns.Values.Select(all => all[row])]));

    public static VariableTable? TryRead(RunFiles files) => files.TryRead(File) is null ? null : Read(files);

    public static VariableTable Read(RunFiles files)
    {
        var rows = files.Read(File);
        var columns = rows.Names.Select((_, column) => rows.Select(row => row.Values[column]).ToArray());
        return new(new Sample(rows[0].Period, rows[^1].Period), new(rows.Names.Zip(columns, KeyValuePair.Create)));
    }

    public IEnumerable<(Period When, double Value)> Series(string name) => Sample.Periods.Zip(Columns[name]);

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
                    weight * ((uint)(row - lagged.Lag) < values.Length ? column[row - lagged.Lag] : double.NaN);
            }
        }

        return values;
    }

    /// <summary>The rows where every one of these columns has a value.</summary>
    public int[] CompleteRows(IReadOnlyList<double[]> columns) =>
        [.. Enumerable.Range(0, Sample.Count).Where(row => columns.All(column => !double.IsNaN(column[row])))];

    /// <summary>The periods in which every form has a value, and each form's values in them.</summary>
    public (Period[] Periods, double[][] Values) Complete(
        IEnumerable<LinearForm> forms,
        Func<Period, bool>? keeps = null
    )
    {
        var columns = forms.Select(Evaluate).ToArray();
        var rows = Array.FindAll(CompleteRows(columns), row => keeps?.Invoke(Sample.First + row) ?? true);
        var values = columns.Select(column => Array.ConvertAll(rows, row => column[row]));
        return (Array.ConvertAll(rows, row => Sample.First + row), [.. values]);
    }
}
