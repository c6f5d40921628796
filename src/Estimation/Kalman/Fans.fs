namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// By period and variable.
type internal Fan = {
    Median: float[,]
    Lower: float[,]
    Upper: float[,]
}

/// The forecaster of one posterior draw, and where its filter ends.
type internal ForecastDraw = {
    Forecaster: Forecaster
    From: ForecastOrigin
}

/// Distributions over posterior draws, each of which gives normal means and deviations by period and variable.
module internal Fans =
    let private at (row: int) (column: int) (tables: float[,][]) =
        tables |> Array.map (fun table -> table[row, column])

    let quantiles (means: float[,][]) (deviations: float[,][]) (probability: float) : float[,] =
        means[0]
        |> Array2D.mapi (fun row column _ ->
            Mixture.quantile (at row column means) (at row column deviations) probability)

    /// The median, and a band that leaves equal tails outside `level`.
    let ofMixture (level: float) (means: float[,][]) (deviations: float[,][]) : Fan = {
        Median = quantiles means deviations 0.5
        Lower = quantiles means deviations (0.5 - level / 2.0)
        Upper = quantiles means deviations (0.5 + level / 2.0)
    }

    /// The lower and upper ends of that band alone, for tables that are large.
    let band (workers: Workers) (level: float) (means: float[,][]) (deviations: float[,][]) : float[,] * float[,] =
        let ends =
            workers.Map("bands", 2, fun side -> quantiles means deviations (0.5 + (float side - 0.5) * level))

        ends[0], ends[1]

    /// For values that the parameters fix, such as responses.
    let ofValues (level: float) (values: float[,][]) : Fan =
        ofMixture level values (Array.create values.Length (Array2D.map (fun _ -> 0.0) values[0]))

    let ofForecasts (level: float) (forecasts: ForecastMoments[]) : Fan =
        ofMixture level (Array.map _.Means forecasts) (Array.map _.Deviations forecasts)

    /// The probabilities that a variable is under `lower` and over `upper` at a step; NaN if its variance is infinite.
    let probabilitiesOutside
        (forecasts: ForecastMoments[])
        (step: int)
        (column: int)
        (lower: float)
        (upper: float)
        : float * float =
        let means = forecasts |> Array.map _.Means |> at step column
        let deviations = forecasts |> Array.map _.Deviations |> at step column

        if Array.contains infinity deviations then
            nan, nan
        else
            Mixture.probabilityBelow means deviations lower, Mixture.probabilityAbove means deviations upper

    /// Each draw's forecast under a scenario, or the first failure.
    let forecasts
        (workers: Workers)
        (draws: ForecastDraw[])
        (scenario: ModelScenario)
        : Result<ForecastMoments[], ScenarioFailure> =
        let forecast (draw: int) =
            draws[draw].Forecaster.Moments(draws[draw].From, scenario)

        let results = workers.Map("forecasts", draws.Length, forecast)

        match results |> Array.tryFind Result.isError with
        | Some(Error failure) -> Error failure
        | _ -> Ok(results |> Array.choose Result.toOption)

    /// The same, shifted so that conditioning on the baseline's medians returns them for all variables.
    /// They would otherwise differ a little, since each draw has its own baseline. With one draw there is no shift.
    /// `known` are the baseline's known values.
    let centred
        (workers: Workers)
        (draws: ForecastDraw[])
        (baseline: Fan, known: KnownValue[])
        (scenario: ModelScenario)
        : Result<ForecastMoments[], ScenarioFailure> =
        let median (variable: int) (step: int) =
            baseline.Median[step, Array.findIndex ((=) variable) draws[0].Forecaster.Wanted]

        let holding (value: int -> int -> float) (path: ConditioningPath) = {
            path with
                Values =
                    path.Values
                    |> Array.mapi (fun step own ->
                        if System.Double.IsNaN own then
                            nan
                        else
                            value path.Variable step)
        }

        let unadjusted (adjustment: Adjustment) = {
            adjustment with
                Goal = holding (if adjustment.IsAdded then (fun _ _ -> 0.0) else median) adjustment.Goal
        }

        let asInBaseline (own: KnownValue) =
            known
            |> Array.tryFind (fun other -> other.Observed = own.Observed && other.At = own.At)
            |> Option.defaultValue {
                own with
                    Value = median own.Observed own.At
            }

        let neutral = {
            scenario with
                Paths = Array.map (holding median) scenario.Paths
                Impulses = [||]
                Adjustments = Array.map unadjusted scenario.Adjustments
                Known = Array.map asInBaseline scenario.Known
        }

        match forecasts workers draws scenario with
        | Ok stated when draws.Length > 1 ->
            // Deviations do not depend on the values held.
            let meansOf (draw: ForecastDraw) (forecast: ForecastMoments) =
                draw.Forecaster.Means(draw.From, neutral) |> Result.defaultValue forecast.Means

            let medians =
                quantiles (Array.map2 meansOf draws stated) (Array.map _.Deviations stated) 0.5

            let shift =
                Dense.add baseline.Median (Dense.scale -1.0 medians)
                |> Array2D.map (fun entry -> if System.Double.IsNaN entry then 0.0 else entry)

            let shifted (forecast: ForecastMoments) = {
                forecast with
                    Means = Dense.add forecast.Means shift
            }

            Ok(Array.map shifted stated)
        | result -> result
