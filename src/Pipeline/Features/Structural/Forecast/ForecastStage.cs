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
            new("The main forecasts", Paths, files =>
                from path in ForecastChapter.Leading(files)
                from step in ForecastChapter.Milestones(path)
                select new Figure($"{path.Variable} {step.Period}", step.Value)
            ),
            KeyResult.Of("The short table", ShortTable, row =>
                new($"{row.Scenario} {row.Variable} {row.Period}", row.Value)
            ),
            KeyResult.Of("The model's forecasts", Paths, row =>
                new($"{row.Scenario} {row.Variable} {row.Period}", row.Median)
            ),
            KeyResult.Of("Chances of leaving the band", Chances, row =>
                new($"{row.Scenario} {row.Variable} {row.Period}", row.Outside)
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
}
