namespace EstimationPipeline.Pipeline.Models;

/// <summary>A model's variables and shocks as a run records them, for the chapters that name and draw them.</summary>
internal static class ModelNames
{
    public static readonly StageFile<NameRow> File = new("smooth/names.csv");

    internal enum Role
    {
        Observed,
        Unobserved,
        Shock,
    }

    /// <summary>
    /// <paramref name="Shown"/> is a variable's place among those that the report shows. It is in the units of
    /// <paramref name="StudyVariable"/>, unless that is empty.
    /// </summary>
    internal sealed record NameRow(string Name, string LongName, Role Role, int? Shown, string StudyVariable);

    public static IEnumerable<NameRow> Of(StudyModel model, ModelData data, params string[] shown) =>
        model
            .Spec.Variables.Select(item => new NameRow(
                item.Name,
                item.LongName,
                model.Requests.Observed.Contains(item.Name) ? Role.Observed : Role.Unobserved,
                Array.IndexOf(shown, item.Name) is >= 0 and var place ? place + 1 : null,
                model.Settings.InStudy(item.Name) is var own
                && !model.TakesLogs
                && data.Source?.Columns.ContainsKey(own) == true
                    ? own
                    : ""
            ))
            .Concat(model.Spec.Shocks.Select(item => new NameRow(item.Name, item.LongName, Role.Shock, null, "")));

    public static Labels Labels(Study study, IEnumerable<NameRow> names) =>
        new Labels(study).WithModel(names.Select(row => (row.Name, row.LongName, row.StudyVariable)));

    public static Labels Labels(Study study, RunFiles files) => Labels(study, files.Read(File));

    public static string[] Shown(RunFiles files) =>
        [.. files.Read(File).Where(row => row.Shown is not null).OrderBy(row => row.Shown).Select(row => row.Name)];

    public static bool IsObserved(RunFiles files, string name) =>
        files.Read(File).Exists(row => row.Name == name && row.Role == Role.Observed);

    public static Timeline Timeline(RunFiles files) =>
        Chapters.Timeline.StartingIn(files.Read(PosteriorFiles.Data)[0].Period);
}
