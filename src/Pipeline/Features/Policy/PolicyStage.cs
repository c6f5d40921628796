using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Builds the state space from the estimated equations, and solves it for each named set of preferences.</summary>
internal sealed class PolicyStage : IStage
{
    public string Name => "policy";

    public IReadOnlyList<string> Sections => ["policy"];

    /// <summary>Stops if the two Riccati solvers disagree, and warns of an explosive closed loop.</summary>
    public static void Check(StageContext context, Phrase name, Rule rule)
    {
        if (rule.CheckDifference > 1e-5 * (1 + rule.Coefficients.Max(Math.Abs)))
        {
            throw new AnalysisException(
                $"Doubling and value iteration give different rules for the preferences '{name}': the problem is too close to singular. Give the instrument's change some weight."
            );
        }

        if (rule.LargestRoot > 1 + 1e-8)
        {
            context.Warn(
                Phrase.Of(
                    $"Under the preferences '{name}' the closed loop is explosive (largest root {rule.LargestRoot:F4}). Discounting keeps the loss finite, but long projections drift without limit.",
                    $"Com as preferências '{name}', a malha fechada é explosiva (maior raiz {rule.LargestRoot:F4}). O desconto mantém a perda finita, mas projeções longas divergem."
                )
            );
        }
    }

    public Action<StageContext> Prepare(Study study)
    {
        var definitions = new Definitions(study);
        var problem = PolicyProblem.Read(study, definitions);
        var sets = PreferenceSet.ReadAll(problem);
        var stated = Equation.ReadAll(study, definitions);
        return context =>
        {
            var equations = EstimatedEquation.ReadAll(context.Files, stated);
            var economy = problem.Build(equations);
            var (periods, evidence) = problem.Observe(economy, VariableTable.Read(context.Files));
            var model = new PolicyFiles(
                problem.Instrument,
                [.. problem.Loss.Select(term => term.Name)],
                [.. problem.Constraints(equations).Select(equation => equation.Name)],
                periods,
                evidence
            );
            model.Write(context);
            WriteShocks(context, problem, model);
            WarnOfLastingDummies(context, model);
            var estimates = context.Files.Sheet("estimate/coefficients.csv");
            foreach (
                var warning in stated
                    .SelectMany(equation =>
                        TransmissionCheck.Coefficients(
                            equation,
                            estimates.Where("equation", equation.Name),
                            problem,
                            definitions
                        )
                    )
                    .Concat(TransmissionCheck.Roots(economy))
                    .Concat(UnitsCheck.Policy(problem, VariableTable.Read(context.Files)))
            )
            {
                context.Warn(warning);
            }

            var rules = sets.Select(set =>
                    set.Horizon is { } horizon
                        ? OptimalRule.solveFinite(economy, set.Preferences, horizon)
                        : OptimalRule.solve(economy, set.Preferences)?.Value
                            ?? throw new AnalysisException(
                                $"The preferences '{set.Name}' have no stabilising rule in the estimated economy. Lower their discount factor, or weigh the instrument's change."
                            )
                )
                .ToArray();
            foreach (var (set, rule) in sets.Zip(rules))
                Check(context, set.Name, rule);

            var fit = new RuleFit(evidence);
            context.Write(
                "rules.csv",
                ["set", "state", "coefficient"],
                sets.Zip(rules)
                    .SelectMany(pair =>
                        model.StateNames.Zip(fit.WithTarget(pair.Second.Coefficients).Item2, (state, coefficient) =>
                            new object?[] { pair.First.Name, state, coefficient }
                        )
                    )
            );
            context.Write(
                "preferences.csv",
                ["set", "discount", .. model.LossTerms, "msd", "largest_root", "check_difference"],
                sets.Zip(rules, (set, rule) =>
                    (object?[])
                        [
                            set.Name,
                            set.Preferences.Discount,
                            .. PreferenceSpace.normalise(set.Preferences).Weights.Boxed(),
                            fit.OfRule(rule.Coefficients),
                            rule.LargestRoot,
                            rule.CheckDifference,
                        ]
                )
            );
        };
    }

    public Chapter Describe(Study study, RunFiles files) => PolicyChapter.Write(study, files);

    /// <summary>Each equation's error in the periods that all of them cover.</summary>
    private static void WriteShocks(StageContext context, PolicyProblem problem, PolicyFiles model)
    {
        var table = VariableTable.Read(context.Files);
        var errors = model
            .Shocks.Select(name =>
            {
                if (problem.Laws.FirstOrDefault(law => law.Name == name) is { } imposed)
                    return table.Evaluate(name == StateSpace.ImplicitTarget ? LinearForm.Of(0) : imposed.Error);
                var residuals = context
                    .Files.Sheet("estimate/fitted.csv")
                    .Where("equation", name)
                    .ToDictionary(row => row.Period, row => row.Number("residual"));
                return [.. table.Sample.Periods.Select(period => residuals.GetValueOrDefault(period, double.NaN))];
            })
            .ToArray();
        context.Write(
            "shocks.csv",
            ["period", .. model.Shocks],
            table
                .CompleteRows(errors)
                .Select(row => (object?[])[table.Sample.First + row, .. errors.Select(column => column[row]).Boxed()])
        );
    }

    /// <summary>A dummy is a shock that the bank does not foresee, which a season or a lasting shift is not.</summary>
    private static void WarnOfLastingDummies(StageContext context, PolicyFiles model)
    {
        foreach (
            var row in context
                .Files.Sheet("estimate/coefficients.csv")
                .Rows.Where(row => Indicator.IsTerm(row["term"]) && model.Shocks.Contains(row["equation"]))
        )
        {
            var dummy = Indicator.Parse(row["term"].Split('(', ')')[1], model.Periods[0].Frequency);
            var (year, mean) = ((int)model.Periods[0].Frequency, Indicator.LongRunMean(row["term"]));
            if (mean is > 0 and < 1)
            {
                context.Warn(
                    Phrase.Of(
                        $"Equation {row["equation"]} has seasonal dummies. The optimal rule and the projections use their yearly mean, so paths show no seasons.",
                        $"A equação {row["equation"]} tem dummies sazonais. A regra ótima e as projeções usam sua média anual, e as trajetórias não têm sazonalidade."
                    )
                );
            }
            else if (model.Periods.Count(dummy.IsOn) > year || dummy.IsOn(model.Periods[^1] + 1))
            {
                context.Warn(
                    Phrase.Of(
                        $"The optimal rule and the projections take {row["term"]} to be {mean} in every period, which distorts the preferences if the bank knew of that shift. To let it know, define a variable s = \"dummy('{dummy.Label}')\", use s as a term, and add s = \"s(-1)\" to [policy.laws].",
                        $"A regra ótima e as projeções tomam {row["term"]} como {mean} em todos os períodos, o que distorce as preferências se o banco conhecia essa mudança. Para que a conheça, defina uma variável s = \"dummy('{dummy.Label}')\", use s como termo e acrescente s = \"s(-1)\" a [policy.laws]."
                    )
                );
            }
        }
    }
}
