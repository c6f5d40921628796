namespace EstimationPipeline.Pipeline.Models;

/// <summary>The [model] section. Whatever it sets replaces what the model's file says.</summary>
internal sealed class ModelSettings
{
    public const string Section = "model";

    private static readonly string[] Starts = ["stationary", "wide", "diffuse"];

    /// <summary>Checks all that can be checked without the file.</summary>
    public ModelSettings(Study study)
    {
        Table = study
            .Required(Section, "this stage")
            .Only(
                "file",
                "datafile",
                "observed",
                "sample",
                "start",
                "presample",
                "draws",
                "chains",
                "drop",
                "define",
                "order",
                "parameters",
                "priors",
                "variances"
            );
        InputFiles.KeyOf(InputFiles.BesideStudy, File);
        ObservesStudy = Table["datafile"] is null && study["variables"] is not null;
        if (!ObservesStudy && (Table["observed"] ?? Table["sample"] ?? Table["variances"]) is { } idle)
            throw idle.Error("this needs the model to observe the study's [variables], and not a datafile.");
        if (Table["sample"] is { } sample)
            Sample.Bounds(sample);
        foreach (var (_, entry) in Entries("observed"))
            new Definitions(study).Known(entry.Text(), entry);
        _ = (
            Entries("parameters").Sum(entry => entry.Value.Number()),
            Entries("priors").Sum(entry => entry.Value.Text().Length)
        );
        _ = (Definitions, Variances.Count(), Table["order"]?.Integer(1, 1));
        Override(new EstimationSpec());
    }

    public Setting Table { get; }

    public Setting File => Table.Required("file");

    /// <summary>False if the data come from a file of their own.</summary>
    public bool ObservesStudy { get; }

    /// <summary>Macro definitions as NAME=VALUE, from a table of values or from a list of such texts.</summary>
    public string[] Definitions =>
        Table["define"] is { IsTable: false } texts
            ? [.. texts.Items().Select(item => item.Text())]
            : [.. Entries("define").Select(entry => $"{entry.Key}={Macro(entry.Value)}")];

    /// <summary>Each dated run of a shock's deviation, or of the factor on it.</summary>
    public IEnumerable<(Setting Entry, Setting Span, double Size)> Variances =>
        from entry in Table["variances"]?.Items() ?? []
        let shock = entry.Only("shock", "periods", "value", "scale").Required("shock").Text()
        let size = (entry["value"], entry["scale"]) switch
        {
            ({ } value, null) => value.Number(0),
            (null, { } scale) => scale.Number(0),
            _ => throw entry.Error($"give '{shock}' either a value or a scale."),
        }
        from periods in entry.Required("periods").SomeItems()
        let span = periods.Text().Contains(':', StringComparison.Ordinal)
            ? periods
            : periods.With($"{periods.Text()}:{periods.Text()}")
        let bounds = Sample.Bounds(span)
        select (entry, span, size);

    public IEnumerable<KeyValuePair<string, Setting>> Entries(string key) => Table[key]?.Entries ?? [];

    /// <summary>The study's variable that each of these observes; none if the data come from a file.</summary>
    public IEnumerable<string> VariablesBehind(IEnumerable<string> observed) =>
        ObservesStudy ? observed.Select(name => Table["observed"]?[name]?.Text() ?? name) : [];

    /// <summary>Applies the section to a file that was just read, and returns the values of the parameters that it holds.</summary>
    public Dictionary<string, double> Apply(ModelSpec spec)
    {
        var (estimation, held) = (spec.Estimation, new Dictionary<string, double>());
        Override(estimation);
        foreach (var (name, entry) in Entries("priors"))
        {
            var line = entry.Explaining(() =>
                EstimatedParameters.Read(Named(name, spec), Lexer.Formula(entry.Text()), spec, entry.Error)
            );
            var place = estimation.Parameters.FindIndex(other => other.Means(line.Free));
            estimation.Parameters.RemoveAll(other => other.Means(line.Free));
            estimation.Parameters.Insert(place < 0 ? estimation.Parameters.Count : place, line);
        }

        foreach (var (name, entry) in Entries("parameters"))
        {
            var free = entry.Explaining(() => Named(name, spec));
            estimation.Parameters.RemoveAll(line => line.Means(free));
            if (free.Kind == AssignmentKind.Parameter)
                held[name] = entry.Number();
            else
                Hold(spec, free, entry);
        }

        if (!estimation.Estimates && (Table["priors"] ?? Table["chains"] ?? Table["drop"]) is { } idle)
        {
            throw idle.Error(
                $"{spec.File} only smooths a calibrated model. Give it an estimation command, or remove this."
            );
        }

        return held;
    }

    private static FreeParameter Named(string name, ModelSpec spec) =>
        new TokenReader(Lexer.Formula(name)) is var tokens
        && EstimatedParameters.Name(tokens, spec) is var free
        && tokens.IsAtEnd
            ? free
            : throw new ExpressionException("expected a parameter, \"stderr(e)\" or \"corr(e,u)\".");

    /// <summary>A deviation is set before the file's correlations, which then use it.</summary>
    private static void Hold(ModelSpec spec, FreeParameter free, Setting entry)
    {
        var isDeviation = free.OtherName is null;
        var value = new NumberLiteral(isDeviation ? entry.Number(0) : entry.Number(-1, 1));
        if (isDeviation)
        {
            spec.Assignments.RemoveAll(item =>
                item.Kind is AssignmentKind.StandardError or AssignmentKind.Covariance
                && item.Name == free.Name
                && item.OtherName == free.Name
            );
        }

        spec.Assignments.Insert(
            isDeviation ? 0 : spec.Assignments.Count,
            new Assignment(new SourcePosition(spec.File, 1), free.Kind, free.Name, free.OtherName ?? free.Name, value)
        );
    }

    private static string Macro(Setting value) =>
        value.IsList ? $"[{string.Join(", ", value.Items().Select(Macro))}]"
        : value.Value is bool flag ? (flag ? "true" : "false")
        : value.Value is string text ? $"\"{text}\""
        : Sheet.Format(value.Number());

    private void Override(EstimationSpec estimation)
    {
        estimation.Draws = Table["draws"]?.Integer(0, int.MaxValue) ?? estimation.Draws;
        estimation.Chains = Table["chains"]?.Integer(1, 256) ?? estimation.Chains;
        estimation.Drop = Table["drop"]?.Number(0, 0.99) ?? estimation.Drop;
        estimation.Presample = Table["presample"]?.Integer(0, int.MaxValue) ?? estimation.Presample;
        if (Table["start"] is { } start)
            estimation.Start = 1 + Array.IndexOf(Starts, start.Choice(Starts));
    }
}
