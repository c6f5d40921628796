using static EstimationPipeline.Pipeline.Models.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>One variant's estimate, as the rows of each file.</summary>
internal sealed record VariantResult(string Name, ModelEstimate Estimate)
{
    private SolvedModel Solved => field ??= new(Estimate.Model, Estimate.Data, Estimate.Mode.Point);

    private double LargestRHat => Estimate.Summaries().Select(summary => summary.RHat).DefaultIfEmpty(double.NaN).Max();

    public IEnumerable<EstimateRow> Parameters()
    {
        var (mode, deviations) = (Estimate.Mode, Estimate.Laplace.Deviations);
        return Estimate.Model.Estimated.Select(
            (parameter, index) =>
                new EstimateRow(
                    Name,
                    parameter,
                    mode.Point[index],
                    deviations[index],
                    !mode.Curvature.Positions[index].IsInterior
                )
        );
    }

    public FitRow Fit(VariantResult baseline)
    {
        var (model, data, mode, sample) = Estimate;
        return new FitRow(
            Name,
            data.Label(0),
            data.Label(data.Periods - 1),
            Estimate.LogLikelihood,
            mode.LogPosterior,
            model.IsBayesian ? Estimate.Laplace.LogMarginal : double.NaN,
            data.IsSameAs(baseline.Estimate.Data),
            sample?.LogMarginal ?? double.NaN,
            sample?.LogMarginalError ?? double.NaN,
            LargestRHat
        );
    }

    /// <summary>Of those of these variables that the variant's model has.</summary>
    public IEnumerable<PathRow> Paths(string[] shown) =>
        from variable in shown.Intersect(Estimate.Model.Variables)
        let entry = Estimate.Model.EntryOf(variable)
        from period in Enumerable.Range(0, Estimate.Data.Periods)
        select new PathRow(
            Name,
            variable,
            Estimate.Data.Label(period),
            Solved.Smoothed.Filtered[period, entry],
            Solved.Smoothed.Variables[period, entry]
        );

    public IEnumerable<ComparisonRow> Comparisons(string[] shown, Dictionary<string, string> compared) =>
        from variable in shown.Intersect(Estimate.Model.Variables)
        where Estimate.Data.Source is not null && compared.ContainsKey(variable)
        let row = Solved.Compare(variable, compared[variable])
        select new ComparisonRow(Name, variable, row.With, row.N, row.Filtered, row.Smoothed);

    public IEnumerable<Phrase> Warnings()
    {
        if (LargestRHat is >= ModelEstimate.RHatLimit and var rhat)
        {
            yield return Phrase.Of(
                $"In the variant {Name}, the chains have not converged (R-hat up to {rhat:F2}), so its marginal likelihood is unreliable.",
                $"Na variante {Name}, as cadeias não convergiram (R-hat de até {rhat:F2}), e sua verossimilhança marginal não é confiável."
            );
        }

        if (!Estimate.Mode.HasConverged)
        {
            yield return Phrase.Of(
                $"In the variant {Name}, the search for the mode was still gaining when it stopped.",
                $"Na variante {Name}, a busca da moda ainda melhorava quando parou."
            );
        }
    }
}
