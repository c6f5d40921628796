namespace EstimationPipeline.Policy

open EstimationPipeline.Numerics

/// A loss term's value at t: States · X(t) + Instrument * i(t).
type internal LossTerm = { States: float[]; Instrument: float }

/// X(t+1) = A X(t) + B i(t) + C e(t+1), where i is the instrument and e holds the equations' errors.
type internal Economy = {
    States: Lagged[]
    /// A.
    Transition: float[,]
    /// B.
    Control: float[]
    /// C, with a column for each equation.
    ShockImpact: float[,]
    Loss: LossTerm[]
} with

    /// The rows of [A B].
    member this.Rows: float[][] =
        this.Control
        |> Array.mapi (fun row last -> Array.append this.Transition[row, *] [| last |])

    /// The rows of C.
    member this.Impacts: float[][] =
        Array.init this.States.Length (fun row -> this.ShockImpact[row, *])

    member this.LossRows: float[][] =
        this.Loss
        |> Array.map (fun term -> Array.append term.States [| term.Instrument |])

    static member OfRows(states: Lagged[], rows: float[] seq, impacts: float[] seq, loss: float[] seq) : Economy =
        let size, both = states.Length, array2D rows

        {
            States = states
            Transition = both[*, .. size - 1]
            Control = both[*, size]
            ShockImpact = array2D impacts
            Loss = [|
                for row in loss ->
                    {
                        States = Array.take size row
                        Instrument = row[size]
                    }
            |]
        }

type internal EconomyOutcome =
    | Built of economy: Economy
    /// The variable is used, but no equation determines it.
    | Unmodelled of variable: string
    /// The equation has the instrument without a lag, so its variable is not known when the instrument is set.
    | CurrentInstrument of equation: int
    /// The equations cannot be solved for the current values of the modelled variables.
    | Undetermined
    /// No chain of coefficients leads from the instrument to a modelled variable in the loss.
    | IdleInstrument

module internal StateSpace =
    /// The variable that stands for the number 1.
    [<Literal>]
    let Intercept = "const"

    /// A constant state whose value is estimated with the preferences. It is observed as zero.
    [<Literal>]
    let ImplicitTarget = "implicit_target"

    let isConstant (state: Lagged) : bool =
        state.Variable = Intercept || state.Variable = ImplicitTarget

    /// The places in the state of the modelled variables' current values.
    let current (economy: Economy) : int[] =
        [| 0 .. economy.States.Length - 1 |]
        |> Array.filter (fun place -> economy.States[place].Lag = 0 && not (isConstant economy.States[place]))

    /// Modelled variables in order of appearance, each with as many lags as are needed, then the instrument's lags.
    let private statesOf (instrument: string) (modelled: string[]) (equations: Term[][]) (loss: Term[][]) =
        // An equation dated t + 1 needs one lag fewer than a loss term dated t.
        let needed = [|
            for term in Array.concat equations ->
                {
                    term.Lagged with
                        Lag = max 0 (term.Lagged.Lag - 1)
                }
            for term in Array.concat loss -> term.Lagged
        |]

        let lagsOf first variable =
            let last =
                needed
                |> Array.fold
                    (fun lag lagged ->
                        if lagged.Variable = variable then
                            max lag lagged.Lag
                        else
                            lag)
                    0

            [| for lag in first..last -> { Variable = variable; Lag = lag } |]

        let names = needed |> Array.map _.Variable |> Array.distinct

        Array.concat [
            names
            |> Array.filter (fun name -> Array.contains name modelled)
            |> Array.collect (lagsOf 0)
            lagsOf 1 instrument
            names |> Array.filter ((=) Intercept) |> Array.collect (lagsOf 0)
        ]

    let private movesLoss (instrument: string) (economy: Economy) =
        let moved = Array.map ((<>) 0.0) economy.Control

        for _ in economy.States do
            economy.Transition
            |> Array2D.iteri (fun row column entry -> moved[row] <- moved[row] || (entry <> 0.0 && moved[column]))

        economy.States
        |> Seq.indexed
        |> Seq.exists (fun (index, state) ->
            moved[index]
            && state.Variable <> instrument
            && economy.Loss |> Array.exists (fun term -> term.States[index] <> 0.0))

    /// The sum of the coefficients on each column.
    let private collect (columns: Lagged[]) (terms: Term[]) =
        columns
        |> Array.map (fun column ->
            terms
            |> Array.sumBy (fun term -> if term.Lagged = column then term.Weight else 0.0))

    let private assemble
        (instrument: string)
        (modelled: string[])
        (equations: Term[][])
        (loss: Term[][])
        (impact: float[,])
        =
        let states = statesOf instrument modelled equations loss
        let columns = Array.append states [| { Variable = instrument; Lag = 0 } |]

        let yesterday =
            columns
            |> Array.map (fun lagged ->
                if lagged.Variable = Intercept then
                    lagged
                else
                    { lagged with Lag = lagged.Lag + 1 })

        let reduced =
            Dense.multiply impact (array2D (Array.map (collect yesterday) equations))

        let determinedBy (state: Lagged) =
            if state.Lag = 0 then
                Array.tryFindIndex ((=) state.Variable) modelled
            else
                None

        let rows =
            states
            |> Array.map (fun state ->
                match determinedBy state with
                | Some variable -> reduced[variable, *] |> Array.map (fun entry -> 0.0 - entry)
                | None -> collect yesterday [| { Lagged = state; Weight = 1.0 } |])

        let impactOn (state: Lagged) =
            determinedBy state
            |> Option.fold (fun _ variable -> impact[variable, *]) (Array.zeroCreate equations.Length)

        Economy.OfRows(states, rows, Array.map impactOn states, Array.map (collect columns) loss)

    /// Each equation says that the sum of its terms is its error. Together they determine the current values of
    /// `modelled`, and may do so simultaneously. Identities must have been substituted, and `const` has no lags.
    let build (instrument: string) (modelled: string[]) (equations: Term[][]) (loss: Term[][]) : EconomyOutcome =
        let known = Array.append modelled [| instrument; Intercept |]

        let names =
            Array.append equations loss |> Array.concat |> Array.map _.Lagged.Variable

        let usesCurrentInstrument =
            Array.exists (fun (term: Term) -> term.Lagged = { Variable = instrument; Lag = 0 })

        match
            Array.tryFind (fun name -> not (Array.contains name known)) names,
            Array.tryFindIndex usesCurrentInstrument equations
        with
        | Some variable, _ -> Unmodelled variable
        | _, Some equation -> CurrentInstrument equation
        | _ when equations.Length <> modelled.Length || equations.Length = 0 -> Undetermined
        | _ ->
            let today = modelled |> Array.map (fun name -> { Variable = name; Lag = 0 })
            let current = array2D (Array.map (collect today) equations)
            let impact = (Dense.toMatrix current).Inverse().ToArray()

            if Dense.largest impact * Dense.largest current < 1e12 then
                let economy = assemble instrument modelled equations loss impact

                if movesLoss instrument economy then
                    Built economy
                else
                    IdleInstrument
            else
                Undetermined
