using EstimationPipeline.Modeling;
using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Tests.Support;

/// <summary>A small economy under discretion, with a policy shock, from which data are simulated with known weights.</summary>
internal static class PlannedEconomy
{
    public const string Model = """
        var y p i plan di g z; varexo eg ez ei; parameters kappa wy wdi slope;
        kappa = 0.15; wy = 0.25; wdi = 2; slope = 1.5;
        model(linear);
        y = 0.5*y(+1) + 0.5*y(-1) - (i - p(+1))/3 + g;
        p = 0.4*p(-1) + 0.59*p(+1) + kappa*y + z;
        g = 0.8*g(-1) + eg; z = 0.4*z(-1) + ez;
        i = plan + ei; di = i - i(-1);
        @#ifdef taylor
        plan = 0.7*i(-1) + 0.3*(slope*p + 0.5*y);
        @#endif
        end;
        shocks; var eg; stderr 0.3; var ez; stderr 0.3; var ei; stderr 0.1; end;
        estimated_params;
        kappa, gamma_pdf, 0.1, 0.07; stderr ei, gamma_pdf, 0.3, 0.2;
        @#ifdef taylor
        slope, normal_pdf, 1.5, 0.5;
        end;
        @#else
        wy, gamma_pdf, 1, 1; wdi, gamma_pdf, 1, 1;
        end;
        planner_objective p^2 + wy*y^2 + wdi*di^2;
        discretionary_policy(instruments=(plan), unseen_shocks=(ei), planner_discount=0.99);
        @#endif
        varobs y p i;
        """;

    /// <summary>By period: y, p and i. The first 100 periods are dropped.</summary>
    public static double[][] Simulate(RandomStream random, int periods, double gapWeight, double changeWeight)
    {
        var spec = ModParser.Parse(System.Text.Encoding.UTF8.GetBytes(Model), "m.mod");
        var calibrated = new CalibratedModel(
            spec,
            new Dictionary<string, double> { ["wy"] = gapWeight, ["wdi"] = changeWeight }
        );
        var workspace = new ModelWorkspace(
            new CompiledModel(calibrated, ModelSolver.WithPlanner(spec, new()))
        ).Require([]);
        var solver = new ModelSolver(workspace);
        Assert.True(solver.Prepare() && solver.Solver.Solve().IsUnique);
        var rule = solver.Solver.Rule;
        double[][] shocks =
        [
            .. Enumerable.Range(0, 100 + periods).Select(_ => Dense.apply(workspace.ShockFactor, random.Normals(3))),
        ];
        return
        [
            .. Responses
                .path(rule, new double[rule.States.Length], shocks, shocks.Length)[100..]
                .Select(values => values[..3]),
        ];
    }
}
