namespace EstimationPipeline.Tests.Pipeline;

public sealed class ProjectionTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_scenario_prescribes_the_rate_and_then_returns_to_the_rule()
    {
        workspace.RunUntil("project", "projection.scenarios={hold={hold=2},path={rate=[15,16]}}").Succeeds();
        double[] Path(string set, string variable) =>
            [
                .. workspace
                    .Result("project/projections.csv")
                    .Where("set", set)
                    .Where(row => row["variable"] == variable)
                    .Select(row => row.Number("projected")),
            ];

        Check.Near([10.25, 10.25, 15, 16], [.. Path("hold", "i")[..2], .. Path("path", "i")[..2]], 1e-10);
        Assert.NotEqual(10.25, Path("hold", "i")[2], 0.01);

        // The IS curve's coefficient on the real rate carries the difference into the next quarter's gap.
        Check.Near(
            -0.124415487191 * Math.Log(1.15 / 1.1025),
            Math.Log((100 + Path("path", "h")[1]) / (100 + Path("hold", "h")[1])),
            1e-9
        );
    }

    [Fact]
    public void Fans_have_the_residuals_spread_and_widen_with_parameter_uncertainty()
    {
        workspace.RunUntil("project", "bootstrap={draws=39}", "projection.paths=4000").Succeeds();
        var fan = workspace
            .Result("project/fan.csv")
            .Where("variable", "pi")
            .ToLookup(
                row => row["uncertainty"],
                row => Math.Log((100 + row.Number("q95")) / (100 + row.Number("q05")))
            );
        var shocks = workspace.Result("policy/shocks.csv").Numbers("pi").Order().ToArray();
        Assert.InRange(fan["shocks"].First(), shocks[^3] - shocks[2], shocks[^1] - shocks[0]);
        Assert.True(
            fan["shocks_and_parameters"].Last() > fan["shocks"].Last() && fan["shocks"].Last() > fan["shocks"].First()
        );
    }

    [Theory]
    [InlineData("['Q1', 'Q2', 'Q3']", "['Q2', 'Q3', 'Q4']")]
    [InlineData("['2006Q1:']", "['2001Q1:2005Q4']")]
    public void Projections_do_not_depend_on_how_dummies_are_coded(string coding, string other)
    {
        double[] Projected(string dummies)
        {
            workspace
                .RunUntil(
                    "project",
                    $"equations.h={{terms=['const','h(-1)','r(-1)'],dummies={dummies}}}",
                    "calibration=false",
                    "policy.preferences.own={discount=0.9,weights=[1,1,1]}"
                )
                .Succeeds();
            return workspace.Result("project/projections.csv").Numbers("projected_model_units");
        }

        Check.Near(Projected(coding), Projected(other), 1e-8);
    }

    [Fact]
    public void A_projection_follows_the_equations_and_meets_outcomes_in_natural_units()
    {
        var rows = MainRun.Result("project/projections.csv").Where("set", "calibrated");
        var history = Workspace.Reference("meirelles_variables.csv").Rows;
        var slopes = Workspace.Reference("meirelles_coefficients.csv").Numbers("estimate");
        double[] terms =
        [
            history[^1].Number("pi"),
            history[^2].Number("pi"),
            history[^2].Number("pe"),
            history[^2].Number("h"),
            history[^1].Number("dc"),
        ];
        Check.Near(
            100 * (Math.Exp(terms.Zip(slopes, (term, slope) => term * slope).Sum()) - 1),
            rows.First(row => row["variable"] == "pi").Number("projected"),
            1e-7
        );

        // The Selic target at the end of 2010Q3 to 2011Q4.
        Check.Near(
            [10.75, 10.75, 11.75, 12.25, 12, 11],
            rows.Where(row => row["variable"] == "i").Select(row => row.Number("outcome")),
            1e-10
        );
    }
}
