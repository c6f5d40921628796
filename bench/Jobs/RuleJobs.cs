using EstimationPipeline.Pipeline.Features.StructuralFamily;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Bench.Jobs;

internal static class RuleJobs
{
    /// <summary>Dynare would need minutes for all the rules, so both sides are also timed on every 11th.</summary>
    private const int DynareStride = 11;

    public static void Sweep(Bench bench)
    {
        var plan = new RulesPlan(
            Study.Load(
                "studies/rules.toml",
                [
                    "rules.models.estimated_forward=false",
                    "rules.models.estimated_backward=false",
                    "rules.models.batini_haldane=false",
                ]
            )
        );
        var file = ModParser.Parse(File.ReadAllBytes("studies/models/bonomo_brito.mod"), "model");
        var models = plan.Bind(file, new(new Dictionary<string, string>())).Values;
        Timing Ours(RuleChoice[] rules) =>
            Bench.Time(() =>
                [
                    .. models
                        .Select(model => new RuleSolver(plan, model, new(0)))
                        .SelectMany(solver => rules.Select(solver.Evaluate))
                        .SelectMany(outcome => new[] { outcome.Variances.First, outcome.Variances.Second }),
                ]
            );
        string Input(RuleChoice[] rules) =>
            bench.Save(
                new
                {
                    models = models.Select(model => model.Parameters.ToDictionary()),
                    rules = rules.Select(rule => new
                    {
                        family = rule.Family.Name,
                        horizon = rule.Horizon,
                        coefficients = rule.Coefficients,
                    }),
                }
            );

        var all = plan.Grid.Rules;
        bench.Compare(
            $"Rule sweep, {2 * all.Length} solutions",
            Ours(all),
            "SciPy ordqz",
            bench.Peer("rule_sweep.py", Input(all)),
            4,
            1e-6
        );
        var some = all.Where((_, index) => index % DynareStride == 0).ToArray();
        bench.Compare(
            $"Rule sweep, {2 * some.Length} solutions",
            Ours(some),
            "Dynare",
            bench.Peer("rule_sweep.m", Input(some), Path.GetFullPath("studies/models/bonomo_brito.mod")),
            100,
            1e-6
        );
    }

    /// <summary>A ring of New Keynesian economies that trade with their neighbours, with four variables each.</summary>
    public static void LargeModel(Bench bench)
    {
        Usage Solve(int variables)
        {
            var countries = Enumerable.Range(0, variables / 4).ToArray();
            var file = Path.Combine(bench.Folder, "ring.mod");
            File.WriteAllLines(
                file,
                [
                    $"var {string.Join(' ', countries.Select(k => $"y{k} p{k} r{k} u{k}"))}; varexo e; model(linear);",
                    .. countries.Select(k =>
                        $"y{k} = 0.5*y{k}(+1) + 0.3*y{k}(-1) + 0.1*y{(k + 1) % countries.Length} - 0.2*(r{k} - p{k}(+1)); p{k} = 0.9*p{k}(+1) + 0.1*y{k} + u{k};"
                        + $"r{k} = 0.5*r{k}(-1) + 0.8*p{k}; u{k} = 0.{k % 8 + 1}*u{k}(-1) + e;"
                    ),
                    "end; shocks; var e = 1; end;",
                ]
            );
            return bench.Measure("bin/estpipe", "solve", file, "--out", Path.Combine(bench.Folder, "ring"));
        }

        Bench.Growth("Solving a model of 12 variables", Solve(12), Solve(120));
    }
}
