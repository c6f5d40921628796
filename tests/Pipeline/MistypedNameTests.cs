using EstimationPipeline.Pipeline;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>A mistyped name is refused before any stage runs, and so by a dry run too.</summary>
public sealed class MistypedNameTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("bcb", "model.file=models/nowhere.mod", "nowhere.mod is missing")]
    [InlineData("bcb", "model.observed.pLL=pL", "pLL")]
    [InlineData("bcb", "model.observed.nuci=nucci", "nucci")]
    [InlineData("bcb", "model.variances=[{shock='crisys',periods='2020Q1',value=4}]", "crisys")]
    [InlineData("bcb", "model.parameters.a44=0.1", "a44")]
    [InlineData("bcb", "labels.hh=gap", "hh")]
    [InlineData("bcb", "sensitivity.parameters=['a44']", "a44")]
    [InlineData("bcb", "sensitivity.variables=['hh']", "hh")]
    [InlineData("bcb", "sensitivity.compare.hh=bcb_gap", "hh")]
    [InlineData("bcb", "sensitivity.variants.new.set=['model.parameters.a44=0.1']", "in the variant 'new'")]
    [InlineData("bcb", "sensitivity.variants.new.set=['variables.rt=hp_trend(ie - pe, 1600)']", "'rt'")]
    [InlineData("bcb", "backtest.variables=['ipca','i','i4','floor']", "floor")]
    [InlineData("bcb", "backtest.no_change.ii=last_selic", "ii")]
    [InlineData("bcb", "published.modes.file=sensitivity/parameter.csv", "sensitivity/parameters.csv")]
    [InlineData("bcb", "published.modes.column=mod", "'mod'")]
    [InlineData("current", "variants.new.set=['variables.hh=pi']", "'hh'")]
    [InlineData("current", "projection.scenarios.new.paths.ppi={values=4,shocks='pi'}", "ppi")]
    [InlineData("current", "backtest.variables=['ppi']", "ppi")]
    [InlineData("rules", "rules.targets=['pi','hh']", "hh")]
    [InlineData("rules", "rules.models.backward.parameters.a11=0", "a11")]
    [InlineData("rules", "rules.families.taylor.equation=r = gamma*r(-1) + theta*ppi(-1) + phi*h(-1)", "ppi")]
    [InlineData("rules", "rules.experiments.new.shocks.e_hh=1", "e_hh")]
    [InlineData("meirelles", "series.ipca.file=ipcaa.csv", "ipcaa.csv is missing")]
    [InlineData("meirelles", "series.ipca.column=valeu", "valeu")]
    public void A_dry_run_refuses_it(string study, string setting, string message)
    {
        workspace.Using(study).Run("--dry-run", "--set", setting).Fails(2, message);
        Assert.Empty(
            workspace.Run("--set", setting) is { Code: 2 } run ? run.StagesRun.Except(["ingest"]) : ["it ran"]
        );
    }

    [Theory]
    [InlineData("meirelles")]
    [InlineData("current")]
    [InlineData("bcb")]
    [InlineData("bcb_preferences")]
    [InlineData("copom")]
    [InlineData("rules")]
    [InlineData("expectations")]
    [InlineData("generations")]
    [InlineData("consumption")]
    [InlineData("drivers")]
    public void Every_result_is_one_that_a_study_may_refer_to(string study) =>
        Assert.Empty(
            BundledRun
                .Of(study)
                .Snapshot()
                .Keys.Where(file => file.Split('/') is [not "report", [.., '.', 'c', 's', 'v'] and not "warnings.csv"])
                .Except(StageCatalog.Files().Select(file => file.Path))
        );
}
