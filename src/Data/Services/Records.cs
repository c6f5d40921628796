using System.Globalization;
using System.Text.Json;

namespace EstimationPipeline.Data.Services;

/// <summary>Helpers for the services' JSON records.</summary>
internal static class Records
{
    /// <summary>A field by name, whatever its case; undefined if it is absent.</summary>
    public static JsonElement Field(this JsonElement record, string name) =>
        record.ValueKind == JsonValueKind.Object
            ? record
                .EnumerateObject()
                .Where(property => property.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
                .Select(property => property.Value)
                .FirstOrDefault()
            : default;

    public static string Text(this JsonElement record, string name) => record.Field(name).ToString();

    /// <summary>The rows of an OData reply.</summary>
    public static JsonElement[] Rows(Reply reply, string hint = "") =>
        reply.Status == 200 && reply.Json().Field("value") is { ValueKind: JsonValueKind.Array } rows
            ? [.. rows.EnumerateArray()]
            : throw reply.Unusable(hint);

    /// <summary>The day in the first ten characters. A time and offset after them are ignored, never converted.</summary>
    public static DateOnly Day(this JsonElement record, string name, string format) =>
        record.Text(name) is { Length: >= 10 } text
        && DateOnly.TryParseExact(text[..10], format, CultureInfo.InvariantCulture, DateTimeStyles.None, out var day)
        && day.Year is >= 1500 and <= 2200
            ? day
            : throw Malformed(record, name);

    /// <summary>Null if the value is absent, null or empty.</summary>
    public static double? Number(this JsonElement record, string name) =>
        record.Text(name) is "" or "-" ? null
        : double.TryParse(record.Text(name), NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
            ? value
        : throw Malformed(record, name);

    /// <summary>One value a day, in order. A repeated day, as at the edge of two slices, must repeat its value.</summary>
    public static SortedDictionary<DateOnly, double> ByDay(IEnumerable<(DateOnly Day, double? Value)> rows)
    {
        var values = new SortedDictionary<DateOnly, double>();
        foreach (var (day, value) in rows.Where(row => row.Value is not null))
        {
            if (!values.TryAdd(day, value!.Value) && values[day] != value)
                throw TwoValues(day);
        }

        return values;
    }

    public static FetchException TwoValues(DateOnly day) =>
        new($"the service gave two values for {day:O}. Download the series by hand, and choose between them.");

    public static FetchException Malformed(JsonElement record, string name) =>
        new(
            $"the service sent a record whose '{name}' cannot be read: {record.ToString()[..Math.Min(200, record.ToString().Length)]}. Its format may have changed; download the series by hand."
        );
}
