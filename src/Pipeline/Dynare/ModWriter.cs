using EstimationPipeline.Pipeline.Features;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Dynare;

/// <summary>Writes an estimated economy and its optimal rule as a model that `solve` and Dynare can run.</summary>
internal static class ModWriter
{
    /// <summary><paramref name="covariance"/> is that of the equations' errors.</summary>
    public static string Write(
        PolicyFiles model,
        double[] rule,
        double largestRoot,
        double discount,
        double[,] covariance
    )
    {
        var economy = model.Economy;
        var current = economy
            .States.Index()
            .Where(state => state.Item.Lag == 0 && !StateSpace.isConstant(state.Item))
            .ToArray();
        string[] variables = [.. current.Select(state => state.Item.Variable), model.Instrument];
        var prefix = Enumerable
            .Range(1, 100)
            .Select(length => "e" + new string('_', length))
            .First(start => !variables.Any(name => name.StartsWith(start, StringComparison.Ordinal)));

        // An implicit target's law comes last, and has no shock.
        var shocks = model
            .Shocks.TakeWhile(name => name != StateSpace.ImplicitTarget)
            .Select(name => prefix + name)
            .ToArray();
        IEnumerable<string> States(int lag) =>
            economy.States.Select(state =>
                state.Variable == Definitions.Intercept ? "" : $"{new Lagged(state.Variable, state.Lag + lag)}"
            );

        // An optimal rule keeps roots below 1 / √δ, and those above 1 must count as stable for it to be recovered.
        var options =
            largestRoot < Klein.DefaultCriterion ? "" : $", qz_criterium={Sheet.Format(1 / Math.Sqrt(discount))}";
        string[] lines =
        [
            "// The estimated economy, with identities substituted, under the calibrated rule.",
            $"var {string.Join(' ', variables)};",
            $"varexo {string.Join(' ', shocks)};",
            "",
            "model(linear);",
            .. current.Select(state =>
                $"{state.Item.Variable} = "
                + Sum(
                    [.. States(1), $"{model.Instrument}(-1)", .. shocks],
                    [
                        .. economy.Transition.Row(state.Index),
                        economy.Control[state.Index],
                        .. economy.ShockImpact.Row(state.Index),
                    ]
                )
            ),
            "[name='rule']",
            $"{model.Instrument} = {Sum([.. States(0)], rule)}",
            "end;",
            "",
            "shocks;",
            .. shocks.SelectMany(
                (shock, row) =>
                    shocks
                        .Take(row + 1)
                        .Select(
                            (other, column) =>
                                $"var {(row == column ? shock : $"{other}, {shock}")} = {Sheet.Format(covariance[row, column])};"
                        )
            ),
            "end;",
            "",
            $"stoch_simul(order=1, irf=20, nograph{options});",
            "",
        ];
        return string.Join('\n', lines);
    }

    private static string Sum(string[] names, double[] weights) =>
        string.Concat(
            names
                .Zip(weights)
                .Where(term => term.Second != 0)
                .Select(
                    (term, index) =>
                        $"{(term.Second < 0 ? (index == 0 ? "-" : " - ") : index == 0 ? "" : " + ")}{Sheet.Format(Math.Abs(term.Second))}{(term.First.Length > 0 ? "*" : "")}{term.First}"
                )
                .DefaultIfEmpty("0")
        ) + ";";
}
