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
        [new("System estimates", "systems/coefficients.csv", 2, "estimate", "std_error")];

    public Action<StageContext> Prepare(Study study)
    {
        study.Required("variables", "[systems]");
        var systems = EquationSystem.ReadAll(study);
        return context =>
        {
            var table = VariableTable.Read(context.Files);
            List<object?[]> coefficients = [],
                tests = [],
                summaries = [],
                residuals = [];
            foreach (var system in systems)
            {
                var (estimate, periods, stages) = system.Fit(table);
                coefficients.AddRange(
                    system.Parameters.Select(
                        (name, index) =>
                        {
                            var ratio = estimate.Parameters[index] / estimate.StandardErrors[index];
                            return new object?[]
                            {
                                system.Name,
                                name,
                                estimate.Parameters[index],
                                estimate.StandardErrors[index],
                                ratio,
                                Diagnostics.chiSquared(1, ratio * ratio).PValue,
                            };
                        }
                    )
                );
                coefficients.AddRange(
                    system.Fixed.Select(pair => new object?[] { system.Name, pair.Key, pair.Value, null, null, null })
                );
                tests.AddRange(
                    stages.Select(stage =>
                        new object?[]
                        {
                            system.Name,
                            stage.Equation,
                            stage.Regressor,
                            stage.Test.Statistic,
                            stage.Test.PValue,
                        }
                    )
                );
                summaries.Add([
                    system.Name,
                    system.Method,
                    periods.Length,
                    periods[0],
                    periods[^1],
                    estimate.Overidentification.Statistic,
                    estimate.Overidentification.PValue,
                ]);
                residuals.AddRange(
                    system.EquationNames.SelectMany(
                        (name, equation) =>
                            periods.Select(
                                (period, row) =>
                                    new object?[] { system.Name, name, period, estimate.Residuals[equation][row] }
                            )
                    )
                );
                Warn(context, system, estimate, stages);
            }

            context.Write(
                "coefficients.csv",
                ["system", "parameter", "estimate", "std_error", "z", "p_value"],
                coefficients
            );
            context.Write("first_stages.csv", ["system", "equation", "regressor", "f", "p_value"], tests);
            context.Write(
                "fit.csv",
                ["system", "method", "n", "first", "last", "overidentification", "p_value"],
                summaries
            );
            context.Write("residuals.csv", ["system", "equation", "period", "residual"], residuals);
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => SystemsTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => SystemsChapter.Write(study, files);

    private static void Warn(
        StageContext context,
        EquationSystem system,
        Systems.Estimate estimate,
        FirstStage[] stages
    )
    {
        if (
            stages
                .Where(stage => stage.Test.Statistic < WeakInstruments)
                .Select(stage => (Phrase)stage.Regressor)
                .Distinct()
                .ToArray() is
            { Length: > 0 } weak
        )
        {
            context.Warn(
                Phrase.Of(
                    $"System {system.Name}: the instruments are weak (first-stage F below {WeakInstruments}) for {Phrase.List(weak)}, so its estimates are less certain than their standard errors say.",
                    $"Sistema {system.Name}: os instrumentos são fracos (F do primeiro estágio abaixo de {WeakInstruments}) para {Phrase.List(weak)}; as estimativas são mais incertas do que dizem os erros-padrão."
                )
            );
        }

        if (estimate.Overidentification.PValue < 0.05)
        {
            context.Warn(
                Phrase.Of(
                    $"System {system.Name}: the overidentification test rejects (p = {estimate.Overidentification.PValue:F3}), so an instrument or an equation is probably wrong.",
                    $"Sistema {system.Name}: o teste de sobreidentificação rejeita (p = {estimate.Overidentification.PValue:F3}); algum instrumento ou equação deve estar errado."
                )
            );
        }
    }
}
