namespace EstimationPipeline.Estimation

open EstimationPipeline.Numerics

/// What shocks do to a forecast. An effect is a vector that holds, step after step, a change in each entry `wanted` of y.
/// `news[k]` is the impact on y of learning of shocks k periods ahead.
[<Sealed>]
type internal ShockEffects(space: StateSpaceModel, news: float[,][], wanted: int[], steps: int) =
    let width, shocks = wanted.Length, StateSpaceModel.shockCount space

    let effectOf (input: int -> int -> float) =
        let path = Decomposition.propagate space steps input
        Array.init (steps * width) (fun place -> path[place / width, wanted[place % width]])

    let ofImpact (impact: float[]) =
        effectOf (fun step entry -> if step = 0 then impact[entry] else 0.0)

    let delayed (step: int) (effect: float[]) =
        Array.append (Array.zeroCreate (step * width)) (Array.take (effect.Length - step * width) effect)

    let unanticipated =
        Array.init shocks (fun shock -> lazy (ofImpact space.Impact[*, shock]))

    let orthogonalised =
        lazy
            (let factor =
                Dense.cholesky space.ShockCovariance
                |> Option.defaultValue (Array2D.create shocks shocks nan)

             Array.init shocks (fun shock -> ofImpact (Dense.apply space.Impact factor[*, shock])))

    member _.Space: StateSpaceModel = space
    member _.Steps: int = steps
    member _.Length: int = steps * width

    /// Where a variable's value at a step lies in an effect.
    member _.Place(variable: int, step: int) : int =
        step * width + Array.findIndex ((=) variable) wanted

    member _.OfImpact(impact: float[]) : float[] = ofImpact impact

    member _.Delayed(step: int, effect: float[]) : float[] = delayed step effect

    /// Of a unit shock at a step: a surprise, or one that is known from the step `announced`.
    member _.OfShock(shock: int, step: int, announced: int option) : float[] =
        match announced with
        | Some first when first <= step ->
            effectOf (fun now entry ->
                if first <= now && now <= step then
                    news[step - now][entry, shock]
                else
                    0.0)
        | _ -> delayed step unanticipated[shock].Value

    /// Of the orthogonalised shocks at step 0: the columns of the Cholesky factor, in the model's order.
    member _.Orthogonalised: float[][] = orthogonalised.Value

    /// Of the origin's uncertain states, along each row of `directions`.
    member _.OfStates(origin: ForecastOrigin, directions: float[,]) : float[][] =
        let onUncertain =
            Dense.select [| 0 .. Array2D.length1 space.Transition - 1 |] origin.Uncertain space.Transition

        Array.init (Array2D.length1 directions) (fun row -> ofImpact (Dense.apply onUncertain directions[row, *]))

    /// Pairs of effects whose products add up to the covariance that the origin's states cause. Their own covariance
    /// may be singular, so it is applied and not factored.
    member this.OfStateErrors(origin: ForecastOrigin) : (float[] * float[])[] =
        Array.zip
            (this.OfStates(origin, Dense.identity origin.Uncertain.Length))
            (this.OfStates(origin, origin.Covariance))
