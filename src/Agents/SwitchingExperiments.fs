/// Runs of the switching model with one thing changed: the start, the costs or a parameter.
module internal EstimationPipeline.Agents.SwitchingExperiments

open EstimationPipeline.Numerics
open EstimationPipeline.Agents.Switching

/// An experiment's name, the value that it tries, and its run.
type Trial = string * float * System.Func<History>

/// Choices whose shares are uniform on the simplex.
let private randomStart (random: RandomStream) (world: World) (predictors: int) =
    let cuts = Array.init (predictors - 1) (fun _ -> random.Uniform())

    Array.init world.Agents (fun _ -> random.Uniform())
    |> Array.map (fun draw -> cuts |> Array.sumBy (fun cut -> if draw > cut then 1 else 0))

/// Each sweep has `points` values. All but the random starts share their random numbers with the baseline.
let all
    (random: RandomStream)
    (world: World)
    (own: Behaviour)
    (predictors: string[])
    (starts: int)
    (points: int)
    : Trial[] =
    let from start stream behaviour =
        System.Func<_>(fun () -> simulate stream world behaviour start)

    let under = from (equalStart world) random

    let sweep top =
        Array.init points (fun step -> top * float step / float (points - 1))

    [|
        "baseline", 0.0, under own
        "zero_costs",
        0.0,
        under {
            own with
                Costs = Array.zeroCreate predictors.Length
        }
        for choice, name in Array.indexed predictors do
            "all_" + name, 0.0, from (Array.create world.Agents choice) random own
        for trial in 1..starts do
            let stream = random.Child("starts").Child trial
            "random_start", float trial, from (randomStart stream world predictors.Length) stream own
        for beta in sweep 20.0 do
            "beta", beta, under { own with Intensity = beta }
        for society in Option.toList own.Society do
            let among changed =
                under { own with Society = Some changed }

            for ratio in sweep 10.0 do
                let weight = ratio * abs society.SocialWeight
                "alpha_over_social", ratio, among { society with PrivateWeight = weight }

            for rewiring in sweep 1.0 do
                "rewiring", rewiring, among { society with Rewiring = rewiring }

            for radius in 1 .. min points ((world.Agents - 1) / 2) do
                "radius", float radius, among { society with Radius = radius }
    |]
