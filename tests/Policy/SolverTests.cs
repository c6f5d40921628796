using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;
using MathNet.Numerics.LinearAlgebra;

namespace EstimationPipeline.Tests.Policy;

public class SolverTests
{
    private const double Criterion = Klein.DefaultCriterion;

    /// <summary>Sparse equations in which the last two variables are exogenous: a random walk and an AR(1).</summary>
    private static FirstOrderModel RandomModel(RandomStream random, int instruments, double spread)
    {
        var size = 4 + random.Below(8);
        var equations = size - instruments;
        var (future, present, past) = (
            new double[equations, size],
            new double[equations, size],
            new double[equations, size]
        );
        for (var row = 0; row < equations; row++)
        {
            present[row, row + instruments] = -1;
            if (row >= equations - 2)
            {
                past[row, row + instruments] = row == equations - 1 ? 1 : 0.8;
                continue;
            }

            for (var column = 0; column < size; column++)
            {
                if (column < instruments || random.Below(3) == 0)
                    present[row, column] += spread * random.Normal();
                if (random.Below(4) == 0)
                    past[row, column] = spread * random.Normal();
                if (random.Below(5) == 0)
                    future[row, column] = (spread > 0.5 ? 3 : 1) * spread * random.Normal();
            }
        }

        int[] Used(double[,] matrix) =>
            [.. Enumerable.Range(0, size).Where(column => Dense.toMatrix(matrix).Column(column).L1Norm() > 0)];
        var meanings = Enumerable.Range(0, size).Select(index => new Lagged($"y{index}", 0));
        return new(future, present, past, random.Matrix(equations, 3), [.. meanings], Used(past), Used(future));
    }

    private static Objective RandomObjective(
        RandomStream random,
        FirstOrderModel model,
        int[] instruments,
        int[] unseen
    )
    {
        var root = Dense.toMatrix(random.Matrix(model.Meanings.Length + 2, model.Meanings.Length));
        return new((root.Transpose() * root).ToArray(), 0.95, instruments, unseen);
    }

    /// <summary>The rule's transition, with a column for every entry of y.</summary>
    private static Matrix<double> Whole(DecisionRule rule) =>
        Dense.toMatrix(rule.Transition)
        * Matrix<double>.Build.Dense(rule.States.Length, rule.Meanings.Length, (row, column) =>
            rule.States[row] == column ? 1 : 0
        );

    /// <summary>Dennis's iteration as his paper states it, on whole matrices, with the instruments first in y.</summary>
    private static (Matrix<double> Transition, Matrix<double> Impact, Matrix<double> Surprise) Dennis(
        FirstOrderModel model,
        Objective objective
    )
    {
        var (size, count) = (model.Meanings.Length, objective.Instruments.Length);
        var zero = Matrix<double>.Build.Dense(size, size);
        var (transition, value, impact, surprise) = (zero, zero, zero, zero);
        for (var step = 0; step < 600; step++)
        {
            var inverse = (Dense.toMatrix(model.Present) + Dense.toMatrix(model.Future) * transition)
                .Stack(Matrix<double>.Build.DenseIdentity(count, size))
                .Inverse();
            surprise = inverse.SubMatrix(0, size, size - count, count);
            var cost = Dense.toMatrix(objective.Weights) + objective.Discount * value;
            var offset = surprise * (surprise.Transpose() * cost * surprise).Solve(surprise.Transpose() * cost);
            var response =
                (offset - Matrix<double>.Build.DenseIdentity(size)) * inverse.SubMatrix(0, size, 0, size - count);
            (transition, impact) = (response * Dense.toMatrix(model.Past), response * Dense.toMatrix(model.Impact));
            value = transition.Transpose() * cost * transition;
        }

        return (transition, impact, surprise);
    }

    /// <summary>The same model, but shock 0 is announced two periods before it strikes.</summary>
    private static FirstOrderModel WithNews(FirstOrderModel model)
    {
        var (equations, size) = (model.Present.GetLength(0), model.Meanings.Length);
        double[,] Grown(double[,] matrix, int columns)
        {
            var grown = Matrix<double>.Build.Dense(equations + 2, columns);
            grown.SetSubMatrix(0, 0, Dense.toMatrix(matrix));
            return grown.ToArray();
        }

        var (present, past, impact) = (
            Grown(model.Present, size + 2),
            Grown(model.Past, size + 2),
            new double[equations + 2, 1]
        );
        (present[equations, size], impact[equations, 0]) = (-1, 1);
        (present[equations + 1, size + 1], past[equations + 1, size]) = (-1, 1);
        for (var row = 0; row < equations; row++)
            past[row, size + 1] = model.Impact[row, 0];
        Lagged[] meanings = [.. model.Meanings, new("shock", 0), new("shock", 1)];
        return new(
            Grown(model.Future, size + 2),
            present,
            past,
            impact,
            meanings,
            [.. model.Lagged, size, size + 1],
            model.Led
        );
    }

    private static IRuleSolver Solver(string kind, FirstOrderModel model, Objective objective) =>
        kind switch
        {
            "rule" => new RationalSolver(model, Criterion),
            "discretion" => new DiscretionSolver(model, objective, Criterion, 0),
            _ => new CommitmentSolver(model, model, objective, Criterion),
        };

    [Fact]
    public void Doubling_agrees_with_Kleins_method_and_finds_every_unique_solution()
    {
        var seen = new List<SolveStatus>();
        Check.Property(150, random =>
        {
            var model = RandomModel(random, 0, 0.3 + 0.3 * random.Below(3));
            if (random.Below(4) == 0)
                model.Present[0, 0] = 0;

            // Random lags are mostly explosive. Indeterminacy needs weak lags and strong leads.
            if (random.Below(3) == 0)
            {
                Array.Copy(Dense.scale(0.1, model.Past), model.Past, model.Past.Length);
                Array.Copy(Dense.scale(5, model.Future), model.Future, model.Future.Length);
            }

            var (solver, klein) = (new RationalSolver(model, Criterion), Klein.solve(Criterion, model).Solution);
            seen.Add(solver.SolveByDoubling());
            Assert.Equal(Solvers.statusOf(klein), solver.Solve());
            if (klein is Solution.Unique { rule: var rule })
            {
                Assert.True(seen[^1].IsUnique);
                Check.Near(rule.Transition, solver.Rule.Transition, 1e-8 * Dense.largest(rule.Transition));
                Check.Near(rule.Impact, solver.Rule.Impact, 1e-8 * Dense.largest(rule.Impact));
            }
        });

        // A failure in which the past's roots and the future's interleave, as with the random walk, is left to QZ.
        Assert.All([SolveStatus.Unique, SolveStatus.Explosive, SolveStatus.Indeterminate], status =>
            Assert.InRange(seen.Count(status.Equals), 10, seen.Count)
        );
    }

    [Fact]
    public void Discretion_is_the_limit_of_Denniss_iteration_and_does_not_offset_an_unseen_shock()
    {
        var solved = 0;
        Check.Property(20, random =>
        {
            int[] instruments = [.. Enumerable.Range(0, 1 + random.Below(2))];
            var model = RandomModel(random, instruments.Length, 0.2);
            var objective = RandomObjective(random, model, instruments, [2]);
            var solver = Solver("discretion", model, objective);
            if (!solver.Solve().IsUnique)
                return;
            var (transition, impact, surprise) = Dennis(model, objective);
            impact.SetColumn(2, impact.Column(2) - surprise * impact.Column(2, 0, instruments.Length));
            Check.Near(transition.ToArray(), Whole(solver.Rule).ToArray(), 1e-9);
            Check.Near(impact.ToArray(), solver.Rule.Impact, 1e-9);
            solved++;
        });
        Assert.True(solved >= 18);
    }

    [Theory]
    [InlineData("rule")]
    [InlineData("discretion")]
    [InlineData("commitment")]
    public void A_foreseen_shock_acts_as_news_written_into_the_model(string kind) => Check.Property(10, random =>
        {
            var model = RandomModel(random, kind == "rule" ? 0 : 1, 0.15);
            var objective = RandomObjective(random, model, [0], []);
            var (plain, told) = (Solver(kind, model, objective), Solver(kind, WithNews(model), objective));
            Assert.True(plain.Solve().IsUnique && told.Solve().IsUnique);
            Check.Near(
                Dense.toMatrix(told.Rule.Impact).Column(0, 0, model.Meanings.Length),
                Dense.toMatrix(plain.Foreseen(2)[2]).Column(0, 0, model.Meanings.Length),
                1e-9
            );
        });

    [Theory]
    [InlineData("rule")]
    [InlineData("discretion")]
    [InlineData("commitment")]
    public void A_solution_allocates_nothing_and_does_not_depend_on_earlier_calls(string kind) =>
        Check.Property(5, random =>
        {
            var model = RandomModel(random, kind == "rule" ? 0 : 1, 0.15);
            var solver = Solver(kind, model, RandomObjective(random, model, [0], [1]));
            Assert.True(solver.Solve().IsUnique);
            var (transition, impact) = (solver.Rule.Transition.Clone(), solver.Rule.Impact.Clone());

            var kept = model.Present[0, 1];
            model.Present[0, 1] = double.NaN;
            Assert.False(solver.Solve().IsUnique);
            model.Present[0, 1] = kept;

            var before = GC.GetAllocatedBytesForCurrentThread();
            var status = solver.Solve();
            Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
            Assert.True(status.IsUnique);
            Assert.Equal(transition, solver.Rule.Transition);
            Assert.Equal(impact, solver.Rule.Impact);
        });
}
