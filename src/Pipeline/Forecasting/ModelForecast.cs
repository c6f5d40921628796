using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using Microsoft.FSharp.Core;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>Each variable's path, the moments at each draw that they mix, and what was assumed.</summary>
internal sealed record Prediction(
    ForecastPath[] Paths,
    ForecastMoments[] Draws,
    Fan Fan,
    ResolvedScenario Scenario,
    ContinuedData Continued
);

/// <summary>A model's forecasts, left alone or under a scenario. With what was <paramref name="known"/>, they use unfinished periods too.</summary>
internal sealed class ModelForecast(
    SolvedDraws solved,
    ForecastSettings settings,
    Workers workers,
    Knowledge? known = null
)
{
    private readonly StudyModel model = solved.Model;

    public ForecastFrame Frame { get; } =
        new(solved, settings.Horizon(solved.Model), settings.Leading.Select(name => name.Text()));

    /// <summary>Needed if the settings are in quoted units.</summary>
    public Labels? Labels { get; init; }

    public List<Phrase> Warnings { get; } = [];

    public Prediction Baseline => field ??= Predict(null);

    /// <summary>The step of the period in which policy is being made. It has no data yet.</summary>
    public int Now =>
        Math.Max(Frame.Past, known is null ? 0 : Frame.StepOf(known.Current(solved.Data.First!.Value.Frequency)));

    /// <summary>The step of the policy horizon, if the study has one.</summary>
    public int? Horizon =>
        Now + settings.PolicyHorizon >= Frame.Steps
            ? throw settings.Table!["policy_horizon"]!.Error(
                $"it falls in {Frame.Label(Now + settings.PolicyHorizon!.Value)}, after the forecast's end in {Frame.Label(Frame.Steps - 1)}. Lengthen the horizon, or add newer data."
            )
            : Now + settings.PolicyHorizon;

    private ForecastDraw Central => field ??= Start(solved.Central);

    private ForecastDraw[] Draws =>
        field ??= workers.Map("filtering", solved.All.Length, index => Start(solved.All[index]));

    private SeriesBridge? Bridge => field ??= NewBridge(measuresErrors: true);

    public static double Level(StudyModel model, bool hasDraws) =>
        hasDraws ? model.Requests.Level : model.Requests.ForecastLevel;

    /// <summary>The forecast under a scenario, or with none the baseline.</summary>
    public Prediction Predict(Scenario? stated)
    {
        var (scenario, continued) = Resolve(stated, Bridge);
        var moments = Required(
            scenario,
            stated is null
                ? Fans.forecasts(workers, Draws, scenario.Model)
                : Fans.centred(workers, Draws, Baseline.Fan, Baseline.Scenario.Model.Known, scenario.Model)
        );
        double[] levels = [Level(model, solved.Count > 0), 0.5];
        var fans = Array.ConvertAll(levels, level => Fans.ofForecasts(level, moments));
        var paths = Paths(fans[0].Median, (step, entry) =>
            [.. levels.Zip(fans, (level, fan) => new Band(level, fan.Lower[step, entry], fan.Upper[step, entry]))]
        );
        return new(paths, moments, fans[0], scenario, continued);
    }

    /// <summary>The means at the central point, with no bands.</summary>
    public ForecastPath[] Means(Scenario? stated = null)
    {
        var (scenario, _) = Resolve(stated, NewBridge(measuresErrors: false));
        return Paths(Required(scenario, Central.Forecaster.Means(Central.From, scenario.Model)), (_, _) => []);
    }

    /// <summary>The numbers that the means rest on.</summary>
    public ForecastInputs Inputs(Scenario? stated) => InputsOf(Resolve(stated, NewBridge(measuresErrors: false)));

    public ForecastInputs Inputs(Prediction prediction) => InputsOf((prediction.Scenario, prediction.Continued));

    /// <summary>The shocks that deliver a prediction's scenario at the central point, by step and shock.</summary>
    public double[,] Shocks(Prediction prediction) =>
        Required(prediction.Scenario, Central.Forecaster.Moments(Central.From, prediction.Scenario.Model)).Shocks;

    private ForecastInputs InputsOf((ResolvedScenario Scenario, ContinuedData Continued) own) =>
        new(model, solved.Data, Frame.Origin, Frame.Steps, own.Scenario, own.Continued);

    private SeriesBridge? NewBridge(bool measuresErrors) =>
        known is null
            ? null
            : new(model, solved.Data, known, solved.Data.First!.Value + Frame.Origin + Frame.Steps - 1, Warnings.Add)
            {
                MeasuresErrors = measuresErrors,
            };

    private (ResolvedScenario Scenario, ContinuedData Continued) Resolve(Scenario? stated, SeriesBridge? bridge)
    {
        var implied = stated?.Paths.Where(path => path.Values.Length == 0).ToDictionary(path => path.Name) ?? [];
        var continued = bridge?.Continue(stated?.Series ?? [], implied.Keys) ?? ContinuedData.None;
        var values = continued
            .Values.Where(value => Frame.StepOf(value.Period) >= Frame.StartOf(value.Variable))
            .ToArray();
        KnownValue[] all =
        [
            .. Frame.Data,
            .. from value in values
            where model.Requests.Observed.Contains(value.Variable)
            select new KnownValue(
                model.EntryOf(value.Variable),
                Frame.StepOf(value.Period),
                value.Value,
                isData: false,
                value.PastErrors
            ),
        ];
        if (stated is null)
        {
            return (
                new(new([], [], [], all, Frame.Past), [], known?.Study[Completion.Section] ?? model.Settings.Table),
                continued
            );
        }

        double[] Implied(string name)
        {
            var own = values
                .Where(value => value.Variable == name)
                .ToDictionary(value => Frame.StepOf(value.Period), value => value.Value);
            return own.Count > 0 || bridge?.Completes(name) == true
                ? [.. Enumerable.Range(0, Frame.Steps).Select(step => own.GetValueOrDefault(step, double.NaN))]
                : throw implied[name]
                    .Setting.Error(
                        $"the scenario's series give {name} no value beyond its data. Continue each series of its formula, or state `values`."
                    );
        }

        var resolver = new ScenarioResolver(model.Variables, model.Shocks, Frame.Steps, StepOf, Warnings.Add)
        {
            StartOf = Frame.StartOf,
            Past = Frame.Past,
            Quoted = settings.Units == Units.Quoted ? Labels : null,
            Implied = Implied,
            Known = all,
        };
        return (resolver.Resolve(stated), continued);
    }

    private int StepOf(Setting period) =>
        period.Value switch
        {
            "now" => Now,
            "horizon" => Horizon
                ?? throw period.Error(
                    "the study has no policy horizon. Set forecast.policy_horizon, or name a period."
                ),
            _ => Frame.StepOf(period),
        };

    private T Required<T>(ResolvedScenario scenario, FSharpResult<T, ScenarioFailure> result) =>
        result.IsOk ? result.ResultValue : throw scenario.Refusal(result.ErrorValue, Frame.Label, model.Variables);

    private ForecastDraw Start(SolvedModel draw) =>
        new(draw.Ahead(model.Variables, Frame.Steps), draw.After(Frame.Origin));

    private ForecastPath[] Paths(double[,] values, Func<int, int, Band[]> bands)
    {
        ForecastPath Path(string name, int entry)
        {
            var steps = Enumerable.Range(0, Frame.Steps).Skip(Frame.StartOf(name));
            return new(
                name,
                Units.Model,
                [.. steps.Select(step => new ForecastStep(Frame.Label(step), values[step, entry], bands(step, entry)))]
            );
        }

        return [.. model.Variables.Select(Path)];
    }
}
