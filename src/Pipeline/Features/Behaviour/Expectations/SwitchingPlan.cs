using EstimationPipeline.Agents;
using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>The [expectations] section.</summary>
internal sealed class SwitchingPlan
{
    public static readonly string[] PredictorNames = ["static", "adaptive", "regression"];

    private const string Keys = "inflation regressors start fit agents survey starts trials sweep memory plain network";
    private const int FewestSurveys = 12;

    private readonly Setting section;
    private readonly LinearForm inflation;
    private readonly NamedForm[] regressors;
    private readonly Period? start;
    private readonly int agents;
    private readonly string[] surveyed = [];

    public SwitchingPlan(Study study)
    {
        section = study["expectations"]!.Only(Keys.Split(' '));
        study.Required("variables", "[expectations]");
        var definitions = new Definitions(study);
        var frequency = Sample.Bounds(study.Required("sample", "[expectations]")).First.Frequency;
        inflation = definitions.Expand(section.Required("inflation"));
        regressors = NamedForm.ReadAll(section.Required("regressors").SomeItems(), definitions);
        foreach (var term in regressors.Where(term => term.Form.Terms.Any(part => part.Lagged.Lag == 0)))
            throw section["regressors"]!.Error($"'{term.Name}' is not known when the forecast is made. Give it a lag.");

        start = section["start"]?.Period(frequency);
        UsesPast = section["fit"]?.Choice("past", "whole") != "whole";
        agents = section["agents"]?.Integer(3, 1_000_000) ?? 144;
        Starts = section["starts"]?.Integer(1, 10_000_000) ?? 1000;
        Trials = section["trials"]?.Integer(2, 100_000) ?? 100;
        SweepPoints = section["sweep"]?.Integer(2, 100_000) ?? 101;
        Memory = section["memory"]?.Integer(1, int.MaxValue) ?? 50;
        if (section["survey"]?.Only("mean", "sd") is { } survey)
        {
            string[] series = [.. study.Entries("series").Select(entry => entry.Key)];
            surveyed = [survey.Required("mean").Choice(series), survey.Required("sd").Choice(series)];
        }

        if (section["plain"]?.Only("beta", "costs") is { } plain)
            Models["plain"] = ReadBehaviour(plain, null);
        if (section["network"]?.Only("beta", "costs", "alpha", "social", "radius", "rewiring", "redraw") is { } network)
            Models["network"] = ReadBehaviour(network, ReadSociety(network));
        if (Models.Count == 0)
            throw section.Error("there is no model. Add [expectations.plain] or [expectations.network].");
    }

    public string Inflation => section.Required("inflation").Text();

    public bool UsesPast { get; }

    /// <summary>The calibration's random starts.</summary>
    public int Starts { get; }

    /// <summary>The runs from random initial choices.</summary>
    public int Trials { get; }

    public int SweepPoints { get; }

    /// <summary>The last periods over which an experiment's shares are averaged.</summary>
    public int Memory { get; }

    public OrderedDictionary<string, Switching.Behaviour> Models { get; } = [];

    public IEnumerable<Phrase> Warnings(bool isCalibrated)
    {
        var warnings = MistypedLags.InTerms(section["regressors"]).ToList();

        // A survey that is named but absent has a warning of its own.
        if (section["starts"] is { } starts && section["survey"] is null)
        {
            warnings.Add(
                Words.NoEffect(starts, new("there is no survey to calibrate to", "não há pesquisa para calibrar"))
            );
        }

        if (!isCalibrated && section["network"] is { } network && network["social"]!.Number() == 0)
        {
            var idle = new[] { network["radius"], network["rewiring"], network["redraw"] }.OfType<Setting>();
            warnings.AddRange(
                idle.Select(key =>
                    Words.NoEffect(
                        key,
                        new(
                            "with social = 0 no choice depends on the network",
                            "com social = 0 nenhuma escolha depende da rede"
                        )
                    )
                )
            );
        }

        return warnings;
    }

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
        var (periods, values) = table.Complete([inflation, inflation.Lag(1), .. regressors.Select(term => term.Form)]);
        var (actual, previous, columns) = (values[0], values[1], values[2..]);
        var training = UsesPast ? 2 * regressors.Length + 2 : 0;
        var first = start is { } period ? periods.Count(earlier => earlier < period) : training;
        if (first < training)
        {
            throw section.Error(
                $"too few rows: fitting on past data needs {training} before the start, and there are {first}. Begin the sample earlier, or set fit = \"whole\"."
            );
        }

        if (periods.Length - first < Math.Max(Memory, regressors.Length + 3))
        {
            throw section.Error(
                $"too few rows: {Math.Max(0, periods.Length - first)} periods are simulated, and the memory is {Memory}. Lengthen the sample, or shorten the memory."
            );
        }

        var adaptive = Predictors.adaptive(UsesPast, first, previous, actual);
        var regression = Predictors.regression(UsesPast, first, columns, actual);
        if (!regression.All(double.IsFinite))
            throw section["regressors"]!.Error("these are collinear in the rows that they are fitted on. Drop one.");
        var forecasts = adaptive.Select((value, row) => new[] { previous[first + row], value, regression[row] });
        return (periods[first..], new(agents, [.. forecasts], actual[first..]));
    }

    /// <summary>Null unless the data hold both of its series.</summary>
    public SwitchingCalibration.Survey? Survey(IReadOnlyDictionary<string, Series> all, Period[] periods)
    {
        if (surveyed.Select(all.GetValueOrDefault).ToArray() is not [{ } mean, { } deviation])
            return null;
        double[] Values(Series series) =>
            series.Frequency == periods[0].Frequency && Signal.From(series) is var signal
                ? Array.ConvertAll(periods, period => signal[period].Value)
                : throw section.Error(
                    $"the survey series '{series.Name}' is {series.Frequency.Name()}, and the sample is {periods[0].Frequency.Name()}. Set its frequency, with duplicates = \"last\"."
                );

        var survey = new SwitchingCalibration.Survey(Values(mean), Values(deviation));
        if (survey.Deviation.Any(value => value < 0))
        {
            throw section.Error(
                $"the series '{deviation.Name}' has a negative value, so it is no standard deviation. Check its column."
            );
        }

        return
            survey.Mean.Zip(survey.Deviation).Count(pair => double.IsFinite(pair.First + pair.Second)) >= FewestSurveys
            ? survey
            : throw section.Error(
                $"too few rows: the survey covers fewer than {FewestSurveys} of the periods from {periods[0]} to {periods[^1]}. Change the sample."
            );
    }

    private static Switching.Behaviour ReadBehaviour(Setting setting, Switching.Society? society)
    {
        double[] costs = [.. setting.Required("costs").Items().Select(item => item.Number(-1e9, 1e9))];
        return costs.Length == PredictorNames.Length
            ? new(setting.Required("beta").Number(0, 1e100), costs, society is null ? null : new(society))
            : throw setting["costs"]!.Error(
                "expected three costs, for the static, adaptive and regression predictors."
            );
    }

    private Switching.Society ReadSociety(Setting setting) =>
        new(
            setting["alpha"]?.Number(0, 1e100) ?? 1,
            setting.Required("social").Number(-1e100, 1e100),
            Radius(setting["radius"], agents, 1, setting),
            setting["rewiring"]?.Number(0, 1) ?? 0,
            setting["redraw"]?.Flag() ?? true
        );
}
