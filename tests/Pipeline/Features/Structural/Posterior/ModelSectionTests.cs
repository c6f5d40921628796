using EstimationPipeline.Data;

namespace EstimationPipeline.Tests.Pipeline.Features.Posterior;

/// <summary>A mean with a normal prior, observed with normal noise, whose posterior has a closed form.</summary>
public sealed class ModelSectionTests : IDisposable
{
    private static readonly double[] Values = [9, 2.5, 1.5, 3, 0.5, 2, 4, 1];

    private readonly Workspace workspace = new();

    public ModelSectionTests()
    {
        var first = Period.Parse("2010Q1");
        workspace.Write(
            "studies/data.csv",
            string.Join(
                '\n',
                Values
                    .Select(
                        (value, row) => FormattableString.Invariant($"{first + row},{value},{(row < 6 ? "1" : "")}")
                    )
                    .Prepend("date,a,b")
            )
        );
        workspace.Write(
            "studies/models/mean.mod",
            """
            var y z; varexo e u; parameters level other;
            level = 0; other = 5;
            model(linear); y = @{sign}*level + e; z = other + u; end;
            shocks; var e; stderr 3; var u; stderr 1; end;
            estimated_params; level, normal_pdf, 7, 7; other, normal_pdf, 0, 1; end;
            varobs y z;
            """
        );
        workspace.Write(
            "studies/main.toml",
            """
            sample = "2010Q1:2011Q4"
            notes = ["A test.", { en = "The prior is ours.", pt = "A priori é nossa." }]
            series = { a = { file = "data.csv", column = "a" }, b = { file = "data.csv", column = "b" } }
            variables = { rate = "a", z = "b" }

            [model]
            file = "models/mean.mod"
            observed = { y = "rate" }
            sample = "2010Q2:"
            draws = 0
            define = { sign = 1 }
            parameters = { other = 1, "stderr(e)" = 1 }
            priors.level = "normal_pdf, 0, 2"
            variances = [{ shock = "e", periods = "2011Q3:2011Q4", scale = 2 }]

            [sensitivity]
            variables = "y"
            compare = { y = "rate" }
            variants.early = { title = "Early", set = "model.sample=2010Q2:2011Q1" }
            variants.doubled = { set = ["variables.rate=2*a", "model.define.sign=-1"] }

            [published.modes]
            file = "sensitivity/parameters.csv"
            column = "mode"
            figures = [
              { label = "first", row = ["baseline", "level"], value = 2, lower = 1, upper = 3 },
              { label = "second", row = ["early", "level"], value = 1, lower = 0.5, upper = 1.5 },
            ]
            """
        );
    }

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void A_study_supplies_the_data_priors_and_variances_and_its_variants_have_their_closed_forms()
    {
        workspace.Run().Succeeds();

        // Five periods of precision 1, two of a quarter, and the prior's quarter.
        var (precision, mode) = (5.75, (9.5 + 5 / 4.0) / 5.75);
        var row = Assert.Single(workspace.Result("posterior/parameters.csv").Rows);
        Check.Near([mode, Math.Sqrt(1 / precision)], [row.Number("mode"), row.Number("std_dev")], 1e-5);
        var data = workspace.Result("posterior/data.csv").Rows;
        Assert.Equal(["2010Q2", "2.5", "1", "2011Q4", "1", ""], data[0].Fields.Concat(data[^1].Fields));
        Check.Near([mode, 7.5 / 4.25, -2 * mode], workspace.Result("sensitivity/parameters.csv").Numbers("mode"), 1e-5);
        Check.Near([1, 1, 1], workspace.Result("sensitivity/comparisons.csv").Numbers("smoothed"), 1e-9);

        var page = workspace.Text("report/report.html");
        Assert.Contains(
            "1 of 2 recomputed values lie inside the published intervals. Outside: second (1.76, against 0.5 to 1.5).",
            page
        );
        Assert.All(["A test.", "The prior is ours.", "level (doubled)"], part => Assert.Contains(part, page));
        Assert.Contains("Sample: 2010Q2 to 2011Q4", workspace.Text("report/tables/posterior-parameters.md"));
        Assert.DoesNotContain("Sample: ", workspace.Text("report/tables/published-modes.md"));
        Assert.Contains("rate = a", Workspace.Tool("explain", workspace.Output, "model.level").Succeeds().Out);
        Assert.Contains("sensitivity: identical", Workspace.Tool("verify", workspace.Output).Succeeds().Out);
        Assert.Equal(["report"], workspace.Run("--set", "language=pt-BR").Succeeds().StagesRun);
        Assert.Contains("A priori é nossa.", workspace.Text("report/report.html"));
    }

    [Theory]
    [InlineData("model.observed=false", "the observed variable 'y' is missing from the data")]
    [InlineData("model.observed.w=rate", "'w' is not in the model's varobs")]
    [InlineData("model.sample=2009Q1:", "must lie within the study's")]
    [InlineData(
        "model.priors.level=gamma_pdf, -1, 1",
        "model.priors.level: the gamma prior of level cannot have a mean of -1"
    )]
    [InlineData("model.parameters.levels=1", "'levels' is not a declared parameter")]
    [InlineData("model.variances=[{shock='v',periods='2011Q1',value=1}]", "'v' is not declared with varexo")]
    [InlineData("sensitivity.variants.early.set=seed=2", "a variant can set only")]
    public void A_bad_setting_is_refused(string setting, string cause) =>
        workspace.Run("--set", setting).Fails(2, cause);
}
