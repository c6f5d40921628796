namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>Names the series or the assumption behind an input of a forecast, under any of these <paramref name="scenarios"/>.</summary>
internal sealed class InputSources(ForecastBasis basis, params Scenario?[] scenarios)
{
    private readonly Definitions? definitions = basis.Known is null ? null : new(basis.Study);
    private readonly Continuation[] assumed = [.. scenarios.SelectMany(scenario => scenario?.Series ?? [])];
    private readonly Continuation[] completed = new Completion(basis.Study).Series;

    /// <summary>Sources that act only together share a name.</summary>
    public static string Joined(IEnumerable<string> names) => string.Join(" + ", names.Distinct());

    /// <summary>The series that a variable is made from. In a data file it is its own series.</summary>
    public string[] SeriesBehind(string variable) =>
        definitions is null ? [variable] : [.. definitions.SeriesBehind(basis.Fitted.Model.Settings.InStudy(variable))];

    /// <summary>The scenario's key behind an input, such as series.selic; null if it is data, or completes a period.</summary>
    public string? Assumption(ForecastInputs inputs, InputKey key) =>
        inputs.StatedAs(key)
        ?? (
            // A series that is only held at its last value says less than one with a path.
            Behind(assumed, key).GroupBy(rule => rule.IsPlain).MinBy(rules => rules.Key)
                is { } chosen
            && !inputs.IsData(key)
                ? Joined(chosen.Select(rule => $"series.{rule.Name}"))
                : null
        );

    /// <summary>The surveys that complete an input's period, or else the series that are completed.</summary>
    public string Completion(InputKey key)
    {
        var rules = Behind(completed, key);
        string[][] choices =
        [
            [.. rules.SelectMany(rule => rule.Surveys)],
            [.. rules.Select(rule => rule.Name)],
            SeriesBehind(key.Name),
        ];
        return Joined(choices.FirstOrDefault(names => names.Length > 0, [key.Name]));
    }

    private Continuation[] Behind(Continuation[] rules, InputKey key) =>
        Array.FindAll(rules, rule => SeriesBehind(key.Name).Contains(rule.Name));
}
