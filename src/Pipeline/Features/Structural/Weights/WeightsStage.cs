using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.WeightsFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The weights in a model's loss: on the whole sample, span by span, and as those that track the instrument best.</summary>
internal sealed class WeightsStage : IStage
{
    public string Name => WeightsSettings.Section;

    public string BuildsOn => "posterior";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("The loss's weights", Estimates, row =>
                new($"{row.Span} {row.Parameter}", row.Estimate) { Band = (row.Lower, row.Upper) }
            ),
        ];

    public bool IsOn(Study study) => study[Name] is not null && ModelSettings.Reused(study) is null;

    public Action<StageContext> Prepare(Study study)
    {
        var settings = new WeightsSettings(study);
        return context =>
        {
            var fitted = FittedModel.Load(study, context.Inputs, context.Files);
            var places = settings.Weights(fitted.Model);
            var tracked = settings.Tracking is { } tracking
                ? new TrackedWeights(
                    tracking,
                    fitted,
                    places,
                    settings.Economy is { } name
                        ? ModelVariant
                            .ReadAll(study)
                            .First(variant => variant.Name == name)
                            .Fitted(context.Inputs, context.Files)
                        : fitted
                )
                : null;
            context.Write(
                Estimates,
                [.. Whole(fitted, places, context.Files), .. BySpan(settings, fitted, places, context)]
            );
            tracked?.Write(settings.Runs, context);
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        var (model, settings) = (new StudyModel(study, inputs), new WeightsSettings(study));
        _ = (settings.Weights(model), settings.Also(model), settings.Tracking?["variable"]!.Choice(model.Variables));
    }

    public int Precedence(Study study) => 3;

    public Chapter Describe(Study study, RunFiles files) => new WeightsChapter(study, files).Write();

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var labels = new Labels(study);
        return files
            .Read(Estimates)
            .Where(row => row.Span == WholeSample)
            .Select(row =>
                FormattableString.Invariant(
                    $"  {labels.Both(row.Parameter)}: {(row.Identified ? "" : "not pinned down by the data; ")}{row.Estimate:F3} ({row.Lower:F3} to {row.Upper:F3})"
                )
            )
            .Prepend("Weights in the loss:");
    }

    private static IEnumerable<WeightRow> Whole(FittedModel fitted, int[] places, RunFiles files)
    {
        var rows = files.Read(PosteriorFiles.Parameters);
        foreach (var (unknown, row) in places.Select(place => (fitted.Model.Unknowns[place], rows[place])))
        {
            var summary = new Marginals.Summary(
                row.Mean,
                row.Median,
                row.StdDev,
                row.Lower,
                row.Upper,
                row.Rhat,
                row.Ess
            );
            var weight = SpanWeights.Row(
                WholeSample,
                fitted.Data,
                unknown,
                row.Mode,
                summary,
                fitted.Model.Requests.Level
            );
            yield return weight with
            {
                Identified = weight.Identified && !row.Uninformed && row.Group is null,
            };
        }
    }

    private static WeightRow[] BySpan(WeightsSettings settings, FittedModel fitted, int[] places, StageContext context)
    {
        var estimator = new SpanWeights(fitted, [.. places.Union(settings.Also(fitted.Model))], settings.Draws);
        var windows = settings.Spans.Select(span => (span.Name, Data: estimator.Window(span.Span))).ToArray();
        WeightRow[] rows =
        [
            .. context
                .Workers.Map("periods", windows.Length, index =>
                    windows[index] is (var name, { } data)
                        ? estimator.Estimate(name, data, context.Random.Child("periods").Child(name))
                        : []
                )
                .SelectMany(span => span),
        ];
        context.Warn(
            windows
                .Where(window => window.Data is null)
                .Select(window =>
                    Phrase.Of(
                        $"The span {window.Name} is left out, since the model's sample has none of it.",
                        $"O período {window.Name} fica de fora, pois a amostra do modelo não o cobre."
                    )
                )
        );
        context.Warn(
            rows.Where(row => row.Rhat >= ModelEstimate.RHatLimit)
                .Select(row =>
                    Phrase.Of(
                        $"The chains for {row.Span} have not converged, so its intervals are rough. Raise weights.draws.",
                        $"As cadeias de {row.Span} não convergiram, e seus intervalos são aproximados. Aumente weights.draws."
                    )
                )
        );
        return rows;
    }
}
