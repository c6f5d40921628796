using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Explains expectations with a neural network, and tests which of its inputs matter.</summary>
internal sealed class DriversStage : IStage
{
    public string Name => "drivers";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results => [KeyResult.Of("Relevance of inputs", DriversFiles.Relevance, Figure)];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new DriversPlan(study);
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var answers = plan.Panel is null
                ? table.Series(plan.Explained).Select(item => new PanelEntryRow("", "", item.When, item.Value))
                : context.Files.Read(IngestFiles.Panels).Where(row => row.Panel == plan.Panel);
            var rows = new PanelRows(plan, table, [.. answers.Where(row => double.IsFinite(row.Value))]);
            new DriversAnalysis(plan, rows, context).Write();
        };
    }

    public Chapter Describe(Study study, RunFiles files) => Chapter(study, files).Write();

    public IEnumerable<Verdict> Verdicts(Study study, RunFiles files) =>
        Chapter(study, files).Decay() is (var text, true) ? [new(Name, text)] : [];

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        DriversFiles
            .Reported(files)
            .Select(row =>
                Invariant($"  {row.Input, -24} {100 * row.Share, 5:F1}%  p = {row.PValue:F3} ({row.Resampling})")
            )
            .Prepend("Relevance of the inputs:");

    private static DriversChapter Chapter(Study study, RunFiles files) => new(new(study), new Labels(study), files);

    private static Figure Figure(RelevanceRow row) =>
        new($"{Sheet.Format(row.Model)} {row.Resampling} {row.Input}", row.Share);
}
