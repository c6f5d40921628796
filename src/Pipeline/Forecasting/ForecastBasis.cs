using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>What a forecast rests on. A model that reads a data file has no <paramref name="Known"/> series.</summary>
internal sealed record ForecastBasis(Study Study, ForecastSettings Settings, FittedModel Fitted, Knowledge? Known)
{
    public Labels Labels => ModelNames.Labels(Study, ModelNames.Of(Fitted.Model, Fitted.Data));

    public static ForecastBasis Of(Study study, ForecastSettings settings, FittedModel fitted, RunFiles files) =>
        new(
            study,
            settings,
            fitted,
            fitted.Data.Source is null || fitted.Model.TakesLogs ? null : Knowledge.Of(study, files)
        );

    /// <summary>At the fitted model's point, with no draws.</summary>
    public ModelForecast Forecast(int foresight = 0) =>
        new(new(Fitted with { Draws = [] }, Workers.Serial, foresight: foresight), Settings, Workers.Serial, Known)
        {
            Labels = Settings.Units == Units.Quoted ? Labels : null,
        };
}
