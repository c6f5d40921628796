namespace EstimationPipeline.Policy

open System.Collections.Generic

/// A coefficient on a variable or a shock, `Lead` periods ahead. A lead is the expectation formed today.
[<Struct>]
type internal ModelTerm = {
    Index: int
    IsShock: bool
    Lead: int
    Weight: float
}

/// In each equation the terms sum to zero.
type internal LinearModel = {
    Variables: int
    Shocks: int
    Equations: ModelTerm[][]
}

/// Future * y(t+1) + Present * y(t) + Past * y(t-1) + Impact * e(t) = 0. The model's own variables come first in y,
/// and then the helpers that carry its longer leads and lags.
type internal FirstOrderModel = {
    Future: float[,]
    Present: float[,]
    Past: float[,]
    Impact: float[,]
    /// What each entry of y stands for, with a weight of 1.
    Meanings: ModelTerm[]
    /// The entries of y that appear with a lag.
    Lagged: int[]
    /// The entries of y that appear with a lead.
    Led: int[]
}

module internal FirstOrder =
    let private entry (index: int) (weight: float) = {
        Index = index
        IsShock = false
        Lead = 0
        Weight = weight
    }

    /// The same term, written with a lead of -1, 0 or 1 on an entry of y, or as a current shock. Helpers are added as
    /// needed, each with the term that it equals.
    let rec private shorten (meanings: List<ModelTerm>) (definitions: List<ModelTerm>) (term: ModelTerm) =
        if term.Lead = 0 || (not term.IsShock && abs term.Lead = 1) then
            term
        else
            let meaning = {
                term with
                    Lead = term.Lead - sign term.Lead
                    Weight = 1.0
            }

            let mutable place = meanings.Count - 1

            while place >= 0
                  && not (
                      meanings[place].Lead = meaning.Lead
                      && meanings[place].Index = meaning.Index
                      && meanings[place].IsShock = meaning.IsShock
                  ) do
                place <- place - 1

            if place < 0 then
                definitions.Add(shorten meanings definitions meaning)
                place <- meanings.Count
                meanings.Add meaning

            {
                entry place term.Weight with
                    Lead = sign term.Lead
            }

    /// The helpers' equations follow the model's own.
    let ofModel (model: LinearModel) : FirstOrderModel =
        let meanings = List(Array.init model.Variables (fun index -> entry index 1.0))
        let definitions = List()

        let own =
            model.Equations
            |> Array.map (Array.map (fun term -> shorten meanings definitions term))

        let size, rows = meanings.Count, own.Length + definitions.Count
        let byLead = Array.init 3 (fun _ -> Array2D.zeroCreate rows size)
        let appears = Array.init 3 (fun _ -> Array.create size false)
        let impact = Array2D.zeroCreate rows model.Shocks

        let add (row: int) (term: ModelTerm) =
            let matrix = if term.IsShock then impact else byLead[term.Lead + 1]
            matrix[row, term.Index] <- matrix[row, term.Index] + term.Weight

            if not term.IsShock then
                appears[term.Lead + 1][term.Index] <- true

        for row in 0 .. own.Length - 1 do
            for term in own[row] do
                add row term

        for helper in 0 .. definitions.Count - 1 do
            add (own.Length + helper) definitions[helper]
            add (own.Length + helper) (entry (model.Variables + helper) -1.0)

        let appearing (flags: bool[]) =
            Array.init size id |> Array.filter (fun index -> flags[index])

        {
            Future = byLead[2]
            Present = byLead[1]
            Past = byLead[0]
            Impact = impact
            Meanings = meanings.ToArray()
            Lagged = appearing appears[0]
            Led = appearing appears[2]
        }
