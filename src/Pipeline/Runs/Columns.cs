using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Text.Json;

namespace EstimationPipeline.Pipeline.Runs;

/// <summary>
/// A record's parameters as columns, named in snake case. A double[] is a block of columns that the study names; two
/// blocks need a plain column between them. A name that is already taken gets ".1", as R and pandas would give it.
/// </summary>
internal static class Columns<[DynamicallyAccessedMembers(Columns.Members)] TRow>
{
    private static readonly ConstructorInfo Constructor = typeof(TRow).GetConstructors().Single();

    private static readonly (string Name, PropertyInfo Property, bool IsBlock)[] All =
    [
        .. Constructor
            .GetParameters()
            .Select(parameter =>
                (
                    Columns.SnakeCase(parameter.Name!),
                    typeof(TRow).GetProperty(parameter.Name!)!,
                    parameter.ParameterType == typeof(double[])
                )
            ),
    ];

    /// <summary>Null if there is a block.</summary>
    public static string[]? Fixed => All.Any(column => column.IsBlock) ? null : Headers([]);

    public static string[] Headers(IReadOnlyList<IEnumerable<string>> blocks)
    {
        var taken = All.Where(column => !column.IsBlock).Select(column => column.Name).ToHashSet();
        var block = 0;
        return [.. All.SelectMany(column => column.IsBlock ? blocks[block++].Select(Free) : [column.Name])];

        string Free(string name) =>
            Enumerable.Range(0, int.MaxValue).Select(copy => copy == 0 ? name : $"{name}.{copy}").First(taken.Add);
    }

    public static List<object?> Values(TRow row)
    {
        List<object?> values = [];
        foreach (var value in All.Select(column => column.Property.GetValue(row)))
        {
            if (value is double[] block)
                values.AddRange(block.Cast<object?>());
            else
                values.Add(value);
        }

        return values;
    }

    /// <summary>A column that an earlier release did not write reads as empty.</summary>
    public static Rows<TRow> Parse(string[] headers, IEnumerable<string[]> lines)
    {
        // The first release wrote equal headers. Ours is the first of them before a block, and the last after one.
        var places = All.Select(
                (column, index) =>
                    column.IsBlock ? -1
                    : All[..index].Any(earlier => earlier.IsBlock) ? Array.LastIndexOf(headers, column.Name)
                    : Array.IndexOf(headers, column.Name)
            )
            .ToArray();
        Range Span(int index) =>
            (places[..index].Append(-1).Max() + 1)..places[index..].FirstOrDefault(place => place >= 0, headers.Length);
        var spans = places.Select((_, index) => Span(index)).ToArray();
        object? Value(string[] fields, int index) =>
            All[index].IsBlock
                ? Array.ConvertAll(fields[spans[index]], field => Sheet.ParseNumber(field) ?? double.NaN)
                : Columns.Parse(All[index].Property.PropertyType, places[index] < 0 ? "" : fields[places[index]]);

        var blocks = spans.Where((_, index) => All[index].IsBlock).Select(span => headers[span]);
        return new Rows<TRow>(
            lines.Select(fields => (TRow)Constructor.Invoke([.. All.Select((_, index) => Value(fields, index))])),
            [.. blocks.Select(block => Array.ConvertAll(block, header => Columns.Unnumbered(header, headers)))]
        );
    }
}

internal static class Columns
{
    /// <summary>What the native build must keep of a row's type.</summary>
    public const DynamicallyAccessedMemberTypes Members =
        DynamicallyAccessedMemberTypes.PublicConstructors | DynamicallyAccessedMemberTypes.PublicProperties;

    public static string SnakeCase(string name) => JsonNamingPolicy.SnakeCaseLower.ConvertName(name);

    /// <summary>"run" for the header "run.1", if "run" is a header too.</summary>
    public static string Unnumbered(string header, string[] headers) =>
        header.LastIndexOf('.') is > 0 and var dot
        && header[(dot + 1)..].All(char.IsAsciiDigit)
        && headers.Contains(header[..dot])
            ? header[..dot]
            : header;

    public static object? Parse(Type type, string text) =>
        type == typeof(string) ? text
        : type == typeof(double) ? Sheet.ParseNumber(text) ?? double.NaN
        : text.Length == 0 ? null
        : Nullable.GetUnderlyingType(type) is { } inner ? Parse(inner, text)
        : type == typeof(Period) ? Period.Parse(text)
        : type.IsEnum ? Enum.Parse(type, text.Replace("_", "", StringComparison.Ordinal), ignoreCase: true)
        : Convert.ChangeType(text, type, CultureInfo.InvariantCulture);
}
