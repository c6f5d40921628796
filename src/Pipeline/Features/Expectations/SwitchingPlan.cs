using EstimationPipeline.Agents;
using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>The [expectations] section.</summary>
internal sealed class SwitchingPlan
{
    public static readonly string[] PredictorNames = ["static", "adaptive", "regression"];

    private readonly LinearForm inflation;
    private readonly NamedForm[] regressors;
    private readonly Period? start;

    public SwitchingPlan(Study study)
    {
        Section = study["expectations"]!.Only(
            "inflation",
            "regressors",
            "start",
            "fit",
            "agents",
            "survey",
            "starts",
            "trials",
            "sweep",
            "memory",
            "plain",
            "network"
        );
        study.Required("variables", "[expectations]");
        var (definitions, frequency) = (
            new Definitions(study),
            Sample.Bounds(study.Required("sample", "[expectations]")).First.Frequency
        );
        inflation = definitions.Expand(Section.Required("inflation"));
        regressors = NamedForm.ReadAll(Section.Required("regressors").SomeItems(), definitions);
        if (regressors.FirstOrDefault(term => term.Form.Terms.Any(part => part.Lagged.Lag == 0)) is { } unknown)
        {
            throw Section
                .Required("regressors")
                .Error($"'{unknown.Name}' is not known when the forecast is made. Give it a lag.");
        }

        start = Section["start"]?.Period(frequency);
        UsesPast = Section["fit"]?.Choice("past", "whole") != "whole";
        Agents = Section["agents"]?.Integer(3, 1_000_000) ?? 144;
        (Starts, Trials) = (
            Section["starts"]?.Integer(1, 10_000_000) ?? 1000,
            Section["trials"]?.Integer(2, 100_000) ?? 100
        );
        (SweepPoints, Memory) = (
            Section["sweep"]?.Integer(2, 100_000) ?? 101,
            Section["memory"]?.Integer(1, int.MaxValue) ?? 50
        );
        SurveySeries = Section["survey"]?.Only("mean", "sd") is { } survey
            ?
            [
                .. new[] { "mean", "sd" }.Select(key =>
                    survey.Required(key).Choice([.. study.Entries("series").Select(entry => entry.Key)])
                ),
            ]
            : [];
        foreach (var name in new[] { "plain", "network" }.Where(name => Section[name] is not null))
            Models[name] = ReadBehaviour(Section.Required(name), name == "network");
        if (Models.Count == 0)
            throw Section.Error("there is no model. Add [expectations.plain] or [expectations.network].");
    }

    public Setting Section { get; }

    public bool UsesPast { get; }

    public int Agents { get; }

    /// <summary>The calibration's random starts.</summary>
    public int Starts { get; }

    /// <summary>The runs from random initial choices.</summary>
    public int Trials { get; }

    public int SweepPoints { get; }

    /// <summary>The last periods over which an experiment's shares are averaged.</summary>
    public int Memory { get; }

    /// <summary>The series of the survey's mean and standard deviation, or none.</summary>
    public string[] SurveySeries { get; }

    public OrderedDictionary<string, Switching.Behaviour> Models { get; } = [];

    public static int Radius(Setting? setting, int agents, int usual, Setting parent)
    {
        var radius = setting?.Integer(1, int.MaxValue / 2) ?? usual;
        return 2 * radius < agents && (long)radius * agents <= 100_000_000
            ? radius
            : throw (setting ?? parent).Error(
                $"a radius of {radius} reaches half of a ring of {agents} agents, or makes too many links. Use at most {Math.Min((agents - 1) / 2, 100_000_000 / agents)}."
            );
    }

    /// <summary>The simulated periods, with each predictor's forecast for them.</summary>
    public (Period[] Periods, Switching.World World) World(VariableTable table)
    {
        var data = regressors
            .Select(term => term.Form)
            .Prepend(inflation.Lag(1))
            .Prepend(inflation)
            .Select(table.Evaluate)
            .ToArray();
        var rows = table.CompleteRows(data);
        var columns = data.Select(column => rows.Select(row => column[row]).ToArray()).ToArray();
        var training = UsesPast ? 2 * regressors.Length + 2 : 0;
        var first = start is { } period ? rows.Count(row => table.Sample.First + row < period) : training;
        if (first < training)
        {
            throw Section.Error(
                $"too few rows: fitting on past data needs {training} before the start, and there are {first}. Begin the sample earlier, or set fit = \"whole\"."
            );
        }

        if (rows.Length - first < Math.Max(Memory, regressors.Length + 3))
        {
            throw Section.Error(
                $"too few rows: {Math.Max(0, rows.Length - first)} periods are simulated, and the memory is {Memory}. Lengthen the sample, or shorten the memory."
            );
        }

        var (actual, previous) = (columns[0], columns[1]);
        var (adaptive, regression) = (
            Predictors.adaptive(UsesPast, first, previous, actual),
            Predictors.regression(UsesPast, first, columns[2..], actual)
        );
        return regression.All(double.IsFinite)
            ? (
                [.. rows[first..].Select(row => table.Sample.First + row)],
                new Switching.World(
                    Agents,
                    [.. adaptive.Select((value, row) => new[] { previous[first + row], value, regression[row] })],
                    actual[first..]
                )
            )
            : throw Section
                .Required("regressors")
                .Error("these are collinear in the rows that they are fitted on. Drop one.");
    }

    private Switching.Behaviour ReadBehaviour(Setting setting, bool hasNetwork)
    {
        setting.Only([
            "beta",
            "costs",
            .. hasNetwork ? ["alpha", "social", "radius", "rewiring", "redraw"] : Array.Empty<string>(),
        ]);
        double[] costs = [.. setting.Required("costs").Items().Select(item => item.Number(-1e9, 1e9))];
        if (costs.Length != PredictorNames.Length)
        {
            throw setting
                .Required("costs")
                .Error(
                    $"expected three costs, for the {Phrase.List(PredictorNames.Select(name => (Phrase)name))} predictors."
                );
        }

        return new Switching.Behaviour(
            setting.Required("beta").Number(0, 1e100),
            costs,
            !hasNetwork
                ? null
                : new(
                    new Switching.Society(
                        setting["alpha"]?.Number(0, 1e100) ?? 1,
                        setting.Required("social").Number(-1e100, 1e100),
                        Radius(setting["radius"], Agents, 1, setting),
                        setting["rewiring"]?.Number(0, 1) ?? 0,
                        setting["redraw"]?.Flag() ?? true
                    )
                )
        );
    }
}
