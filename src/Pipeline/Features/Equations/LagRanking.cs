using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

internal sealed record RankedTerms(int Rank, NamedForm[] Terms, double Score, bool IsStated);

/// <summary>The best subsets of a lag search, followed by the stated terms if those are a subset further down.</summary>
internal sealed record LagRanking(RankedTerms[] Entries, int Candidates, int Rejected, int Rows)
{
    public static LagRanking Of(Equation equation, LagSearchPlan plan, VariableTable table)
    {
        var intercept = equation.Terms.Where(term => term.Form.IsConstant).ToArray();
        var design = Design.Of(equation, [.. plan.Candidates, .. intercept], table);
        var count = plan.Candidates.Length;
        var scores = LagSearch.scores(
            plan.Criterion,
            new LagSearch.Problem(design.Columns[count..], design.Columns[..count], design.Response)
        );
        var best = LagSearch.best(plan.Keep, scores);
        if (best.Length == 0)
        {
            throw equation.Setting.Error(
                $"too few rows: {design.Periods.Length} complete row(s) leave the lag search no candidate to score. Lengthen the sample, or shorten the lags or the holdout."
            );
        }

        var positions = equation
            .Terms.Except(intercept)
            .Select(term =>
                Array.FindIndex(plan.Candidates, candidate => candidate.Form.Terms.SequenceEqual(term.Form.Terms))
            )
            .ToArray();
        int? stated =
            positions.Length == 0 || positions.Contains(-1)
                ? null
                : positions.Distinct().Sum(position => 1 << position);
        RankedTerms Entry(int rank, int subset) =>
            new(
                rank,
                [.. intercept, .. plan.Candidates.Where((_, bit) => (subset >> bit & 1) == 1)],
                scores[subset],
                subset == stated
            );

        var entries = best.Select((subset, index) => Entry(index + 1, subset));
        if (stated is { } own && !best.Contains(own) && !double.IsNaN(scores[own]))
            entries = entries.Append(Entry(Math.Max(best.Length, scores.Count(score => score < scores[own])) + 1, own));
        return new LagRanking([.. entries], scores.Length, scores.Count(double.IsNaN), design.Periods.Length);
    }
}
