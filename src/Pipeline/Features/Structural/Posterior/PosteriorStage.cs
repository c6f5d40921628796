using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Models.PosteriorFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>Estimates a whole model: its mode, its posterior, and what the data leave open.</summary>
internal sealed class PosteriorStage : IStage, IOwnSample
{
    public string Name => "posterior";

    public IReadOnlyList<string> Sections => [ModelSettings.Section];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<Correction> Corrections => DataFileCorrections.All;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("The model's modes", PosteriorFiles.Parameters, row =>
                new(row.Parameter, row.Mode, row.StdDev)
            ),
            KeyResult.Of("Posterior means", PosteriorFiles.Parameters, row =>
                new(row.Parameter, row.Mean, row.StdDev) { Band = (row.Lower, row.Upper) }
            ),
            KeyResult.OfAll("The model's fit", Fit),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        _ = new ModelSettings(study);
        return context =>
        {
            var model = new StudyModel(study, context.Inputs);
            var data = model.ReadData(context.Files);
            if (ModelSettings.Reused(study) is { } run)
            {
                new ReusedEstimate(run, model, context.Inputs).Save(study, model, data, context);
            }
            else
            {
                Save(
                    ModelEstimate
                        .AtMode(model, data, context.Workers, context.Random)
                        .Sampled(context.Workers, context.Random),
                    context
                );
            }

            context.Write(
                PosteriorFiles.Data,
                Enumerable.Range(0, data.Periods).Select(period => new DataRow(data.Label(period), data.Row(period))),
                model.Requests.Observed
            );
            context.Write(Skipped, model.Spec.Notes.Select(note => new SkippedRow(note)));
            context.Warn(Warnings(model, data));
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        var model = new StudyModel(study, inputs);
        if (study["as_of"] is { } day)
            model.Settings.RequireStudyData(day);
        model.CheckData(study);
        if (ModelSettings.Reused(study) is { } run)
            _ = new ReusedEstimate(run, model, inputs);
    }

    public IEnumerable<Subject> Subjects(Trail trail) => PosteriorTrail.Subjects(trail);

    public IEnumerable<string> Uses(Study study, RunFiles files) =>
        new ModelSettings(study).VariablesBehind(files.Read(PosteriorFiles.Data).Names);

    public IEnumerable<Verdict> Verdicts(Study study, RunFiles files) => PosteriorFindings.Read(files).Verdicts;

    public Sample? SampleOf(RunFiles files) =>
        files.Read(PosteriorFiles.Data) is var rows && Period.TryParse(rows[0].Period) is { } first
            ? new(first, first + (rows.Count - 1))
            : null;

    public Chapter Describe(Study study, RunFiles files) => PosteriorChapter.Write(files);

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var (rows, findings) = (files.Read(PosteriorFiles.Parameters), PosteriorFindings.Read(files));
        var width = rows.Select(row => row.Parameter.Length).Append(9).Max();
        var isSampled = files.Read(Fit)[0].Chains > 0;
        string Line(string name, params IEnumerable<string> cells) =>
            $"  {name.PadRight(width)}{string.Concat(cells.Take(isSampled ? 7 : 4).Select(cell => " " + cell.PadLeft(10)))}";
        string Show(Cell cell) => cell.Print(Language.English);
        return
        [
            .. findings.Others.Select(finding => finding.English),
            .. rows.Take(1).Select(_ => Line("parameter", "mode", "std_dev", "lower", "upper", "mean", "rhat", "ess")),
            .. rows.Select(row =>
                Line(
                    row.Parameter,
                    new[] { row.Mode, row.StdDev, row.Lower, row.Upper, row.Mean }
                        .Select(value => Cell.Precise(value) with { IsScientific = Math.Abs(value) is > 0 and < 1e-6 })
                        .Concat([Cell.Number(row.Rhat, 3), Cell.Number(row.Ess)])
                        .Select(Show)
                )
            ),
        ];
    }

    private static void Save(ModelEstimate estimate, StageContext context)
    {
        var (model, _, mode, sample) = estimate;
        var (rows, fit, names) = (Rows(estimate), Summary(estimate), model.Estimated);
        ModeRow[] modes =
        [
            .. mode.LocalModes.Select(
                (localMode, index) =>
                    new ModeRow(index + 1, localMode.LogPosterior, localMode.Searches, localMode.Point)
            ),
        ];
        context.Write(PosteriorFiles.Parameters, rows);
        context.Write(Fit, [fit]);
        context.Write(Modes, modes, names);
        context.Write(
            Densities,
            from pair in model.Unknowns.Index()
            where pair.Item.Prior is not null
            from point in Marginals.densities(
                pair.Item,
                pair.Item.Prior.Value,
                rows[pair.Index].Mode,
                rows[pair.Index].StdDev,
                estimate.Pooled(pair.Index)
            )
            select new DensityRow(pair.Item.Name, point.Value, point.Prior, point.Posterior)
        );
        if (sample is not null)
        {
            context.Write(
                Draws,
                sample.Chains.SelectMany(
                    (chain, index) =>
                        chain.Select(draw => new ChainRow(index + 1, draw.Number, draw.LogPosterior, draw.Point))
                ),
                names
            );
        }

        context.Warn(Warnings(estimate, fit));
    }

    private static IEnumerable<Phrase> Warnings(ModelEstimate estimate, FitRow fit)
    {
        if (!estimate.Mode.HasConverged)
        {
            yield return new Phrase(
                "The search for the mode was still gaining when it stopped, so the mode is approximate.",
                "A busca da moda ainda melhorava quando parou, e por isso a moda é aproximada."
            );
        }

        if (
            estimate.Sample?.Chains.SelectMany(chain => chain).Max(draw => draw.LogPosterior) - fit.LogPosteriorMode
            is > 0.1
                and var excess
        )
        {
            yield return Phrase.Of(
                $"A chain found a point {excess:F2} log points above the mode, which is therefore not the highest. Start the search from that draw.",
                $"Uma cadeia achou um ponto {excess:F2} pontos de log acima da moda, que portanto não é a mais alta. Inicie a busca nessa amostra."
            );
        }

        if (!double.IsFinite(fit.LogPosteriorInitial))
        {
            yield return new Phrase(
                "The model has no stable solution, or no likelihood, at the initial values. The search found values at which it has.",
                "O modelo não tem solução estável, ou verossimilhança, nos valores iniciais. A busca achou valores em que tem."
            );
        }
    }

    private static IEnumerable<Phrase> Warnings(StudyModel model, ModelData data)
    {
        var seasonal =
            from series in model.Requests.Observed.Index()
            where data.First is not null
            select FormulaWarnings.Seasons(series.Item, data.Series(series.Index), data.First!.Value.Frequency);
        Phrase?[] others = [.. Estimability.Warnings(model), .. data.Warnings, .. data.IdleSettings, .. seasonal];
        return others.OfType<Phrase>();
    }

    private static FitRow Summary(ModelEstimate estimate)
    {
        var (model, data, mode, sample) = estimate;
        var requests = model.Requests;
        return new FitRow(
            new ModelEvaluator(model, data).LogLikelihood(model.Initial),
            new LogPosterior(estimate.Target).At(model.Initial),
            estimate.LogLikelihood,
            mode.LogPosterior,
            model.IsBayesian ? estimate.Laplace.LogMarginal : double.NaN,
            sample?.LogMarginal ?? double.NaN,
            sample?.LogMarginalError ?? double.NaN,
            requests.Presample,
            mode.Searches,
            sample?.Chains.Length ?? 0,
            sample is null ? 0 : requests.Draws,
            sample?.BurnIn ?? 0,
            sample?.Acceptance.Average() ?? double.NaN,
            requests.Level
        );
    }

    private static ParameterRow[] Rows(ModelEstimate estimate)
    {
        var (model, data, mode, sample) = estimate;
        var (point, summaries) = (mode.Point, estimate.Summaries());
        var uninformed = IdentificationChecks.uninformed(
            estimate.Target,
            point,
            sample is null ? [] : [.. point.Select((_, index) => estimate.Pooled(index))]
        );
        var spikes = IdentificationChecks.poles(estimate.Target, point);
        var groups = IdentificationChecks.collinearGroups(
            new ModelEvaluator(model, data).Terms,
            model.Unknowns,
            point,
            mode.Curvature.ConditionalDeviations
        );
        ParameterRow Row(Unknown unknown, int index)
        {
            var (prior, place) = (unknown.Prior?.Value, mode.Curvature.Positions[index]);
            var summary = summaries[index];
            return new ParameterRow(
                unknown.Name,
                ModelPriors.NameOf(prior),
                unknown.Initial,
                point[index],
                summary.Mean,
                summary.Deviation,
                summary.Lower,
                summary.Upper,
                summary.RHat,
                summary.EffectiveSize,
                summary.Median,
                prior?.Mean ?? double.NaN,
                prior?.Deviation ?? double.NaN,
                unknown.Lower,
                unknown.Upper,
                place.IsInterior ? Position.Interior
                    : place.IsOnEdge ? Position.Edge
                    : place.IsOnLowerBound ? Position.LowerBound
                    : Position.UpperBound,
                uninformed[index],
                Array.FindIndex(groups, group => group.Contains(index)) is >= 0 and var found ? found + 1 : null,
                model.Spec.Parameters.Find(item => item.Name == unknown.Name && item.LongName != item.Name)?.LongName
                    ?? "",
                spikes[index]
            );
        }

        return [.. model.Unknowns.Select(Row)];
    }
}
