namespace EstimationPipeline.Pipeline.Models;

/// <summary>A shock's deviation over some periods, or the factor on it.</summary>
internal sealed record DatedVariance(Setting Shock, Setting Span, double Size, bool IsScale);

/// <summary>The [model] section, with all that can be checked without the model's file.</summary>
internal sealed class ModelSettings
{
    public const string Section = "model";

    private static readonly string[] Starts = ["stationary", "wide", "diffuse"];

    private static readonly string[] Keys =
        "file datafile observed sample start presample draws chains drop define order estimate estimates parameters priors variances".Split(
            ' '
        );

    public ModelSettings(Study study)
    {
        Table = study.Required(Section, "this stage").Only(Keys);
        InputFiles.KeyOf(InputFiles.BesideStudy, File);
        ObservesStudy = Table["datafile"] is null && study["variables"] is not null;
        if ((Table["observed"] ?? Table["sample"] ?? Table["variances"]) is { } dependent)
            RequireStudyData(dependent);
        if (Table["sample"] is { } sample)
            Sample.Bounds(sample);
        foreach (var (_, entry) in Entries("observed"))
            new Definitions(study).Known(entry.Text(), entry);
        Held = [.. Entries("parameters").Select(entry => (entry.Key, entry.Value, entry.Value.Number()))];
        Priors = [.. Entries("priors").Select(entry => (entry.Key, entry.Value, entry.Value.Text()))];
        Macros = Table["define"] is { IsTable: false } texts
            ? [.. texts.Items().Select(item => item.Text())]
            : [.. Entries("define").Select(entry => $"{entry.Key}={Macro(entry.Value)}")];
        Variances = [.. (Table["variances"]?.Items() ?? []).SelectMany(ReadVariances)];
        IsFirstOrder = Table["order"]?.Integer(1, 1) is not null;
        (Draws, Chains) = (Table["draws"]?.Integer(0, int.MaxValue), Table["chains"]?.Integer(1, 256));
        (Drop, Presample) = (Table["drop"]?.Number(0, 0.99), Table["presample"]?.Integer(0, int.MaxValue));
        Start = Table["start"] is { } start ? 1 + Array.IndexOf(Starts, start.Choice(Starts)) : null;
    }

    public Setting Table { get; }

    public Setting File => Table.Required("file");

    /// <summary>False if the data come from a file of their own.</summary>
    public bool ObservesStudy { get; }

    /// <summary>Each as NAME=VALUE.</summary>
    public string[] Macros { get; }

    public (string Name, Setting Entry, double Value)[] Held { get; }

    public (string Name, Setting Entry, string Text)[] Priors { get; }

    public DatedVariance[] Variances { get; }

    public bool IsFirstOrder { get; }

    public int? Draws { get; }

    public int? Chains { get; }

    public double? Drop { get; }

    public int? Presample { get; }

    /// <summary>As Dynare's lik_init.</summary>
    public int? Start { get; }

    /// <summary>The folder of an earlier run, whose estimate is taken in place of a new one.</summary>
    public static Setting? Reused(Study study) => study[Section] is { IsTable: true } table ? table["estimates"] : null;

    public IEnumerable<KeyValuePair<string, Setting>> Entries(string key) => Table[key]?.Entries ?? [];

    /// <summary>The name that one of the model's variables has in the study.</summary>
    public string InStudy(string variable) => Table["observed"]?[variable]?.Text() ?? variable;

    /// <summary>The study's variable that each of these observes; none if the data come from a file.</summary>
    public IEnumerable<string> VariablesBehind(IEnumerable<string> observed) =>
        ObservesStudy ? observed.Select(InStudy) : [];

    public void RequireStudyData(Setting setting)
    {
        if (!ObservesStudy)
            throw setting.Error("this needs the model to observe the study's [variables], and not a datafile.");
    }

    private static IEnumerable<DatedVariance> ReadVariances(Setting entry)
    {
        var shock = entry.Only("shock", "periods", "value", "scale").Required("shock");
        if (entry["value"] is null == entry["scale"] is null)
            throw entry.Error($"give '{shock.Text()}' either a value or a scale.");
        foreach (var periods in entry.Required("periods").SomeItems())
        {
            var span = periods.Text().Contains(':', StringComparison.Ordinal)
                ? periods
                : periods.With($"{periods.Text()}:{periods.Text()}");
            Sample.Bounds(span);
            yield return new(shock, span, (entry["value"] ?? entry["scale"])!.Number(0), entry["scale"] is not null);
        }
    }

    private static string Macro(Setting value) =>
        value.IsList ? $"[{string.Join(", ", value.Items().Select(Macro))}]"
        : value.Value is bool flag ? (flag ? "true" : "false")
        : value.Value is string text ? $"\"{text}\""
        : Sheet.Format(value.Number());
}
