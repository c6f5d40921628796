using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The best subsets of a lag search, followed by the stated terms if those are a subset further down.</summary>
/// <remarks><paramref name="Largest"/> is the number of coefficients with every candidate in.</remarks>
internal sealed record LagRanking(NamedForm[] Best, LagSearchRow[] Rows, int Largest)
{
    public static LagRanking Of(Equation equation, VariableTable table)
    {
        var (plan, intercept) = (equation.Search!, Array.FindAll(equation.Terms, term => term.Form.IsConstant));
        var design = Design.Of(equation, [.. plan.Candidates, .. intercept], table);
        var (count, rows) = (plan.Candidates.Length, design.Periods.Length);
        var scores = LagSearch.scores(
            plan.Criterion,
            new(design.Columns[count..], design.Columns[..count], design.Response)
        );
        var best = LagSearch.best(plan.Keep, scores);
        if (best.Length == 0)
        {
            throw equation.Setting.Error(
                $"too few rows: {rows} complete row(s) leave the lag search no candidate to score. Lengthen the sample, or shorten the lags or the holdout."
            );
        }

        var bits = equation.Terms.Except(intercept).Select(term => Array.FindIndex(plan.Candidates, term.HasTermsOf));
        int? stated = bits.Any() && !bits.Contains(-1) ? bits.Distinct().Sum(bit => 1 << bit) : null;
        var ranked = best.Select((subset, index) => (Rank: index + 1, Subset: subset));
        if (stated is { } own && !best.Contains(own) && !double.IsNaN(scores[own]))
            ranked = ranked.Append((Math.Max(best.Length, scores.Count(score => score < scores[own])) + 1, own));

        var rejected = scores.Count(double.IsNaN);
        NamedForm[] Terms(int subset) => [.. intercept, .. plan.Candidates.Where((_, bit) => (subset >> bit & 1) == 1)];
        LagSearchRow Row((int Rank, int Subset) entry)
        {
            var (rank, subset) = entry;
            var (names, isAdopted) = (
                string.Join(" ", Terms(subset).Select(term => term.Name)),
                rank == 1 && plan.Adopt
            );
            return new(
                equation.Name,
                rank,
                names,
                plan.CriterionName,
                scores[subset],
                subset == stated,
                isAdopted,
                scores.Length,
                rejected,
                rows
            );
        }

        return new LagRanking(Terms(best[0]), [.. ranked.Select(Row)], design.Columns.Length);
    }
}
