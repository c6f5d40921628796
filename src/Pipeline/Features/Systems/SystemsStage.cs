using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Estimates each system of equations by OLS, SUR, 2SLS or 3SLS.</summary>
internal sealed class SystemsStage : IStage
{
    private const double WeakInstruments = 10;

    public string Name => "systems";

    public IReadOnlyList<string> Sections => ["systems"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("System estimates", SystemsFiles.Coefficients, row =>
                new($"{row.System} {row.Parameter}", row.Estimate, row.StdError)
            ),
        ];

    public Action<StageContext> Prepare(Study study)
    {
        study.Required("variables", "[systems]");
        var systems = EquationSystem.ReadAll(study);
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            var fits = Array.ConvertAll(systems, system => FittedSystem.Of(system, table));
            foreach (var warning in fits.SelectMany(Warnings))
                context.Warn(warning);
            context.Write(SystemsFiles.Coefficients, fits.SelectMany(Coefficients));
            context.Write(SystemsFiles.FirstStages, fits.SelectMany(fit => fit.FirstStages));
            context.Write(SystemsFiles.Fits, fits.Select(Summary));
            context.Write(SystemsFiles.Residuals, fits.SelectMany(Residuals));
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => SystemsTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => SystemsChapter.Write(study, files);

    private static IEnumerable<SystemEstimateRow> Coefficients(FittedSystem fit) =>
        from item in fit
            .System.Parameters.Zip(fit.Estimate.Parameters, fit.Estimate.StandardErrors)
            .Concat(fit.System.Fixed.Select(pair => (pair.Key, pair.Value, double.NaN)))
        let test = Diagnostics.zTest(item.Item2, item.Item3)
        select new SystemEstimateRow(fit.System.Name, item.Item1, item.Item2, item.Item3, test.Statistic, test.PValue);

    private static SystemFitRow Summary(FittedSystem fit)
    {
        var (system, periods, test) = (fit.System, fit.Periods, fit.Estimate.Overidentification);
        return new(system.Name, system.Method, periods.Length, periods[0], periods[^1], test.Statistic, test.PValue);
    }

    private static IEnumerable<SystemResidualRow> Residuals(FittedSystem fit) =>
        from equation in fit.System.Equations.Keys.Zip(fit.Estimate.Residuals)
        from item in fit.Periods.Zip(equation.Second)
        select new SystemResidualRow(fit.System.Name, equation.First, item.First, item.Second);

    private static IEnumerable<Phrase> Warnings(FittedSystem fit)
    {
        var (name, pValue) = (fit.System.Name, fit.Estimate.Overidentification.PValue);
        var weak = fit
            .FirstStages.Where(row => row.F < WeakInstruments)
            .Select(row => (Phrase)row.Regressor)
            .Distinct();
        if (weak.Any())
        {
            yield return Phrase.Of(
                $"System {name}: the instruments are weak (first-stage F below {WeakInstruments}) for {Phrase.List(weak)}, so its estimates are less certain than their standard errors say.",
                $"Sistema {name}: os instrumentos são fracos (F do primeiro estágio abaixo de {WeakInstruments}) para {Phrase.List(weak)}; as estimativas são mais incertas do que dizem os erros-padrão."
            );
        }

        if (pValue < 0.05)
        {
            yield return Phrase.Of(
                $"System {name}: the overidentification test rejects (p = {pValue:F3}), so an instrument or an equation is probably wrong.",
                $"Sistema {name}: o teste de sobreidentificação rejeita (p = {pValue:F3}); algum instrumento ou equação deve estar errado."
            );
        }
    }
}
