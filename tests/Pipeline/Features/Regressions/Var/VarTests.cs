using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Features.RegressionsFamily;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class VarTests : IDisposable
{
    private const string Study = "[var]\nvariables = ['h', 'pi', 'i']\nhorizon = 8\n";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void It_agrees_with_statsmodels()
    {
        Assert.Contains("In the VAR, after a shock to i: h", workspace.Estimate(Study + "lags = 2").Succeeds().Out);
        var responses = workspace.Rows(VarFiles.Responses);
        Check.Near(
            Peers.Python("var estimate"),
            workspace.Rows(VarFiles.Coefficients).Select(row => row.Estimate),
            1e-8
        );
        Check.Near(Peers.Python("var response"), responses.Select(row => row.Response), 1e-10);
        Check.Near(Peers.Python("var std_error"), responses.Select(row => row.StdError), 1e-10);
        Check.Near(
            responses.Select(row => row.Response - 1.6448536270 * row.StdError),
            responses.Select(row => row.Lower),
            1e-10
        );
        Check.Near(Peers.Python("var share"), workspace.Rows(VarFiles.Shares).Select(row => row.Share), 1e-8);
        Check.Near(Peers.Python("var root"), [workspace.Rows(VarFiles.Fit)[0].LargestRoot], 1e-8);
        Assert.Contains(
            "VAR with 2 lag(s)",
            Workspace.Tool("explain", workspace.Output, "var.pi.h(-2)").Succeeds().Out
        );

        workspace.Estimate(Study + "max_lags = 3").Succeeds();
        var scores = Peers.Python("var sic");
        Check.Near(scores, workspace.Rows(VarFiles.Lags).Select(row => row.Sic), 1e-8);
        Assert.Equal(Array.IndexOf(scores, scores.Min()) + 1, workspace.Rows(VarFiles.Fit)[0].Lags);
    }

    [Fact]
    public void Its_forecasts_agree_with_statsmodels()
    {
        double[][] series = [.. "h pi i".Split(' ').Select(Workspace.Reference("meirelles_variables.csv").Numbers)];
        var outcome = Autoregression.fit(
            new(
                2,
                series,
                [
                    [.. series[0].Select(_ => 1.0)],
                ]
            )
        );
        var forecasts = Autoregression.forecast(
            Assert.IsType<Autoregression.Outcome.Estimated>(outcome).model,
            [
                [1, 1, 1],
            ],
            3
        );
        Check.Near(Peers.Python("var forecast"), forecasts.SelectMany(path => path), 1e-10);
    }

    [Fact]
    public void In_a_long_simulated_sample_bootstrap_bands_meet_the_asymptotic_ones()
    {
        var random = new RandomStream(1);
        double[][] series = [random.Normals(600), random.Normals(600)];
        for (var time = 1; time < 600; time++)
            series[1][time] += 0.5 * series[1][time - 1] + 0.4 * series[0][time] - 0.3 * series[0][time - 1];
        var model = Assert.IsType<Autoregression.Outcome.Estimated>(Autoregression.fit(new(1, series, []))).model;
        var errors = Autoregression.standardErrors(model, 1);
        var normal = Autoregression.normalBands(0.9, Autoregression.responses(model, 1), errors);
        var drawn = Autoregression.bootstrapBands(Workers.Serial, random, 399, 0.9, model, 1);

        // A 5% quantile of 399 draws has an error of 0.11 standard errors.
        foreach (var (step, shock) in new[] { (0, 0), (0, 1), (1, 0), (1, 1) })
        {
            Check.Near(normal.Item1[step][1, shock], drawn.Item1[step][1, shock], 0.45 * errors[step][1, shock]);
            Check.Near(normal.Item2[step][1, shock], drawn.Item2[step][1, shock], 0.45 * errors[step][1, shock]);
        }
    }

    [Theory]
    [InlineData("var.variables=['i','pe','r']", "are collinear")]
    [InlineData("var={variables=['i','di'],lags=1}", "an identity ties these")]
    [InlineData("var.lags=9", "too few rows")]
    [InlineData("var.dummies=['1999Q1']", "dummy(1999Q1) is zero in every row")]
    [InlineData("var={variables=['i'],lags=1,max_lags=4}", "none is searched for")]
    public void A_fault_is_named(string assignment, string message) =>
        workspace.Estimate(Study, assignment).Fails(2, "var", message);
}
