using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Writes an estimated economy and its optimal rule as a model that `solve` and Dynare can run.</summary>
internal static class ModWriter
{
    /// <summary><paramref name="covariance"/> is that of the equations' errors.</summary>
    public static string Write(
        PolicyModel model,
        double[] rule,
        double largestRoot,
        double discount,
        double[,] covariance
    )
    {
        var economy = model.Economy;
        string[] variables = [.. model.Variables[1..], model.Instrument];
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
            .. StateSpace
                .current(economy)
                .Select(state =>
                    $"{economy.States[state]} = "
                    + Sum(
                        [.. States(1), $"{model.Instrument}(-1)", .. shocks],
                        [.. economy.Rows[state], .. economy.Impacts[state]]
                    )
                ),
            "[name='rule']",
            $"{model.Instrument} = {Sum([.. States(0)], rule)}",
            "end;",
            "",
            "shocks;",
            .. from shock in shocks.Index()
            from other in shocks.Index().Take(shock.Index + 1)
            let pair = shock == other ? shock.Item : $"{other.Item}, {shock.Item}"
            select $"var {pair} = {Sheet.Format(covariance[shock.Index, other.Index])};",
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
