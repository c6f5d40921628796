using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Support;

internal static class Fields
{
    /// <summary>The numbers in a range of columns.</summary>
    public static double[] Numbers(this Row row, Range columns) =>
        [.. row.Fields[columns].Select(field => Sheet.ParseNumber(field) ?? double.NaN)];

    public static IEnumerable<IGrouping<string, Row>> By(this Sheet sheet, string column) =>
        sheet.Rows.GroupBy(row => row[column]);

    /// <summary>In a sheet of names and values, the value of one name.</summary>
    public static double Value(this Sheet sheet, string name) =>
        sheet.Rows.First(row => row.Fields[0] == name).Number("value");

    public static bool Flag(this Row row, string column) => row[column] == "true";

    extension(Row row)
    {
        public Period Period => Period.Parse(row["period"]);
    }
}
