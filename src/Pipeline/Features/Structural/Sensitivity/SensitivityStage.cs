using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SensitivityFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Estimates the model again under other settings, to show how far the results move.</summary>
internal sealed class SensitivityStage : IStage, IOwnSample
{
    public const string Baseline = Study.Baseline;

    public string Name => "sensitivity";

    public IReadOnlyList<string> Sections => [Name];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Modes in the variants", SensitivityFiles.Parameters, row =>
                new($"{row.Variant} {row.Parameter}", row.Mode, row.StdDev)
            ),
        ];

    public string BuildsOn => "posterior";

    public Action<StageContext> Prepare(Study study)
    {
        var section = study[Name]!.Only("parameters", "variables", "compare", "variants");
        study.Required(ModelSettings.Section, "[sensitivity]");
        var variants = section
            .Required("variants")
            .Entries.Select(entry => ModelVariant.Of(study, entry.Key, entry.Value))
            .Prepend(new ModelVariant(Baseline, study, new ModelSettings(study), Searches: false, IsSampled: false))
            .ToArray();
        var compared = (section["compare"]?.Entries ?? []).ToDictionary(
            entry => entry.Key,
            entry => new Definitions(study).Known(entry.Value.Text(), entry.Value)
        );
        Setting[] shown =
        [
            .. section["variables"]?.Items() ?? [],
            .. compared.Keys.Select(name => section["compare"]![name]!.With(name)),
        ];
        return context =>
        {
            var baseline = context
                .Files.Read(PosteriorFiles.Parameters)
                .ToDictionary(row => row.Parameter, row => row.Mode);
            var problems = variants.Select(variant => variant.Explaining(() => variant.Load(context))).ToArray();
            foreach (var name in shown)
                name.Choice(problems[0].Model.Variables);
            foreach (var name in section["parameters"]?.Items() ?? [])
            {
                name.Choice([
                    .. problems
                        .SelectMany(problem => problem.Model.Unknowns)
                        .Select(unknown => unknown.Name)
                        .Distinct(),
                ]);
            }

            var results = context.Workers.Map("variants", variants.Length, index =>
                variants[index].Explaining(() => Estimate(variants[index], problems[index], baseline, context))
            );
            var named = variants
                .Zip(results, (variant, estimate) =>
                    (
                        variant.Name,
                        Estimate: variant.IsSampled
                            ? estimate.Sampled(context.Workers, context.Random.Child(variant.Name))
                            : estimate
                    )
                )
                .ToArray();
            context.Write(SensitivityFiles.Parameters, named.SelectMany(pair => Estimates(pair.Name, pair.Estimate)));
            var fits = named.Select(pair => Summary(pair.Name, pair.Estimate, results[0].Data)).ToArray();
            fits[0] = WithPosteriorsChains(fits[0], context.Files);
            context.Warn(fits.Skip(1).Where(fit => fit.Rhat >= PosteriorFindings.RHatLimit).Select(NotConverged));
            context.Write(Fit, fits);
            var paths = named
                .Select(pair => Paths(pair.Name, pair.Estimate, shown.Select(name => name.Text()).Distinct()).ToArray())
                .ToArray();
            context.Write(States, paths.SelectMany(rows => rows));
            context.Write(
                Comparisons,
                paths.Zip(problems).SelectMany(pair => Compare(pair.First, compared, pair.Second.Table))
            );
            foreach (var (name, _) in named.Where(pair => !pair.Estimate.Mode.HasConverged))
            {
                context.Warn(
                    Phrase.Of(
                        $"In the variant {name}, the search for the mode was still gaining when it stopped.",
                        $"Na variante {name}, a busca da moda ainda melhorava quando parou."
                    )
                );
            }
        };
    }

    public Sample? SampleOf(RunFiles files) => null;

    public Chapter Describe(Study study, RunFiles files) => new SensitivityChapter(study, files).Write();

    /// <summary>A variant's model and data, at the mode that this stage found.</summary>
    public static FittedModel Fitted(Study study, string name, StageContext context)
    {
        var (model, data, _) = ModelVariant.Of(study, name, study["sensitivity"]!["variants"]![name]!).Load(context);
        double[] mode =
        [
            .. context
                .Files.Read(SensitivityFiles.Parameters)
                .Where(row => row.Variant == name)
                .Select(row => row.Mode),
        ];
        return new FittedModel(model, data, mode, mode, []);
    }

    private static ModelEstimate Estimate(
        ModelVariant variant,
        ModelVariant.Problem problem,
        Dictionary<string, double> baseline,
        StageContext context
    )
    {
        var (model, data, _) = problem;
        double[] start =
        [
            .. model.Unknowns.Select(unknown => baseline.GetValueOrDefault(unknown.Name, unknown.Initial)),
        ];
        if (variant.Name == Baseline)
            return new ModelEstimate(model, data, ModeSearch.given(model.Target(data), start).Value);

        // A start at which the variant has no likelihood cannot be followed.
        double[] inside = [.. model.Unknowns.Zip(start, Unknowns.clamp)];
        var searches = variant.Searches || !double.IsFinite(new LogPosterior(model.Target(data)).At(inside));
        return ModelEstimate.Seek(
            model,
            data,
            Numerics.Workers.Serial,
            context.Random.Child(variant.Name),
            searches ? ModelEstimate.Populations : 0,
            inside
        );
    }

    /// <summary>The baseline is not sampled again.</summary>
    private static FitRow WithPosteriorsChains(FitRow baseline, RunFiles files)
    {
        var own = files.Read(PosteriorFiles.Fit)[0];
        return baseline with
        {
            LogMarginal = own.LogMarginal,
            LogMarginalError = own.LogMarginalError,
            Rhat = files.Read(PosteriorFiles.Parameters).Select(row => row.Rhat).DefaultIfEmpty(double.NaN).Max(),
        };
    }

    private static Phrase NotConverged(FitRow fit) =>
        Phrase.Of(
            $"In the variant {fit.Variant}, the chains have not converged (R-hat up to {fit.Rhat:F2}), so its marginal likelihood is unreliable.",
            $"Na variante {fit.Variant}, as cadeias não convergiram (R-hat de até {fit.Rhat:F2}), e sua verossimilhança marginal não é confiável."
        );

    private static IEnumerable<EstimateRow> Estimates(string variant, ModelEstimate estimate)
    {
        var (mode, deviations) = (estimate.Mode, estimate.Laplace.Deviations);
        return estimate.Model.Unknowns.Select(
            (unknown, index) =>
                new EstimateRow(
                    variant,
                    unknown.Name,
                    mode.Point[index],
                    deviations[index],
                    !mode.Curvature.Positions[index].IsInterior
                )
        );
    }

    private static FitRow Summary(string variant, ModelEstimate estimate, ModelData baseline)
    {
        var (model, data, mode, sample) = estimate;
        var (own, other) = (data.Observations, baseline.Observations);
        return new FitRow(
            variant,
            data.Label(0),
            data.Label(data.Periods - 1),
            new ModelEvaluator(model, data).LogLikelihood(mode.Point),
            mode.LogPosterior,
            model.IsBayesian ? estimate.Laplace.LogMarginal : double.NaN,
            own.Presample == other.Presample
                && own.Start.Equals(other.Start)
                && own.Values.Cast<double>().SequenceEqual(other.Values.Cast<double>()),
            sample?.LogMarginal ?? double.NaN,
            sample?.LogMarginalError ?? double.NaN,
            estimate.LargestRHat
        );
    }

    private static IEnumerable<PathRow> Paths(string variant, ModelEstimate estimate, IEnumerable<string> names)
    {
        var (model, data, mode, _) = estimate;
        var smoothed = Smoother.smooth(model.Solve(data, mode.Point)!, data.Observations).ResultValue;
        return from name in names
            let entry = Array.IndexOf(model.Variables, name)
            where entry >= 0
            from period in Enumerable.Range(0, data.Periods)
            select new PathRow(
                variant,
                name,
                data.Label(period),
                smoothed.Filtered[period, entry],
                smoothed.Variables[period, entry]
            );
    }

    private static IEnumerable<ComparisonRow> Compare(
        PathRow[] paths,
        Dictionary<string, string> compared,
        VariableTable? table
    ) =>
        from path in paths.GroupBy(row => row.Variable)
        where table is not null && compared.ContainsKey(path.Key)
        let pairs = path.Select(row =>
                (Own: row, Other: table!.Columns[compared[path.Key]][Period.Parse(row.Period) - table.Sample.First])
            )
            .Where(pair => double.IsFinite(pair.Other))
            .ToArray()
        select new ComparisonRow(
            path.First().Variant,
            path.Key,
            compared[path.Key],
            pairs.Length,
            MathNet.Numerics.Statistics.Correlation.Pearson(
                pairs.Select(pair => pair.Own.Filtered),
                pairs.Select(pair => pair.Other)
            ),
            MathNet.Numerics.Statistics.Correlation.Pearson(
                pairs.Select(pair => pair.Own.Smoothed),
                pairs.Select(pair => pair.Other)
            )
        );
}
