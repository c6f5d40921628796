using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Forecasting;

internal enum InputKind
{
    /// <summary>A variable's value: observed, completed, or held on a path.</summary>
    Value,
    Target,
    Judgment,
    Shock,
}

internal readonly record struct InputKey(InputKind Kind, string Name, string Period);

/// <summary>
/// Every number that a forecast takes in: the data, the completed values and the scenario. While the same ones are
/// present, the mean forecast is linear in them. <paramref name="Origin"/> is the period of the scenario's step 0.
/// </summary>
internal sealed record ForecastInputs(
    StudyModel Model,
    ModelData Data,
    int Origin,
    int Steps,
    ResolvedScenario Scenario,
    ContinuedData Continued
)
{
    public OrderedDictionary<InputKey, double> Values => field ??= Collect();

    public string LastPeriod => Data.Label(Origin + Steps - 1);

    /// <summary>The data, with nothing completed or assumed.</summary>
    public ForecastInputs Bare() =>
        Having(new([], [], [], Array.FindAll(Scenario.Model.Known, value => value.IsData), 0));

    /// <summary>With some completed or held values left to the model.</summary>
    public ForecastInputs Without(Predicate<InputKey> isLeft)
    {
        var own = Map((key, value) => key.Kind == InputKind.Value && isLeft(key) ? double.NaN : value).Scenario;
        return Having(
            new(
                own.Paths,
                own.Impulses,
                own.Adjustments,
                Array.FindAll(own.Known, known => !double.IsNaN(known.Value)),
                own.Announced
            )
        );
    }

    public bool IsData(InputKey key) =>
        key.Kind == InputKind.Value
        && Model.Requests.Observed.IndexOf(key.Name) is >= 0 and var series
        && Data.IndexOf(key.Period) is >= 0 and var period
        && period < Data.Periods
        && double.IsFinite(Data.Observations.Values[period, series]);

    /// <summary>The scenario's key that states an input, such as paths.i; null if it comes from a series.</summary>
    public string? StatedAs(InputKey key) =>
        key.Kind switch
        {
            InputKind.Shock => $"shocks.{key.Name}",
            InputKind.Judgment => $"judgment.{key.Name}",
            InputKind.Target => $"paths.{key.Name}",
            _ => Scenario
                .Paths.Zip(Scenario.Model.Paths)
                .Any(path =>
                    path.First.Name == key.Name
                    && path.First.Values.Length > 0
                    && Data.IndexOf(key.Period) - Origin is >= 0 and var step
                    && double.IsFinite(path.Second.Values[step])
                )
                ? $"paths.{key.Name}"
                : null,
        };

    /// <summary>The data and the scenario, with each number replaced.</summary>
    public (ModelData Data, ModelScenario Scenario) Map(Func<InputKey, double, double> replace)
    {
        double At(InputKind kind, string name, int period, double value) =>
            double.IsNaN(value) ? value : replace(new(kind, name, Data.Label(period)), value);
        ConditioningPath Path(InputKind kind, ConditioningPath path) =>
            new(
                path.Variable,
                [
                    .. path.Values.Select(
                        (value, step) => At(kind, Model.Variables[path.Variable], Origin + step, value)
                    ),
                ],
                path.Shocks,
                path.IsAnticipated
            );

        var values = (double[,])Data.Observations.Values.Clone();
        for (var period = 0; period < Data.Periods; period++)
        {
            foreach (var (series, name) in Model.Requests.Observed.Index())
                values[period, series] = At(InputKind.Value, name, period, values[period, series]);
        }

        var own = Scenario.Model;
        var scenario = new ModelScenario(
            Array.ConvertAll(own.Paths, path => Path(InputKind.Value, path)),
            Array.ConvertAll(own.Impulses, impulse => new Impulse(
                impulse.Shock,
                impulse.Step,
                At(InputKind.Shock, Model.Shocks[impulse.Shock], Origin + impulse.Step, impulse.Size),
                impulse.IsAnticipated
            )),
            Array.ConvertAll(own.Adjustments, change => new Adjustment(
                Path(change.IsAdded ? InputKind.Judgment : InputKind.Target, change.Goal),
                change.Acting,
                change.IsAdded
            )),
            Array.ConvertAll(own.Known, known => new KnownValue(
                known.Observed,
                known.At,
                At(InputKind.Value, Model.Variables[known.Observed], Origin + known.At, known.Value),
                known.IsData,
                known.PastErrors
            )),
            own.Announced
        );
        return (Data.With(values), scenario);
    }

    private ForecastInputs Having(ModelScenario scenario) =>
        new(Model, Data, Origin, Steps, Scenario with { Model = scenario }, Continued);

    private OrderedDictionary<InputKey, double> Collect()
    {
        OrderedDictionary<InputKey, double> all = [];
        Map((key, value) => all[key] = value);
        return all;
    }
}
