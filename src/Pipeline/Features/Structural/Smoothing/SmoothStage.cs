using static System.FormattableString;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>What an estimated model says of the past: its variables and shocks, what drove them, and its responses.</summary>
internal sealed class SmoothStage : IStage
{
    /// <summary>`diff` follows this many of the last periods, which are the ones that new data revise.</summary>
    private const int Recent = 8;

    public string Name => "smooth";

    public IReadOnlyList<string> Sections => [Name, "experiments"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            new("Smoothed variables", States, files =>
                ModelNames
                    .Shown(files)
                    .SelectMany(name => files.Read(States).Where(row => row.Variable == name).TakeLast(Recent))
                    .Select(row => new Figure(
                        $"{row.Variable} {row.Period}",
                        row.Smoothed,
                        row.StdDev > 0 ? row.StdDev : double.NaN
                    )
                    {
                        Band = (row.Lower, row.Upper),
                    })
            ),
        ];

    public string BuildsOn => "posterior";

    public bool IsOn(Study study) => Sections.Prepend(ModelSettings.Section).Any(key => study[key] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new SmoothPlan(study);
        return context =>
        {
            var fitted = FittedModel.Load(study, context.Inputs, context.Files);
            var (model, shown) = (fitted.Model, plan.Shown(fitted.Model));
            var foresight = plan
                .Experiments.Select(item => item.Scenario.IsAnticipated ? item.Horizon : 0)
                .Append(0)
                .Max();
            var draws = new SolvedDraws(fitted, context.Workers, plan.Draws, foresight);
            context.Warn(draws.Warnings);
            context.Write(ModelNames.File, ModelNames.Of(model, fitted.Data, shown));
            context.Write(Bands, [new BandsRow(model.Requests.Level, draws.Count)]);
            context.Write(
                SmoothFiles.Experiments,
                plan.Experiments.SelectMany(item => item.Run(draws, shown, context))
            );
            context.Write(Responses, ImpulseResponses.Of(plan, draws));
            context.Write(Comparisons, plan.Compared.Select(pair => draws.Central.Compare(pair.Key, pair.Value)));
            ShockDecomposition.Write(plan, draws, context);
            SmoothedPaths.Write(draws, context);
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        if (SmoothPlan.IsStated(study))
            new SmoothPlan(study).CheckNames(new StudyModel(study, inputs));
    }

    public Chapter Describe(Study study, RunFiles files) => new SmoothChapter(study, files).Write();

    public int Precedence(Study study) => SmoothPlan.IsStated(study) ? 1 : 0;

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        from name in ModelNames.Shown(files).Where(name => !ModelNames.IsObserved(files, name)).Take(3)
        let labels = ModelNames.Labels(study, files)
        let last = files.Read(States).Last(row => row.Variable == name)
        let other = files.Read(Comparisons).Find(row => row.Variable == name)
        select $"Smoothed {labels[name].Name}: {Figures.Plainly(last.Period, last.Smoothed, last.Lower, last.Upper)}"
            + (
                other is null
                    ? ""
                    : Invariant(
                        $"; correlation with {labels[other.With].Name} {other.Smoothed:F2}, and on average {Math.Abs(other.MeanDifference):G3} {(other.MeanDifference < 0 ? "below" : "above")} it"
                    )
            );

    public IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.TryRead(States) ?? Enumerable.Empty<SmoothedRow>())
            .GroupBy(row => row.Variable, (_, rows) => rows.Last())
            .Select(row => new Subject($"smoothed.{row.Variable}", () =>
                Trail.Node(
                    Invariant(
                        $"smoothed.{row.Variable} = {Sheet.Format(row.Smoothed)} in {row.Period}, deviation {row.StdDev:G4}  {trail.Stamp(States)}"
                    ),
                    [.. Sources(trail, row), .. ModelTrail.Estimates(trail)]
                )
            ));

    private static IEnumerable<string> Sources(Trail trail, SmoothedRow last) =>
        trail.Run.Files.Read(Contributions).FindAll(row => row.Variable == last.Variable && row.Period == last.Period)
            is [_, ..] parts
            ? Trail.Node(
                $"the sum of  {trail.Stamp(Contributions)}",
                parts
                    .Where(row => row.Contribution != 0)
                    .OrderByDescending(row => Math.Abs(row.Contribution))
                    .Select(row => Invariant($"{row.Shock}: {row.Contribution:G4}"))
            )
            : [];
}
