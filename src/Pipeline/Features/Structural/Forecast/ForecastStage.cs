using static System.FormattableString;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>An estimated model's forecasts from the end of its sample, left alone and under each scenario.</summary>
internal sealed class ForecastStage : IStage
{
    public string Name => "forecast";

    public IReadOnlyList<string> Sections => [Name, Completion.Section];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            Leading("The main forecasts", Paths, (files, round) =>
                from path in ForecastChapter.Leading(files, round.Lead)
                from step in ForecastChapter.Milestones(path)
                let scenario = round.Lead == Scenario.Baseline ? "" : $"{round.Lead} "
                select new Figure($"{scenario}{path.Variable} {step.Period}", step.Value)
                {
                    Band = (step.Bands[0].Lower, step.Bands[0].Upper),
                }
            ),
            Leading("The short table", ShortTable, (files, round) =>
                from row in files.Read(ShortTable)
                select new Figure($"{row.Scenario} {row.Variable} {row.Period}", row.Value)
                {
                    Band = (row.Lower, row.Upper),
                    Rank = Rank(round, row.Scenario, row.Variable),
                }
            ),
            Leading("The model's forecasts", Paths, (files, round) =>
                from row in files.Read(Paths)
                select new Figure($"{row.Scenario} {row.Variable} {row.Period}", row.Median)
                {
                    Band = (row.Lower, row.Upper),
                    Rank = Rank(round, row.Scenario, row.Variable),
                }
            ),
            Leading("Chances of leaving the band", Chances, (files, round) =>
                from row in files.Read(Chances)
                select new Figure($"{row.Scenario} {row.Variable} {row.Period}", row.Outside)
                {
                    Rank = Rank(round, row.Scenario, row.Variable),
                }
            ),
        ];

    public IReadOnlyList<Correction> Corrections =>
        [
            .. from file in new[] { Paths.Path, Chances.Path, Shocks.Path }
            select Correction.OfFile(
                "forecast-starts-where-its-data-end",
                "every forecast started after the last period with any data, which left out the variables whose data end earlier, and dropped their paths",
                file,
                run => run.Files.Read(PosteriorFiles.Data)[^1].Values.Any(double.IsNaN)
            ),
        ];

    public string BuildsOn => "posterior";

    public bool IsOn(Study study) => Sections.Append(ModelSettings.Section).Any(key => study[key] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new ForecastPlan(study);
        return context =>
            new ForecastWriter(study, plan, FittedModel.Load(study, context.Inputs, context.Files), context).Write();
    }

    public void Check(Study study, InputFiles inputs)
    {
        if (Sections.Any(key => study[key] is not null))
            new ForecastPlan(study).CheckNames(new StudyModel(study, inputs));
    }

    public Chapter? Describe(Study study, RunFiles files) =>
        files.Read(Paths).Count > 0 ? new ForecastChapter(study, files).Write() : null;

    public int Precedence(Study study) => study[Name] is null ? 0 : 2;

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        files.Read(Paths).Count > 0 ? new ForecastChapter(study, files).Summary() : [];

    public IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.TryRead(Paths) ?? Enumerable.Empty<PathRow>())
            .GroupBy(row => row.Variable)
            .Select(rows => new Subject($"forecast.{rows.Key}", () =>
                Trail.Node(
                    $"forecast.{rows.Key}, as medians from {rows.First().Period}  {trail.Stamp(Paths)}",
                    rows.GroupBy(row => row.Scenario)
                        .Select(path =>
                            $"{path.Key}: {string.Join(", ", path.Select(row => Invariant($"{row.Median:G4}")))}"
                        )
                        .Concat(ModelTrail.Estimates(trail))
                )
            ));

    private static KeyResult Leading(
        string title,
        string file,
        Func<RunFiles, RoundRow, IEnumerable<Figure>> figures
    ) => new(title, file, files => figures(files, files.TryRead(Round)?[0] ?? Unstated(files))) { IsLeading = true };

    /// <summary>A run with no round.csv shows its first three variables.</summary>
    private static RoundRow Unstated(RunFiles files) =>
        new(
            null,
            null,
            null,
            "",
            null,
            Scenario.Baseline,
            string.Join(' ', ForecastChapter.Leading(files, Scenario.Baseline).Select(path => path.Variable))
        );

    /// <summary>The variables that the study shows come first, and among them the lead scenario's.</summary>
    private static int Rank(RoundRow round, string scenario, string variable) =>
        !round.Shown.Split(' ').Contains(variable) ? 2
        : scenario == round.Lead ? 0
        : 1;
}
