using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>An equation's `search` table: the candidate terms, and whether the best subset replaces the stated terms.</summary>
internal sealed record LagSearchPlan(
    NamedForm[] Candidates,
    string CriterionName,
    LagSearch.Criterion Criterion,
    bool Adopt,
    int Keep
)
{
    public static LagSearchPlan Read(Setting setting, Definitions definitions, bool hasTerms)
    {
        setting.Only("variables", "lags", "criterion", "holdout", "adopt", "keep");
        var lags = setting["lags"]?.Integer(1, LagSearch.MaxCandidates) ?? 3;
        var items = setting.Required("variables").SomeItems();
        var names = items.Select(item => definitions.Known(item.Text(), item)).Distinct().ToArray();
        if (names.Length * lags > LagSearch.MaxCandidates)
        {
            throw setting.Error(
                $"{names.Length} variables with {lags} lags make 2^{names.Length * lags} subsets, and the limit is 2^{LagSearch.MaxCandidates}. Use fewer."
            );
        }

        var name = setting["criterion"]?.Choice("sic", "aic", "out_of_sample") ?? "sic";
        var holdout = setting["holdout"]?.Integer(1, 1000) ?? 8;
        var criterion =
            name == "sic" ? LagSearch.Criterion.Schwarz
            : name == "aic" ? LagSearch.Criterion.Akaike
            : LagSearch.Criterion.NewOutOfSample(holdout);
        var candidates =
            from variable in names
            from lag in Enumerable.Range(1, lags)
            let text = $"{new Lagged(variable, lag)}"
            select new NamedForm(text, setting.Explaining(() => definitions.Expand(text)));
        var (adopt, keep) = (setting["adopt"]?.Flag() ?? !hasTerms, setting["keep"]?.Integer(1, 1000) ?? 5);
        return new LagSearchPlan([.. candidates], name, criterion, adopt, keep);
    }
}
