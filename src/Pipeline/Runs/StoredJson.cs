using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Nodes;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;

namespace EstimationPipeline.Pipeline.Runs;

internal sealed class DamagedFileException(string message) : InputException(message);

/// <summary>The JSON files that later releases must still open. Each starts with its format's version.</summary>
internal static class StoredJson
{
    public static T Read<T>(
        byte[] content,
        string file,
        string kind,
        int currentFormat,
        JsonTypeInfo<T> type,
        Func<T, bool> isWellFormed
    )
    {
        try
        {
            var json = JsonNode.Parse(content) as JsonObject;
            var format =
                json?["format_version"] is JsonValue value && value.TryGetValue<int>(out var number) ? number : 0;
            if (format > currentFormat)
            {
                throw new InputException(
                    $"{file}: this {kind} has format {format}, and estpipe {Tool.Version} reads up to format {currentFormat}. Update estpipe, or use another folder."
                );
            }

            if (format > 0 && json.Deserialize(type) is { } stored && isWellFormed(stored))
                return stored;
        }
        catch (Exception error) when (error is JsonException or ArgumentException or InvalidOperationException)
        {
            // Reported below, like any other file that cannot be used.
        }

        throw new DamagedFileException(
            $"{file}: this is not a {kind} of estpipe, or it is damaged. Restore it, or use another folder."
        );
    }

    public static byte[] Write<T>(T value, JsonTypeInfo<T> type)
    {
        using var bytes = new MemoryStream();
        var options = new JsonWriterOptions
        {
            Indented = true,
            NewLine = "\n",
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
        };
        using (var writer = new Utf8JsonWriter(bytes, options))
            JsonSerializer.Serialize(writer, value, type);
        bytes.WriteByte((byte)'\n');
        return bytes.ToArray();
    }
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(Manifest))]
internal sealed partial class StoredTypes : JsonSerializerContext;
