using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>Fits a vector autoregression, and traces its recursive shocks.</summary>
internal sealed class VarStage : IStage
{
    public string Name => "var";

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("VAR coefficients", VarFiles.Coefficients, row =>
                new($"{row.Equation} {row.Term}", row.Estimate, row.StdError)
            ),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        var settings = new VarSettings(study);
        var labels = Labels.Inferred(new Definitions(study));
        return context =>
        {
            var (terms, table) = (settings.Variables.Concat(settings.Exogenous), VariableTable.Read(context.Files));
            var (periods, values) = table.Complete(terms.Select(term => term.Form));
            if (periods.Length > 0 && periods[^1] - periods[0] >= periods.Length)
            {
                throw settings.Section.Error(
                    "the variables have a gap inside the sample, and a VAR needs consecutive periods. Shorten the sample."
                );
            }

            var count = settings.Variables.Length;
            double[][] exogenous =
            [
                .. values[count..],
                .. settings.Dummies.Select(dummy => Design.Column(dummy, periods)),
            ];
            Autoregression.Model Fit(int lags) =>
                Accept(settings, lags, periods.Length, Autoregression.fit(new(lags, values[..count], exogenous)));

            // The longest model is fitted first, so that a fault in it is named.
            var scores = Autoregression
                .criteria(Fit(settings.Lags).Problem)
                .Select((pair, index) => new VarLagRow(index + 1, pair.Item1, pair.Item2, false))
                .ToArray();
            var lags = settings.Criterion is null
                ? settings.Lags
                : scores.MinBy(row => settings.Criterion == "aic" ? row.Aic : row.Sic)!.Lags;
            var model = Fit(lags);
            var fit = new VarFitRow(
                lags,
                periods.Length - lags,
                periods[lags],
                periods[^1],
                Autoregression.largestRoot(model)
            );
            context.Warn(Warnings(settings, fit));
            context.Warn(
                InferenceWarnings.Data(
                    settings.Variables.Select(own => own with { Name = $"VAR: {own.Name}" }),
                    terms,
                    settings.Dummies,
                    table,
                    labels
                )
            );
            context.Write(VarFiles.Fit, [fit]);
            context.Write(VarFiles.Lags, scores.Select(row => row with { Chosen = row.Lags == lags }));
            context.Write(VarFiles.Coefficients, Coefficients(settings, model));
            WriteResponses(context, settings, model);
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) =>
        from row in trail.Run.Files.TryRead(VarFiles.Coefficients)?.ToArray() ?? []
        select trail.Estimate($"var.{row.Equation}.{row.Term}", row.Estimate, row.StdError, VarFiles.Coefficients, () =>
            Origin(trail)
        );

    public Chapter Describe(Study study, RunFiles files) => VarChapter.Write(study, files);

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        files.HasRun(Name) && !files.HasRun("policy") ? [VarChapter.Finding(files, name => name).English] : [];

    private static IEnumerable<string> Origin(Trail trail)
    {
        var (settings, fit) = (new VarSettings(trail.Run.Study), trail.Run.Files.Read(VarFiles.Fit)[0]);
        var used = VariablesTrail.Used(trail, settings.Variables.Concat(settings.Exogenous).Select(term => term.Name));
        return Trail.Node($"VAR with {fit.Lags} lag(s): OLS on {fit.N} rows, {fit.First} to {fit.Last}", used);
    }

    private static Autoregression.Model Accept(
        VarSettings settings,
        int lags,
        int periods,
        Autoregression.Outcome outcome
    ) =>
        outcome is Autoregression.Outcome.Estimated done
            ? done.model
            : throw settings.Section.Error(
                outcome switch
                {
                    Autoregression.Outcome.CollinearColumns { columns: [var only] } =>
                        $"the term {settings.Terms(lags)[only]} is zero in every row. Drop it.",
                    Autoregression.Outcome.CollinearColumns collinear =>
                        $"the terms {Design.List(collinear.columns, settings.Terms(lags))} are collinear: one is a combination of the others. Drop a variable or a dummy.",
                    Autoregression.Outcome.DependentVariables dependent =>
                        $"{Design.List(dependent.variables, settings.Variables.Select(term => term.Name))}: an identity ties these to one another or to the lags, so a shock would have no variance. Drop one.",
                    _ =>
                        $"too few rows: {periods} periods are complete, for {lags} lag(s) and {settings.Terms(lags).Length} coefficients an equation. Lengthen the sample, or use fewer lags or variables.",
                }
            );

    private static IEnumerable<CoefficientRow> Coefficients(VarSettings settings, Autoregression.Model model) =>
        from own in settings.Variables.Zip(model.Equations, (variable, fit) => (variable.Name, Fit: fit))
        from term in settings.Terms(model.Problem.Lags).Index()
        let value = own.Fit.Coefficients[term.Index]
        let error = own.Fit.StandardError(term.Index)
        let test = Diagnostics.tTest(own.Fit.DegreesOfFreedom, value, error)
        let kind = ErrorSettings.NameOf(false)
        select new CoefficientRow(own.Name, term.Item, value, error, test.Statistic, test.PValue, own.Fit.Rows, kind);

    private static void WriteResponses(StageContext context, VarSettings settings, Autoregression.Model model)
    {
        var (horizon, level) = (settings.Horizon, settings.Level);
        var paths = Autoregression.responses(model, horizon);
        var (errors, shares) = (Autoregression.standardErrors(model, horizon), Autoregression.varianceShares(paths));
        var (lower, upper) = settings.Draws is { } draws
            ? Autoregression.bootstrapBands(context.Workers, context.Random, draws, level, model, horizon)
            : Autoregression.normalBands(level, paths, errors);
        var (names, steps) = (settings.Variables.Select(term => term.Name).Index(), Enumerable.Range(0, paths.Length));
        context.Write(
            VarFiles.Responses,
            from shock in names
            from own in names
            from step in steps
            let at = (Func<double[][,], double>)(all => all[step][own.Index, shock.Index])
            select new VarResponseRow(shock.Item, own.Item, step, at(paths), at(errors), at(lower), at(upper))
        );
        context.Write(
            VarFiles.Shares,
            from own in names
            from step in steps.SkipLast(1)
            from shock in names
            select new VarShareRow(own.Item, step + 1, shock.Item, shares[step][own.Index, shock.Index])
        );
    }

    private static IEnumerable<Phrase> Warnings(VarSettings settings, VarFitRow fit)
    {
        var (exogenous, variables) = (settings.Section["exogenous"], settings.Section["variables"]);
        foreach (var warning in MistypedLags.InTerms(exogenous).Concat(MistypedLags.InTerms(variables)))
            yield return warning;
        if (fit.LargestRoot >= 1)
        {
            yield return Phrase.Of(
                $"The VAR is not stable (largest root {fit.LargestRoot:F3}), so its responses do not die out and their bands are unreliable.",
                $"O VAR não é estável (maior raiz {fit.LargestRoot:F3}); as respostas não se dissipam e as bandas não são confiáveis."
            );
        }

        if (settings.Terms(fit.Lags).Length is var count && fit.N < 2 * count)
        {
            yield return Phrase.Of(
                $"The VAR is close to saturated, with {count} coefficients an equation on {fit.N} rows, so it may fit noise. Use fewer lags or variables.",
                $"O VAR está quase saturado, com {count} coeficientes por equação em {fit.N} observações, e pode estar ajustando ruído. Use menos defasagens ou variáveis."
            );
        }
    }
}
