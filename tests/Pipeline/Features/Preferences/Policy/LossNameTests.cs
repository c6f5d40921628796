using System.Text.RegularExpressions;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>A variable that is named like one of our columns or rows changes no number, and repeats no name.</summary>
public class LossNameTests
{
    private static readonly Lazy<Dictionary<string, string[]>> Plain = new(() => Numbers("x", "y", "z"));

    [Theory]
    [InlineData("n", "discount", "msd")]
    [InlineData("run", "set", "state")]
    [InlineData("draw", "period", "rule")]
    [InlineData("first", "generations", "term")]
    public void Any_name_serves_in_the_loss(string inflation, string gap, string rate) =>
        Assert.Equal(Plain.Value, Numbers(inflation, gap, rate));

    private static Dictionary<string, string[]> Numbers(string inflation, string gap, string rate)
    {
        using var workspace = new Workspace();
        workspace.Write(
            "studies/main.toml",
            $$"""
            data = "../data/raw"
            sample = "2001Q3:2010Q2"
            series = { ipca.file = "ipca.csv", gdp.file = "gdp_sa.csv", selic.file = "selic_target.csv" }
            variables.{{inflation}} = "last(rolling_sum(log(1 + ipca / 100), 12))"
            variables.{{gap}} = "hp_cycle(log(gdp), 1600)"
            variables.{{rate}} = "log(1 + last(selic) / 100)"
            equations.{{inflation}}.terms = ["{{inflation}}(-1)", "{{gap}}(-1)"]
            equations.{{gap}}.terms = ["{{gap}}(-1)", "{{rate}}(-1)"]
            policy.instrument = "{{rate}}"
            policy.loss = ["{{inflation}}", "{{gap}}", "{{rate}}"]
            policy.preferences.own = { discount = 0.9, weights = [1, 2, 3] }
            calibration = { discount = 0.9, profile = [0.9], islands = 1, generations = 2 }
            bootstrap.draws = 19
            periods.all = "2001Q3:"
            rolling.window = 34
            variants.other.set = "calibration.discount=0.8"
            projection = { horizon = 2, paths = 20 }
            backtest.first = "2010Q1"
            """
        );
        workspace.Run().Succeeds();
        Assert.Contains(
            $"weight.{gap} = ",
            Workspace.Tool("explain", workspace.Output, $"weight.{gap}").Succeeds().Out
        );
        var files = workspace.Snapshot().Keys.Where(file => file.EndsWith(".csv", StringComparison.Ordinal));
        var sheets = files.ToDictionary(file => file, workspace.Result);
        Assert.All(sheets.Values, sheet => Assert.Distinct(sheet.Columns));
        Assert.Distinct(workspace.Result("calibrate/preferences.csv").Rows.Select(row => row["name"]));
        foreach (var file in new[] { "variants/preferences.csv", "bootstrap/intervals.csv", "periods/preferences.csv" })
            Assert.Distinct(workspace.Result(file).Rows.Select(row => (row.Fields[0], row.Fields[1])));
        return sheets
            .Where(sheet =>
                Regex.IsMatch(
                    sheet.Key,
                    "^(policy|calibrate|bootstrap|periods|variants|project|backtest)|variants|intervals"
                )
            )
            .ToDictionary(
                sheet => sheet.Key,
                sheet =>
                    sheet
                        .Value.Rows.SelectMany(row => row.Fields)
                        .Where(field => double.TryParse(field, out _))
                        .ToArray()
            );
    }
}
