/// Borges's consumers. Everyone earns the period's income. Planners consume the mean of their last few incomes, and
/// the others consume what they earn.
module internal EstimationPipeline.Agents.Consumption

open System
open System.Collections.Generic
open EstimationPipeline.Numerics

type Society = {
    Agents: int
    /// The planners' share, in percent. Their number is rounded to whole agents.
    PlannerShare: float
    /// The incomes that a planner averages, the current one included.
    Memory: int
    /// Each agent's wealth at the start, in periods of the first income.
    Wealth: float
}

/// By period, as means over the agents.
type History = {
    Consumption: float[]
    /// At the period's end. Loans move wealth, so they do not change it.
    Wealth: float[]
    /// What is owed at the period's end.
    Debt: float[]
}

type private Loan = { Lender: int; mutable Owed: float }

let private planners (society: Society) =
    int (round (society.PlannerShare * float society.Agents / 100.0))

/// What a planner means to consume. At the start there are fewer incomes to average.
let plan (memory: int) (income: float[]) : float[] =
    let totals = Array.scan (+) 0.0 income

    income
    |> Array.mapi (fun period _ ->
        (totals[period + 1] - totals[max 0 (period + 1 - memory)])
        / float (min memory (period + 1)))

/// Mean consumption when wealth never binds.
let closedForm (society: Society) (income: float[]) : float[] =
    let share = float (planners society) / float society.Agents
    Array.map2 (fun planned earned -> share * planned + (1.0 - share) * earned) (plan society.Memory income) income

/// Whether nobody ever needs a loan or goes without, so that the closed form is exact.
let isAmple (society: Society) (income: float[]) : bool =
    let suffices (spending: float[]) =
        let rec from period wealth =
            period = income.Length
            || (wealth + income[period] >= max spending[period] spending[max 0 (period - 1)]
                && from (period + 1) (wealth + income[period] - spending[period]))

        from 0 (society.Wealth * income[0])

    suffices income && suffices (plan society.Memory income)

/// Each period, in random order, an agent earns, repays its smallest debt as far as it can, and borrows any shortfall
/// against last period's planned consumption from a random agent who can cover it. Then all consume, except that one
/// whose wealth falls short consumes nothing.
let simulate (random: RandomStream) (society: Society) (income: float[]) : History =
    let planned, count = plan society.Memory income, planners society

    let wanted agent period =
        if agent < count then planned[period] else income[period]

    let wealth, loans =
        Array.create society.Agents (society.Wealth * income[0]), Array.init society.Agents (fun _ -> List<Loan>())

    let order = Array.init society.Agents id

    // Amounts that are equal but for rounding count as equal, so that the unit of income cannot matter.
    let slack = 1e-9 * income[0]

    let transfer (payer: int) (payee: int) (amount: float) =
        wealth[payer] <- wealth[payer] - amount
        wealth[payee] <- wealth[payee] + amount

    let repay (agent: int) =
        if loans[agent].Count > 0 then
            let smallest = loans[agent] |> Seq.map _.Owed |> Seq.min
            let place = loans[agent].FindIndex(fun loan -> loan.Owed <= smallest + slack)
            let loan = loans[agent][place]
            let payment = min loan.Owed wealth[agent]
            transfer agent loan.Lender payment
            loan.Owed <- loan.Owed - payment

            if loan.Owed <= slack then
                loans[agent].RemoveAt place

    let borrow (agent: int) (shortfall: float) =
        let canLend other =
            other <> agent && wealth[other] >= shortfall - slack

        // A few blind tries usually find a lender, and are as random as a draw from the full list.
        let lender =
            Seq.init 8 (fun _ -> random.Below society.Agents)
            |> Seq.tryFind canLend
            |> Option.orElseWith (fun () ->
                let able = Array.filter canLend order
                Array.tryItem (random.Below able.Length) able)

        for other in Option.toList lender do
            transfer other agent shortfall
            loans[agent].Add { Lender = other; Owed = shortfall }

    let live (period: int) =
        random.Shuffle order

        for agent in order do
            wealth[agent] <- wealth[agent] + income[period]
            repay agent

            if period > 0 && wanted agent (period - 1) - wealth[agent] > slack then
                borrow agent (wanted agent (period - 1) - wealth[agent])

        let mutable consumed = 0.0

        for agent in 0 .. society.Agents - 1 do
            if wealth[agent] >= wanted agent period - slack then
                wealth[agent] <- wealth[agent] - wanted agent period
                consumed <- consumed + wanted agent period

        consumed / float society.Agents,
        Array.average wealth,
        loans
        |> Array.averageBy (fun own -> if own.Count = 0 then 0.0 else Seq.sumBy _.Owed own)

    let consumption, holdings, debt = Array.init income.Length live |> Array.unzip3

    {
        Consumption = consumption
        Wealth = holdings
        Debt = debt
    }

/// The mean squared gap between the z-scores of two series.
let index (simulated: float[]) (actual: float[]) : float =
    let gaps = Array.map2 (-) (Dense.zScores simulated) (Dense.zScores actual)
    Dense.dot gaps gaps / float gaps.Length

type Fit = {
    Society: Society
    Index: float
    /// Whether the closed form gave it.
    IsExact: bool
    /// Its consumption, computed again so that a sweep holds no paths.
    Path: Func<float[]>
}

/// Every pair of a share and a memory. Planners are whole agents, so a share is rounded to the one that is simulated.
let societies (agents: int) (wealth: float) (shares: float[]) (memories: int[]) : Society[] =
    let whole share =
        Math.Round(100.0 * round (share * float agents / 100.0) / float agents, 10)

    Array.allPairs (Array.distinct (Array.map whole shares)) memories
    |> Array.map (fun (share, memory) -> {
        Agents = agents
        PlannerShare = share
        Memory = memory
        Wealth = wealth
    })

/// By the closed form where that is exact. `random` is asked for only if some society is run agent by agent.
let sweep
    (workers: Workers)
    (random: Func<RandomStream>)
    (alwaysSimulates: bool)
    (all: Society[])
    (income: float[])
    (actual: float[])
    : Fit[] =
    // Whether wealth binds does not depend on the share.
    let key (society: Society) = society.Memory, society.Wealth

    let ample =
        dict [
            for society in Array.distinctBy key all -> key society, isAmple society income
        ]

    let exact =
        all |> Array.map (fun society -> not alwaysSimulates && ample[key society])

    let stream =
        if Array.forall id exact then
            None
        else
            Some(random.Invoke())

    let path (place: int) =
        match stream with
        | Some draws when not exact[place] -> (simulate (draws.Child place) all[place] income).Consumption
        | _ -> closedForm all[place] income

    let fit (place: int) = {
        Society = all[place]
        Index = index (path place) actual
        IsExact = exact[place]
        Path = Func<_>(fun () -> path place)
    }

    workers.Map("sweep", all.Length, fit)

/// The finite fits, best first. Those equal but for rounding keep their order.
let ranked (fits: Fit[]) : Fit[] =
    fits
    |> Seq.filter (fun fit -> Double.IsFinite fit.Index)
    |> Seq.sortBy (fun fit -> Math.Round(fit.Index, 12))
    |> Seq.toArray
