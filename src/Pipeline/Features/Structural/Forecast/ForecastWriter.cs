using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Turns the forecasts that a plan asks for into the stage's files.</summary>
internal sealed class ForecastWriter(Study study, ForecastPlan plan, FittedModel fitted, StageContext context)
{
    private readonly StudyModel model = fitted.Model;
    private readonly ModelData data = fitted.Data;
    private readonly Units units = plan.Settings.Units;
    private readonly List<PathRow> paths = [];
    private readonly List<ChanceRow> chances = [];
    private readonly List<DeliveryRow> shocks = [];

    private Labels Labels => field ??= ModelNames.Labels(study, ModelNames.Of(model, data));

    private bool Converts => model.Variables.Any(name => Labels[name].Scale != Scale.None);

    public void Write()
    {
        if (units == Units.Quoted && !Converts)
        {
            throw plan.Settings.Table!["units"]!.Error(
                "this has no effect, since every variable is already as it is quoted. Remove it, or give one a scale in [labels]."
            );
        }

        var isAsked = plan.Settings.Horizon(model) > 0;
        if (!isAsked && plan.Completes)
            throw study[Completion.Section]!.Error("this has no effect, since nothing is forecast. Add [forecast].");
        context.Write(
            Bands,
            [new BandsRow(ModelForecast.Level(model, fitted.Draws.Count > 0), isAsked ? Forecast() : 0)]
        );
        context.Write(Paths, paths);
        context.Write(Chances, chances);
        context.Write(Shocks, shocks);
    }

    /// <summary>Returns the number of posterior draws used.</summary>
    private int Forecast()
    {
        var solved = new SolvedDraws(fitted, context.Workers, plan.Draws, plan.Settings.Foresight(model, data));
        var basis = ForecastBasis.Of(study, plan.Settings, fitted, context.Files);
        var forecast = new ModelForecast(solved, plan.Settings, context.Workers, basis.Known) { Labels = Labels };
        OrderedDictionary<string, Prediction> all = new() { [Scenario.Baseline] = forecast.Baseline };
        foreach (var stated in plan.Settings.Scenarios)
            all[stated.Name] = forecast.Predict(stated);
        AddOpenYear(solved, forecast.Frame);
        string[] leading =
        [
            .. plan.Settings.Leading.Count > 0
                ? plan.Settings.Leading.Select(name => name.Text())
                : model.Requests.Listed.Union(model.Requests.Observed),
        ];
        foreach (var (name, prediction) in all)
        {
            var ordered = prediction.Paths.OrderBy(path => (uint)Array.IndexOf(leading, path.Variable));
            paths.AddRange(ordered.SelectMany(path => PathRow.Of(name, path.In(units, Labels))));
            foreach (var (period, step) in plan.Band?.YearEnds(data, forecast.Frame) ?? [])
                AddChance(name, period, prediction.Draws, step);
            if (name != Scenario.Baseline)
                AddShocks(name, forecast, prediction, solved.Central.Space);
        }

        var tabled = plan.Tabled.Count > 0 ? plan.Tabled.Select(name => name.Text()).Distinct() : leading.Take(3);
        new RoundWriter(plan, model, forecast, Labels, basis.Known).Write(all, [.. tabled], context);
        if (plan.Decomposed.Length > 0)
            Decompose(new(basis, solved.Central, new(study), Labels), forecast, all);
        if (plan.Varied.Length > 0)
        {
            Weigh(
                basis,
                forecast.Inputs(all[plan.Lead]),
                tabled.Select(name => all[plan.Lead].Paths[model.EntryOf(name)])
            );
        }

        context.Warn([.. solved.Warnings, .. forecast.Warnings, .. UnitWarnings(solved.Central)]);
        return solved.Count;
    }

    private void Decompose(
        ForecastDecomposition decomposition,
        ModelForecast forecast,
        OrderedDictionary<string, Prediction> all
    ) =>
        context.Write(
            Parts,
            from scenario in all
            from own in plan.Decomposed
            from row in decomposition.Of(
                plan[scenario.Key],
                forecast.Inputs(scenario.Value),
                scenario.Value.Paths[model.EntryOf(own.Variable.Text())],
                own.Target
            )
            select row
        );

    private void Weigh(ForecastBasis basis, ForecastInputs inputs, IEnumerable<ForecastPath> shown)
    {
        var weights = new WhatIfWeights(
            basis,
            inputs,
            [.. shown.SelectMany(path => path.Steps, (path, step) => new ForecastCell(path.Variable, step.Period))],
            Labels
        );
        context.Write(
            Weights,
            plan.Varied.SelectMany(name =>
                weights.Of(name.Text()).ToArray() is [_, ..] rows
                    ? rows
                    : throw name.Error(
                        $"the scenario {plan.Lead} gives '{name.Text()}' no value beyond its data, so there is nothing to vary."
                    )
            )
        );
    }

    private void AddShocks(string name, ModelForecast forecast, Prediction prediction, StateSpaceModel space)
    {
        var (scenario, sizes) = (prediction.Scenario.Model, forecast.Shocks(prediction));
        shocks.AddRange(
            from shock in scenario
                .Paths.Concat(scenario.Adjustments.Select(own => own.Goal))
                .SelectMany(path => path.Shocks)
                .Distinct()
            from step in Enumerable.Range(0, forecast.Frame.Steps)
            let size = sizes[step, shock]
            where size != 0
            select new DeliveryRow(
                name,
                model.Shocks[shock],
                forecast.Frame.Label(step),
                size,
                size / Math.Sqrt(space.ShockCovariance[shock, shock])
            )
        );
    }

    private void AddChance(string scenario, Period period, ForecastMoments[] draws, int row)
    {
        var name = plan.Band!.Variable;
        chances.Add(plan.Band.Chance(scenario, period, draws, (row, model.EntryOf(name)), Labels[name], context.Files));
    }

    /// <summary>The sample may end with a year whose outcome is never observed exactly.</summary>
    private void AddOpenYear(SolvedDraws solved, ForecastFrame frame)
    {
        if (
            plan.Band is not { } band
            || frame.StartOf(band.Variable) < frame.Past
            || data.Sample?.Last is not { IsYearEnd: true } period
            || solved.Central.Smoothed.Deviations[data.Periods - 1, model.EntryOf(band.Variable)] == 0
        )
        {
            return;
        }

        var all = context.Workers.Map("smoothing", solved.All.Length, index => solved.All[index].Smoothed);
        AddChance(
            Scenario.Baseline,
            period,
            [.. all.Select(own => new ForecastMoments(own.Variables, own.Deviations, own.Shocks))],
            data.Periods - 1
        );
    }

    /// <summary>For a band or a path that seems to be in other units than the section's.</summary>
    private IEnumerable<Phrase> UnitWarnings(SolvedModel central)
    {
        ObservedRange Past(string name)
        {
            var past = Enumerable
                .Range(0, data.Periods)
                .Select(period => central.Smoothed.Variables[period, model.EntryOf(name)]);
            return new(past.Select(value => Labels[name].Convert(value, Units.Model, units)));
        }

        var hint =
            units == Units.Model && Converts
                ? new Phrase(
                    " Or add units = \"quoted\" to [forecast].",
                    " Ou inclua units = \"quoted\" em [forecast]."
                )
                : "";
        return chances
            .Take(1)
            .SelectMany(row => Past(row.Variable).OfBand(Labels[row.Variable].Name, row.Floor, row.Ceiling))
            .Concat(plan.Settings.Scenarios.SelectMany(scenario => scenario.UnitWarnings(Labels, Past)))
            .Select(warning => warning + hint);
    }
}
