namespace EstimationPipeline.Tests.Pipeline.Features;

/// <summary>A model that reads a file of its own, in a study that has variables too. The data are invented.</summary>
public sealed class DataFileVariantTests : IDisposable
{
    private static readonly double[] Values = [0.5, 0.9, 0.2, -0.4, -0.8, -0.1, 0.3, 0.7];

    private readonly Workspace workspace = new();

    public DataFileVariantTests()
    {
        var lines = Values.Select(
            (value, row) => FormattableString.Invariant($"{2010 + row / 4}-{1 + row % 4 * 3:00}-01,{value}")
        );
        workspace.Write("studies/dated.csv", string.Join('\n', lines.Prepend("date,y")));
        workspace.Write("studies/undated.csv", string.Join('\n', lines.Select(line => line[11..]).Prepend("y")));
        workspace.Write(
            "studies/ar.mod",
            """
            var y; varexo e; parameters rho; rho = 0.5;
            model(linear); y = rho*y(-1) + e; end;
            shocks; var e; stderr 0.5; end;
            varobs y;
            estimated_params; rho, 0.5, -0.99, 0.99; end;
            """
        );
        workspace.Write(
            "studies/main.toml",
            """
            sample = "2010Q1:2011Q4"
            series.own = { file = "dated.csv" }
            variables.z = "own"
            model = { file = "ar.mod", datafile = "dated.csv" }
            """
        );
    }

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Settings_that_the_model_cannot_see_draw_a_warning()
    {
        var text = workspace
            .RunUntil("sensitivity", "sensitivity={compare={y='z'},variants.twice.set=['variables.z=2*own']}")
            .Succeeds()
            .Error;
        Assert.Contains("sensitivity.compare has no effect: the model reads a datafile", text);
        Assert.Matches(@"sensitivity.variants.twice.set\S* has no effect: the model reads a datafile", text);
    }

    [Fact]
    public void A_variant_without_dates_is_drawn_beside_a_dated_baseline()
    {
        workspace
            .Run("--set", "sensitivity={variables=['y'],variants.plain.set=['model.datafile=undated.csv']}")
            .Succeeds();
        Assert.Contains("y in each variant", workspace.Text("report/report.html"));
    }

    [Theory]
    [InlineData("10")]
    [InlineData("'2012Q2'")]
    public void A_scenario_starts_at_a_date_or_at_a_periods_number(string from)
    {
        workspace
            .RunUntil("forecast", $"forecast.scenarios.high.paths.y={{from={from},values=[1],shocks='e'}}")
            .Succeeds();
        Assert.Equal("2012Q2", workspace.Result("forecast/shocks.csv").Rows.Single()["period"]);
    }
}
