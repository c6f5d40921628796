namespace EstimationPipeline.Tests.Pipeline;

public class RuleGridTests
{
    [Theory]
    [InlineData("lambda")]
    [InlineData("model")]
    [InlineData("status")]
    [InlineData("rule")]
    [InlineData("rank")]
    [InlineData("loss")]
    [InlineData("horizon")]
    [InlineData("family")]
    [InlineData("period")]
    [InlineData("varied")]
    [InlineData("var_p")]
    [InlineData("Loss")]
    public void Any_name_serves_for_a_coefficient(string name)
    {
        using var workspace = NewKeynesian();
        string[] Numbers(string coefficient)
        {
            string[] settings =
            [
                "rules.lambda=0.5",
                $"rules.grid={{{coefficient}=[0.5,1.5,3]}}",
                $"rules.families.taylor=i = {coefficient}*p",
            ];
            Assert.Contains($"taylor with {coefficient} 1.5", workspace.Run(Workspace.Sets(settings)).Succeeds().Out);
            var files = workspace.Snapshot().Keys.Where(file => file.EndsWith(".csv")).Order().ToArray();
            Assert.All(files, file => Assert.Distinct(workspace.Result(file).Columns));
            string[] naming = ["findings", "variations", "families"];
            var results = files.Where(file => !naming.Contains(Path.GetFileNameWithoutExtension(file)));
            return [.. results.SelectMany(file => workspace.Result(file).Rows).SelectMany(row => row.Fields)];
        }

        Assert.Equal(Numbers("b"), Numbers(name));
    }

    [Theory]
    [InlineData("rules.grid={a=2}")]
    [InlineData("rules.grid={a=2,horizon=[1,2]}")]
    public void A_horizon_must_come_from_its_family(string grid)
    {
        using var workspace = NewKeynesian();
        workspace
            .RunUntil("rules", grid, "rules.families.taylor=i = a*p(+horizon)")
            .Fails(2, "a family that has horizons");
    }

    [Fact]
    public void An_optimum_on_the_edge_of_determinacy_is_flagged()
    {
        // With cost shocks alone, output is steadiest under the weakest response that the Taylor principle allows: a = 1.
        using var workspace = NewKeynesian();
        Assert.Contains("edge of determinacy", workspace.Run().Succeeds().Error);
        var polished = workspace.Result("rules/polished.csv");
        Check.Near(1, polished.Where("lambda", "0")[0].Number("a"), 1e-3);
        Assert.Equal(
            [true, false],
            new[] { "0", "1" }.Select(weight => polished.Where("lambda", weight)[0].Flag("on_edge"))
        );
    }

    [Theory]
    [InlineData("rules.families.taylor=i = a*p + half*x", "'half' is computed from 'a'")]
    [InlineData("rules.families.taylor=i = a*p + reaction", "'reaction' is computed from 'a'")]
    [InlineData("rules.grid.b=[1]", "no family's equation has 'b'")]
    [InlineData("rules={model='m.mod',targets=['p','x'],grid.k=[2],families.t='i = k*p'}", "uses 'k' outside its rule")]
    public void A_grid_that_would_not_reach_the_model_is_refused(string assignment, string message)
    {
        using var workspace = NewKeynesian();
        workspace.RunUntil("rules", assignment).Fails(2, message);
    }

    [Fact]
    public void A_family_without_a_coefficient_is_not_repeated_for_it()
    {
        using var workspace = NewKeynesian();
        workspace.RunUntil("rules", "rules.grid.b=[0,1]", "rules.families.dual=i = a*p + b*x").Succeeds();
        Assert.Equal([3, 6], workspace.Result("rules/variances.csv").By("rule").Select(rows => rows.Count()));
    }

    [Fact]
    public void A_penalty_that_distorts_optimal_policy_draws_a_warning()
    {
        using var workspace = NewKeynesian();
        Assert.DoesNotContain("penalty", workspace.RunUntil("rules").Succeeds().Error);
        workspace.Edit("studies/m.mod", "var x p i;", "var x p i points;");
        workspace.Edit("studies/m.mod", "[name", "points = 1000*p; [name");
        Assert.Contains("Lower rules.optimal.penalty", workspace.RunUntil("rules").Succeeds().Error);
    }

    [Theory]
    [InlineData("rules.compare.c={family='ball',coefficients.a=2}", "c has no effect: there is no family 'ball'")]
    [InlineData("rules.compare.c={family='taylor',coefficients.b=2}", "its coefficients must be a")]
    [InlineData("rules.compare.c={family='taylor',coefficients.a=2,horizon=1}", "needs a horizon if")]
    [InlineData("rules.compare.c={family='taylor',coefficients.a=2,models='n'}", "no model 'n'")]
    [InlineData("rules.labels.y='output'", "rules.labels.y has no effect")]
    [InlineData("rules.periods=8", "rules.periods has no effect")]
    [InlineData("rules.compare.c={family='taylor',coefficients.a=2}", "rules.compare has no effect")]
    [InlineData(
        "rules.compare.c={family='taylor',coefficients.a=0.5}",
        "rules.compare.c has no unique stable solution"
    )]
    [InlineData("rules.models.m.parameters.a=3", "parameters.a has no effect: the grid sets it")]
    [InlineData("rules.models.m.parameters.half=3", "parameters.half has no effect: no equation")]
    public void A_setting_that_reaches_no_result_draws_a_warning(string assignment, string warning)
    {
        using var workspace = NewKeynesian();
        var printed = workspace.RunUntil("rules", "rules.lambda=0.5", "rules.models.m.parameters.k=0.2", assignment);
        Assert.Contains(warning, printed.Succeeds().Error);
        Assert.DoesNotContain("parameters.k", printed.Error);
    }

    private static Workspace NewKeynesian()
    {
        var workspace = new Workspace();
        workspace.Write(
            "studies/m.mod",
            """
            var x p i; varexo u; parameters a half k; a = 2; half = a/2; k = 0.1;
            model(linear); # reaction = a*p;
            x = x(+1) - i + p(+1); p = 0.99*p(+1) + k*x + u; [name='rule'] i = reaction;
            end; shocks; var u = 1; end;
            """
        );
        workspace.Write(
            "studies/main.toml",
            "rules = { model = 'm.mod', targets = ['p', 'x'], grid.a = [0.5, 1.5, 3], families.taylor = 'i = a*p' }"
        );
        return workspace;
    }
}
