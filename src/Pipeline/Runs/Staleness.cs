namespace EstimationPipeline.Pipeline.Runs;

internal static class Staleness
{
    /// <summary>Why a recorded stage must run again; null if it need not. Contents decide, never timestamps.</summary>
    public static string? Reason(StageRecord? record, string folder, Study study, Func<string, string?> hashOfInput)
    {
        if (record is null)
            return "first run";
        if (record.ToolBuild != Tool.Build)
            return "estpipe changed";

        var settings = record
            .Settings.Where(pair => pair.Value?.ToJsonString() != study[pair.Key]?.ToJson().ToJsonString())
            .Select(pair => pair.Key)
            .ToArray();
        if (settings.Length > 0)
            return $"setting changed: {string.Join(", ", settings)}";

        var inputs = record.Inputs.Keys.Where(input => record.Inputs[input] != hashOfInput(input)).ToArray();
        if (inputs.Length > 0)
            return $"input changed: {inputs[0]}{(inputs.Length > 1 ? $" and {inputs.Length - 1} more" : "")}";

        var edited = record.Outputs.FirstOrDefault(pair =>
            pair.Value != Manifest.HashOf(Path.Combine(folder, pair.Key))
        );
        return edited.Key is null ? null : $"output missing or edited: {edited.Key}";
    }
}
