using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>Estimates each system of equations by OLS, SUR, 2SLS, 3SLS or GMM.</summary>
internal sealed class SystemsStage : IStage
{
    public string Name => "systems";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("System estimates", SystemsFiles.Coefficients, row =>
                new($"{row.System} {row.Parameter}", row.Estimate, row.StdError)
            ),
        ];

    public IReadOnlyList<Correction> Corrections =>
        [
            Correction.Of(
                "newey-west-in-systems",
                "[systems] ignored errors = \"newey_west\"",
                SystemsFiles.Coefficients,
                [nameof(SystemEstimateRow.StdError), nameof(SystemEstimateRow.Z), nameof(SystemEstimateRow.PValue)],
                (run, row) => SystemOf(run, row.System)?.Errors.IsNeweyWest == true
            ),
            Correction.Of(
                "t-for-ols-in-systems",
                "OLS in [systems] took its p-values from the normal distribution, not from Student's t",
                SystemsFiles.Coefficients,
                [nameof(SystemEstimateRow.PValue)],
                (run, row) => SystemOf(run, row.System)?.Method == "ols"
            ),
            Correction.Of(
                "overidentification-for-2sls",
                "2SLS had no test of overidentification",
                SystemsFiles.Fits,
                [nameof(SystemFitRow.Overidentification), nameof(SystemFitRow.PValue)],
                (_, row) => row is { Method: "2sls", Overidentification: double.NaN, PValue: double.NaN }
            ),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        study.Required("variables", "[systems]");
        var systems = EquationSystem.ReadAll(study);
        var (idle, labels) = (Idle(study, systems).ToArray(), Labels.Inferred(new Definitions(study)));
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var fits = Array.ConvertAll(systems, system => FittedSystem.Of(system, table));
            context.Warn(idle.Concat(fits.SelectMany(fit => Warnings(fit, table, labels))));
            context.Warn(InferenceWarnings.FallBacks(fits.Select(fit => (fit.System.Name, fit.FallBacks))));
            context.Write(SystemsFiles.Coefficients, fits.SelectMany(Coefficients));
            context.Write(SystemsFiles.FirstStages, fits.SelectMany(fit => fit.Stages));
            context.Write(SystemsFiles.Fits, fits.Select(Summary));
            context.Write(SystemsFiles.Residuals, fits.SelectMany(Residuals));
            context.Write(SystemsFiles.Tests, fits.SelectMany(fit => fit.Tests));
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => SystemsTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => SystemsChapter.Write(study, files);

    /// <summary>The systems are the result only while nothing is built on them.</summary>
    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        var fits = files.HasRun("policy") || files.HasRun("rules") ? null : files.TryRead(SystemsFiles.Fits);
        return from fit in fits?.ToArray() ?? []
            let heading = $"System {fit.System}: {fit.Method.ToUpperInvariant()} on {fit.N} rows"
            let tests = files.Read(SystemsFiles.Tests).Where(row => row.Name == fit.System)
            from line in EquationChapter.Lines(heading, SystemsFiles.CoefficientsOf(files, fit), tests)
            select line;
    }

    private static EquationSystem? SystemOf(FinishedRun run, string name) =>
        EquationSystem.ReadAll(run.Study).FirstOrDefault(own => own.Name == name);

    private static IEnumerable<SystemEstimateRow> Coefficients(FittedSystem fit)
    {
        var (system, estimate, precision) = (fit.System, fit.Estimate, fit.Estimate.Precision);
        foreach (var (index, name) in system.Parameters.Index())
        {
            var (value, error) = (estimate.Parameters[index], precision.StandardErrors[index]);
            var degrees = estimate.Degrees?.Value[index];
            var test = degrees is { } spare ? Diagnostics.tTest(spare, value, error) : Diagnostics.zTest(value, error);
            var kind = ErrorSettings.NameOf(precision.Robust is not null && !precision.FallsBack[index]);
            yield return new(system.Name, name, value, error, test.Statistic, test.PValue, degrees, kind);
        }

        foreach (var (name, value) in system.Fixed)
            yield return new(system.Name, name, value, double.NaN, double.NaN, double.NaN);
    }

    private static SystemFitRow Summary(FittedSystem fit)
    {
        var (system, periods, test) = (fit.System, fit.Periods, fit.Estimate.Overidentification);
        var (rows, lags) = (periods.Length, system.Errors.LagsFor(periods.Length)?.Value);
        return new(system.Name, system.Method, rows, periods[0], periods[^1], test.Statistic, test.PValue, lags);
    }

    private static IEnumerable<SystemResidualRow> Residuals(FittedSystem fit) =>
        from equation in fit.System.Equations.Keys.Zip(fit.Estimate.Residuals)
        from item in fit.Periods.Zip(equation.Second)
        select new SystemResidualRow(fit.System.Name, equation.First, item.First, item.Second);

    private static IEnumerable<Phrase> Idle(Study study, EquationSystem[] systems)
    {
        Phrase alone = new(
            "it is for [equations], and the study has only [systems]",
            "vale para [equations], e o estudo só tem [systems]"
        );
        var settings = EstimationSettings.EquationKeys.Select(key => study["estimation"]?[key]).OfType<Setting>();
        foreach (var setting in settings.Where(_ => study["equations"] is null))
            yield return Words.NoEffect(setting, alone);

        // [rules] passes fixed values on to its model.
        Phrase unused = new("no equation of the system has that name", "nenhuma equação do sistema tem esse nome");
        foreach (var setting in systems.SelectMany(system => system.Unused).Where(_ => study["rules"] is null))
            yield return Words.NoEffect(setting, unused);
    }

    private static IEnumerable<Phrase> Warnings(FittedSystem fit, VariableTable table, Labels labels)
    {
        var (system, subject) = (fit.System, Phrase.Of($"System {fit.System.Name}", $"Sistema {fit.System.Name}"));
        return
        [
            .. MistypedLags.In(system.Setting["equations"], table.Columns.ContainsKey),
            .. system
                .Sums.Select(sum => FormulaWarnings.MixedUnits(sum.Name, sum.Form, table, labels))
                .OfType<Phrase>(),
            .. InferenceWarnings.Data([], system.Instruments, [], table, labels),
            .. MistypedLags.InTerms(system.Setting["instruments"]),
            .. InferenceWarnings.Window(subject, system.Errors.LagsFor(fit.Periods.Length)?.Value, fit.Periods.Length),
            .. InferenceWarnings.Instruments(subject, fit.Stages.Select(row => (row.Regressor, row.F))),
            .. InferenceWarnings.Tests(subject, fit.Tests),
        ];
    }
}
