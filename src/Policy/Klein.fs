namespace EstimationPipeline.Policy

open System.Numerics
open EstimationPipeline.Numerics

/// y(t) = Transition * x(t-1) + Impact * e(t), where x holds the entries `States` of y.
type internal DecisionRule = {
    Transition: float[,]
    Impact: float[,]
    States: int[]
    /// What each entry of y stands for.
    Meanings: Lagged[]
}

type internal Solution =
    | Unique of rule: DecisionRule
    /// Too few unstable roots: many stable paths satisfy the model.
    | Indeterminate of unstableRoots: int * required: int
    /// Too many: none does.
    | Explosive of unstableRoots: int * required: int
    /// The count is right, but the stable roots cannot be matched to the predetermined variables.
    | RankFailure of unstableRoots: int
    /// The equations are not independent, so there are no roots to count.
    | Singular
    /// QZ reached its bound, or the rule failed the residual check.
    | Inaccurate

type internal Solved = {
    Solution: Solution
    /// By modulus.
    Roots: Complex[]
    /// A root is so near the criterion that a slight change of it would alter the count.
    IsAtBoundary: bool
}

/// Klein's (2000) solution by the ordered generalised Schur form.
module internal Klein =
    /// Dynare's default, under which a unit root counts as stable.
    [<Literal>]
    let DefaultCriterion = 1.000001

    [<Literal>]
    let BoundaryWidth = 1e-5

    /// Future z² + Present z + Past is singular at every z if it is so at two arbitrary ones.
    let private isSingular (model: FirstOrderModel) =
        let size = model.Meanings.Length

        [ 0.7310585; -1.6180339 ]
        |> List.forall (fun point ->
            let value =
                model.Present
                |> Array2D.mapi (fun row column entry ->
                    (model.Future[row, column] * point + entry) * point + model.Past[row, column])

            (Dense.solve value (Array2D.zeroCreate size 0)).IsNone)

    /// (A, B) with B w(t+1) = A w(t), for w(t) = [lagged entries of y(t-1); led entries of y(t)].
    let private pencil (model: FirstOrderModel) =
        let count = model.Meanings.Length
        let states, size = model.Lagged.Length, model.Lagged.Length + model.Led.Length

        let statics =
            [| 0 .. count - 1 |] |> Array.except (Array.append model.Lagged model.Led)

        let scaled row =
            let entries =
                Array.concat [ model.Present[row, *]; model.Past[row, *]; model.Future[row, *] ]

            let largest = entries |> Array.maxBy abs |> abs
            entries |> Array.map (fun entry -> entry / largest)

        // Variables with neither lead nor lag are solved out, which keeps the pencil small.
        let rows = Array.init count scaled
        Dense.eliminate 0.0 statics rows |> ignore
        let left, right = Array2D.zeroCreate size size, Array2D.zeroCreate size size
        let mutable link = count - statics.Length

        for row in 0 .. link - 1 do
            let entries = rows[statics.Length + row]

            for column in 0 .. states - 1 do
                left[row, column] <- -entries[count + model.Lagged[column]]
                right[row, column] <- entries[model.Lagged[column]]

            for column in states .. size - 1 do
                let variable = model.Led[column - states]

                left[row, column] <-
                    if Array.contains variable model.Lagged then
                        0.0
                    else
                        -entries[variable]

                right[row, column] <- entries[2 * count + variable]

        // A variable with both a lead and a lag is in w twice.
        for column in states .. size - 1 do
            match Array.tryFindIndex ((=) model.Led[column - states]) model.Lagged with
            | Some state ->
                left[link, column] <- 1.0
                right[link, state] <- 1.0
                link <- link + 1
            | None -> ()

        left, right

    /// Z21 Z11⁻¹, the led entries of y(t) as a function of x(t-1). The complex system is solved in its real form.
    let private stableManifold (form: Qz.Schur) (states: int) =
        let part (variable: int) (equation: int) =
            let entry = form.Right[variable * form.Size + equation % states]
            if equation < states then entry.Real else entry.Imaginary

        let system =
            Array2D.init (2 * states) (2 * states) (fun equation unknown ->
                if unknown < states then
                    part unknown equation
                elif equation < states then
                    -(part (unknown - states) (equation + states))
                else
                    part (unknown - states) (equation - states))

        Dense.solve
            system
            (Array2D.init (2 * states) (form.Size - states) (fun equation led -> part (states + led) equation))
        |> Option.map (fun solution -> Array2D.init (form.Size - states) states (fun led state -> solution[state, led]))
        |> Option.filter (fun manifold -> Dense.largest manifold < 1e12)

    /// The rule under the expectation E y(t+1) = manifold * x(t), accepted only if it then bears that expectation out.
    let ruleFrom (model: FirstOrderModel) (manifold: float[,]) : Solution =
        let all = [| 0 .. model.Meanings.Length - 1 |]
        let states, shocks = model.Lagged.Length, Array2D.length2 model.Impact
        let expected = Dense.multiply (Dense.select all model.Led model.Future) manifold
        let system = Array2D.copy model.Present

        expected
        |> Array2D.iteri (fun row state entry ->
            system[row, model.Lagged[state]] <- system[row, model.Lagged[state]] + entry)

        let given =
            Array2D.init all.Length (states + shocks) (fun row column ->
                if column < states then
                    -model.Past[row, model.Lagged[column]]
                else
                    -model.Impact[row, column - states])

        match Dense.solve system given with
        | None -> RankFailure model.Led.Length
        | Some solution ->
            let transition = Dense.select all [| 0 .. states - 1 |] solution

            let residual =
                manifold
                |> Array2D.mapi (fun led state entry -> entry - transition[model.Led[led], state])

            if Dense.largest residual <= 1e-7 * (1.0 + Dense.largest manifold) then
                Unique {
                    Transition = transition
                    Impact = Dense.select all [| states .. states + shocks - 1 |] solution
                    States = model.Lagged
                    Meanings = model.Meanings
                }
            else
                Inaccurate

    let withRoots (criterion: float) (roots: Complex[]) (solution: Solution) : Solved = {
        Solution = solution
        Roots = roots |> Array.sortBy _.Magnitude
        IsAtBoundary =
            roots
            |> Array.exists (fun root -> abs (root.Magnitude - criterion) < BoundaryWidth)
    }

    /// A root counts as stable when its modulus is below `criterion`.
    let solve (criterion: float) (model: FirstOrderModel) : Solved =
        if Array2D.length1 model.Present <> model.Meanings.Length || isSingular model then
            withRoots criterion [||] Singular
        else
            match pencil model ||> Qz.ordered (fun root -> root.Magnitude < criterion) with
            | None -> withRoots criterion [||] Inaccurate
            | Some(form, stable) ->
                let unstable, required = form.Size - stable, model.Led.Length

                if unstable < required then
                    Indeterminate(unstable, required)
                elif unstable > required then
                    Explosive(unstable, required)
                else
                    stableManifold form stable
                    |> Option.fold (fun _ manifold -> ruleFrom model manifold) (RankFailure unstable)
                |> withRoots criterion (Array.init form.Size (Qz.root form))
