using System.Text.Json.Serialization;

namespace EstimationPipeline.Pipeline.Runs;

internal sealed record StoredReply(
    string Source,
    string File,
    string Address,
    int Status,
    DateTimeOffset Time,
    string Sha256
);

/// <summary>vintage.json: the file that holds each source's series, and where and when each raw reply was had.</summary>
internal sealed record VintageIndex(
    int FormatVersion,
    string ToolVersion,
    Dictionary<string, string> Series,
    StoredReply[] Replies
)
{
    public const int CurrentFormat = 1;
    public const string FileName = "vintage.json";
    public const string Key = InputFiles.Data + FileName;

    public static VintageIndex Read(byte[] content) =>
        StoredJson.Read(content, FileName, "vintage", CurrentFormat, VintageTypes.Default.VintageIndex, index =>
            index.Series.Values.All(file => file is not null)
        );

    public byte[] ToBytes() => StoredJson.Write(this, VintageTypes.Default.VintageIndex);
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true
)]
[JsonSerializable(typeof(VintageIndex))]
internal sealed partial class VintageTypes : JsonSerializerContext;
