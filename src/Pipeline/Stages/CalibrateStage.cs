using System.Diagnostics;
using EstimationPipeline.Pipeline.Models;
using EstimationPipeline.Policy;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Stages;

/// <summary>Finds the preferences whose optimal rule best reproduces the instrument.</summary>
internal sealed class CalibrateStage : IStage
{
    public string Name => "calibrate";

    public IReadOnlyList<string> Sections => ["calibration"];

    public static Func<double> StartTimer()
    {
        var watch = Stopwatch.StartNew();
        return () => watch.Elapsed.TotalSeconds;
    }

    public Action<StageContext> Prepare(Study study)
    {
        // The loss reaches this stage through the policy files, so named preferences can change without a rerun.
        var terms = study.Fresh().Required("policy", "[calibration]").Required("loss").Items().Count;
        var search = CalibrationSettings.Read(study["calibration"]!, terms);
        return context =>
        {
            var model = PolicyFiles.Read(context.Files);
            var outcome = Calibration.calibrate(context.Workers, context.Random, StartTimer, model.Evidence, search);
            var best = outcome.Best.Preferences;
            var rule = (double.IsFinite(outcome.Best.Msd) ? OptimalRule.solve(model.Economy, best)?.Value : null)
                ?? throw new AnalysisException("No preferences in the search have a stabilising rule in the estimated economy. Allow lower discount factors, or revise the equations.");
            PolicyStage.Check(context, PreferenceSet.Calibrated, rule);

            var msd = new RuleFit(model.Evidence).OfRule(rule.Coefficients);
            context.Write("preferences.csv", ["name", "value"], [["discount", best.Discount], .. model.LossTerms.Zip(best.Weights, (term, weight) => new object?[] { term, weight }), ["msd", msd]]);
            context.Write("rule.csv", ["state", "coefficient"], model.StateNames.Zip(rule.Coefficients, (state, coefficient) => new object?[] { state, coefficient }));
            context.Write("model.mod", Dynare.ModWriter.Write(model, rule, best.Discount, Estimation.Systems.errorCovariance(model.Residuals(context.Files))));
            WriteFit(context, model, rule, msd);
            WriteSearch(context, model, outcome);

            var rival = outcome.Profile.Where(point => point.Preferences.Discount >= search.Range.Lower && point.Preferences.Discount <= search.Range.Upper).MinBy(point => point.Msd)!;
            if (rival.Msd < 0.999 * msd - 1e-12)
            {
                context.Warn(Phrase.Of(
                    $"The search stopped at msd {msd:F4}, but the profile reaches {rival.Msd:F4} at a discount factor of {rival.Preferences.Discount:F4}. The method \"islands\" searches more thoroughly.",
                    $"A busca parou em DQM {msd:F4}, mas o perfil chega a {rival.Msd:F4} com fator de desconto {rival.Preferences.Discount:F4}. O método \"islands\" faz uma busca mais completa."));
            }

            if (outcome.Runs.Any(run => run.Evolution.Stopped.IsTime))
                context.Warn(new Phrase("The time limit ended the search, so another run may give other results.", "O limite de tempo encerrou a busca; outra execução pode dar outros resultados."));
        };
    }

    public Chapter Describe(Study study, RunFiles files) => Chapters.CalibrationChapter.Write(study, files);

    public IEnumerable<string> Summarise(RunFiles files)
    {
        var rows = files.Sheet("calibrate/preferences.csv").Rows;
        string Line(string label, Row row) => Invariant($"  {label,-24} {row.Number("value"):F4}");
        return
        [
            "Preferences:",
            Line("discount factor", rows[0]),
            .. rows[1..^1].Select(row => Line($"weight on {row["name"]}", row)),
            Line("mean squared deviation", rows[^1]) + Invariant($" (no change: {files.Sheet("calibrate/fit.csv").Value("msd_no_change"):F4})"),
        ];
    }

    private static void WriteFit(StageContext context, PolicyFiles model, Rule rule, double msd)
    {
        var table = VariableTable.Read(context.Files);
        var lagged = table.Evaluate(LinearForm.Of(model.Instrument).Lag(1));
        var previous = model.Periods.Select(period => lagged[period - table.Sample.First]).ToArray();
        var actual = model.Evidence.Instrument;
        context.Write("path.csv", ["period", "actual", "optimal", "no_change"], model.Periods.Select((period, row) =>
            new object?[] { period, actual[row], Numerics.Dense.dot(rule.Coefficients, model.Evidence.States[row]), previous[row] }));
        var noChange = actual.Zip(previous, (now, before) => Math.Pow(model.Evidence.Scale * (now - before), 2)).Where(double.IsFinite).Average();
        context.Write("fit.csv", ["name", "value"], [["msd", msd], ["msd_no_change", noChange], ["n", actual.Length], ["largest_root", rule.LargestRoot], ["check_difference", rule.CheckDifference]]);
    }

    private static void WriteSearch(StageContext context, PolicyFiles model, Calibration.Outcome outcome)
    {
        static object?[] Fields(Candidate candidate) =>
            [candidate.Preferences.Discount, .. candidate.Preferences.Weights.Select(weight => double.IsFinite(candidate.Msd) ? weight : double.NaN).Boxed(), candidate.Msd];

        string[] columns = ["discount", .. model.LossTerms, "msd"];
        context.Write("profile.csv", columns, outcome.Profile.Select(Fields));
        context.Write("runs.csv", ["run", .. columns, "generations", "stopped"], outcome.Runs.Select((run, index) => (object?[])
        [
            index + 1, .. Fields(run.Result), run.Evolution.Costs.Length - 1,
            run.Evolution.Stopped switch { { IsTime: true } => "time", { IsStall: true } => "stall", { IsTarget: true } => "target", _ => "generations" },
        ]));
        context.Write("convergence.csv", ["run", "generation", "msd"], outcome.Runs.SelectMany((run, index) =>
            run.Evolution.Costs.Select((cost, generation) => new object?[] { index + 1, generation, cost })));
    }
}
