using System.Text;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>A model's file on its own, outside any study.</summary>
internal static class ModelStudy
{
    /// <summary>The study that would lie beside the file and name it. It holds no folder's name, so a run can move.</summary>
    public static Study Of(string model, string? data, IReadOnlyList<string> overrides)
    {
        string Line(string key, string file) =>
            File.Exists(file)
                ? $"{key} = {Quoted(Path.GetFileName(file))}\n"
                : throw new InputException($"{file}: there is no such file. Check the path.");

        var text = $"[{ModelSettings.Section}]\n{Line("file", model)}{(data is null ? "" : Line("datafile", data))}";
        return Study.Parse(Path.ChangeExtension(model, ".toml"), Encoding.UTF8.GetBytes(text), overrides);
    }

    /// <summary>The settings that stand for a command line's options.</summary>
    public static IEnumerable<string> Overrides(ModOptions options)
    {
        if (options.Defines.Count > 0)
            yield return $"model.define=[{string.Join(", ", options.Defines.Select(Quoted))}]";
        if (options.IsFirstOrder)
            yield return "model.order=1";
    }

    /// <summary>The file's model, for work that makes no run.</summary>
    public static StudyModel Load(string model, params IReadOnlyList<string> overrides)
    {
        var study = Of(model, null, overrides);
        return new StudyModel(study, InputFiles.Of(study, null));
    }

    private static string Quoted(string text) =>
        $"\"{System.Text.Json.JsonEncodedText.Encode(text, System.Text.Encodings.Web.JavaScriptEncoder.UnsafeRelaxedJsonEscaping)}\"";
}
