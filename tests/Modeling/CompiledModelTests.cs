using System.Text;

namespace EstimationPipeline.Tests.Modeling;

/// <summary>The expected values are the equations' own coefficients, worked out by hand.</summary>
public class CompiledModelTests
{
    private const string Text = """
        var x y; varexo e u v; parameters a b c;
        a = 0.5; b = 2*a; c = 4;
        model(linear);
        # twice = 2*a;
        x = twice*x(-1) + b*y(+1) + e + v;
        y = log(c) + x(-2)/c + u;
        end;
        shocks; var e = 1; var u = 4; var v = 9; corr e, u = 0.5; var e, v = 0.3; var y; stderr 0.1; end;
        """;

    private static ModelSpec Spec => ModParser.Parse(Encoding.UTF8.GetBytes(Text), "m.mod");

    private static ModelWorkspace Compile(params FreeParameter[] free) =>
        new(
            new CompiledModel(
                new CalibratedModel(Spec),
                new()
                {
                    Free = free,
                    Observed = ["x", "y"],
                    Extras = [new(new("m.mod", 1), null, ExpressionParser.Parse("twice + c"))],
                }
            )
        );

    [Fact]
    public void Locals_follow_a_free_parameter_and_assigned_parameters_do_not()
    {
        var space = Compile(new("a"), new("c")).Require([0.1, 2]);
        Assert.Equal(["x", "y", "x(-1)"], space.Model.Meanings.Select(meaning => $"{meaning}"));
        Check.Near([0, -1, 0, 0, 0, 0, 0, 0, 0], space.Model.Future.Cast<double>(), 0);
        Check.Near([1, 0, 0, 0, 1, 0, 0, 0, -1], space.Model.Present.Cast<double>(), 0);
        Check.Near([-0.2, 0, 0, 0, 0, -0.5, 1, 0, 0], space.Model.Past.Cast<double>(), 0);
        Check.Near([0, -Math.Log(2), 0, 2.2], [.. space.Constants, .. space.Extras], 1e-15);
        Check.Near([0, 0, 0, 0.01], space.ErrorCovariance.Cast<double>(), 1e-15);
    }

    [Fact]
    public void Assigned_parameters_follow_an_override() =>
        Assert.Equal(
            -0.2,
            ModelWorkspace.Of(new CalibratedModel(Spec, new Dictionary<string, double> { ["a"] = 0.1 })).Model.Future[
                0,
                1
            ]
        );

    [Fact]
    public void A_free_standard_error_keeps_a_correlation_and_a_covariance_as_they_were_given() =>
        Check.Near(
            [9, 3, 0.3, 3, 4, 0, 0.3, 0, 9],
            Compile(new FreeParameter("e", AssignmentKind.StandardError)).Require([3]).Covariance.Cast<double>(),
            1e-15
        );

    [Fact]
    public void A_bad_vector_is_rejected_without_allocating_and_leaves_no_trace()
    {
        var space = Compile(new("c"), new("u", AssignmentKind.Correlation, "v"));
        double[][] points =
        [
            [0, 0],
            [-1, 0],
            [4, 0.99],
            [4, double.NaN],
            [4, 0.5],
        ];
        var outcomes = new Rejection?[points.Length];
        space.Set(points[^1]);
        var before = GC.GetAllocatedBytesForCurrentThread();
        for (var index = 0; index < points.Length; index++)
            outcomes[index] = space.Set(points[index]);
        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());

        Rejection infinite = new(RejectionKind.NotFinite, 1),
            covariance = new(RejectionKind.BadCovariance);
        Assert.Equal([infinite, infinite, covariance, covariance, null], outcomes);
        Assert.Equal((-0.25, 3.0), (space.Model.Past[1, 2], space.Covariance[2, 1]));
        Assert.StartsWith(
            "m.mod:6: a coefficient is not",
            Assert.Throws<EstimationPipeline.Data.InputException>(() => space.Require([0, 0])).Message
        );
    }
}
