using System.Text.Json;

namespace EstimationPipeline.Data.Reading;

/// <summary>Reads JSON as a table: a list of records, bare or inside an envelope, or one record a line.</summary>
internal static class JsonRecords
{
    private static readonly JsonDocumentOptions Lenient = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
    };

    public static Grid Read(string text, string file)
    {
        using var document = Parse(text, file);
        var records = Records(document.RootElement)
            ?? throw new InputException(
                $"{file}: this JSON holds no list of records. It may be a service's error message; download it again."
            );
        var builder = new GridBuilder(file);
        var columns = new OrderedDictionary<string, int>(StringComparer.OrdinalIgnoreCase);
        var fields = new List<Field?>();
        foreach (var (index, record) in records.EnumerateArray().Index())
        {
            if (record.ValueKind != JsonValueKind.Object)
            {
                throw new InputException(
                    $"{file}, record {index + 1}: expected a record such as {{\"date\": \"2010-06\", \"value\": 4.5}}."
                );
            }

            fields.Clear();
            fields.AddRange(Enumerable.Repeat<Field?>(null, columns.Count));
            foreach (var property in Flatten(record, ""))
            {
                if (columns.TryAdd(property.Name, columns.Count))
                    fields.Add(null);
                var column = columns[property.Name];
                if (fields[column] is not null)
                {
                    throw new InputException(
                        $"{file}, record {index + 1}: '{property.Name}' is given twice. Keep one."
                    );
                }

                fields[column] = FieldOf(property.Value, builder);
            }

            builder.Add(index + 1, fields.Count, column => fields[column] ?? Field.Blank);
        }

        // SIDRA's first record holds the columns' labels.
        var isSidra = columns.TryGetValue("V", out var value) && columns.Keys.Any(key => key is "D1C" or "D1N");
        if (!(isSidra && builder.Rows[0].ElementAtOrDefault(value)?.Folded == "valor"))
        {
            builder.Rows.Insert(0, [.. columns.Keys.Select(builder.Text)]);
            builder.Lines.Insert(0, 1);
        }

        var isSgs = columns.ContainsKey("data") && columns.ContainsKey("valor");
        var grid = builder.Build($"{file}, record ", "JSON");
        if (Envelope(document.RootElement, "").ToArray() is [_, ..] loose)
        {
            var list = string.Join(", ", loose.Take(20)) + (loose.Length > 20 ? ", ..." : ".");
            grid.Ledger.Note(
                "envelope",
                file,
                $"{loose.Length} number(s) outside the list of records were left out: {list}",
                $"{loose.Length} número(s) fora da lista de registros ficaram de fora: {list}"
            );
        }

        return grid with
        {
            Conventions = new ReadOptions
            {
                DashIsZero = isSidra,
                DayFirst = isSgs ? true : null,
                DecimalComma = isSgs || isSidra ? false : null,
            },
        };
    }

    private static JsonDocument Parse(string text, string file)
    {
        var lines = text.AsSpan().TrimStart() is ['{', ..]
            ? text.Split('\n', StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries)
            : [];
        try
        {
            return JsonDocument.Parse(
                lines.Length > 1 && lines.All(line => line is ['{', .., '}']) ? $"[{string.Join(",\n", lines)}]" : text,
                Lenient
            );
        }
        catch (JsonException error)
        {
            throw new InputException(
                $"{file}:{error.LineNumber + 1}: this is not valid JSON, at character {error.BytePositionInLine + 1}. If the download was cut short, repeat it."
            );
        }
    }

    private static JsonElement? Records(JsonElement element) =>
        element.ValueKind switch
        {
            // The World Bank sends a page's description, and then its records.
            JsonValueKind.Array when IsPage(element) => element[1],
            JsonValueKind.Array => element,
            JsonValueKind.Object when Lists(element).Take(2).ToArray() is [var only] => only,
            _ => null,
        };

    private static IEnumerable<JsonElement> Lists(JsonElement envelope) =>
        envelope
            .EnumerateObject()
            .Select(property => Records(property.Value))
            .OfType<JsonElement>()
            .Where(HoldsRecords);

    private static bool HoldsRecords(JsonElement list) =>
        list.EnumerateArray().FirstOrDefault().ValueKind == JsonValueKind.Object;

    private static bool IsPage(JsonElement list) =>
        list.GetArrayLength() == 2
        && (list[0].ValueKind, list[1].ValueKind) is (JsonValueKind.Object, JsonValueKind.Array);

    /// <summary>A record's fields, with those of inner records named as in country.id.</summary>
    private static IEnumerable<(string Name, JsonElement Value)> Flatten(JsonElement record, string prefix)
    {
        foreach (var property in record.EnumerateObject())
        {
            var name = prefix + property.Name.Trim();
            if (property.Value.ValueKind != JsonValueKind.Object)
            {
                yield return (name, property.Value);
                continue;
            }

            foreach (var inner in Flatten(property.Value, $"{name}."))
                yield return inner;
        }
    }

    /// <summary>The numbers that stand outside the records, each with its name.</summary>
    private static IEnumerable<string> Envelope(JsonElement element, string name) =>
        element.ValueKind switch
        {
            JsonValueKind.Number => [$"{name} = {element}"],
            JsonValueKind.String when NumberText.Parse(element.ToString()).IsNumber => [$"{name} = {element}"],
            JsonValueKind.Object => element
                .EnumerateObject()
                .SelectMany(property => Envelope(property.Value, property.Name)),
            JsonValueKind.Array when IsPage(element) => Envelope(element[0], name),
            JsonValueKind.Array when !HoldsRecords(element) => element
                .EnumerateArray()
                .SelectMany(item => Envelope(item, name)),
            _ => [],
        };

    private static Field FieldOf(JsonElement value, GridBuilder builder) =>
        value.ValueKind switch
        {
            JsonValueKind.Number when value.TryGetDouble(out var number) && double.IsFinite(number) => builder.Number(
                number
            ),
            JsonValueKind.String => builder.Text(value.GetString()!),
            JsonValueKind.Null => Field.Blank,
            _ => builder.Text(value.GetRawText()),
        };
}
