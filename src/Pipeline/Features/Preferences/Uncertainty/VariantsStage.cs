using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Repeats the estimation and calibration under other settings, to show how far the preferences move.</summary>
internal sealed class VariantsStage : IStage
{
    public string Name => "variants";

    public double Tolerance => Tolerances.Search;

    public string BuildsOn => "calibrate";

    public Action<StageContext> Prepare(Study study)
    {
        var variants = PreferenceVariant.ReadAll(study);
        return context =>
        {
            var (series, random) = (IngestFiles.ReadSeries(context.Files), context.Random);
            var calibrated = context.Files.Read(CalibrationFiles.Best)[0].Preferences;
            var results = context.Workers.Map("variants", variants.Length, index =>
            {
                var (variant, model) = (variants[index], variants[index].Estimate(series));
                var best =
                    variant.Name == Variant.Baseline
                        ? new RuleFit(model.Evidence).Score(calibrated)
                        : variant.Model.Calibrate(model.Evidence, random.Child(variant.Name)).Best;
                return new Result(variant, model, best, CalibratedRule.Of(model.Evidence, best)?.Value);
            });
            context.Write(UncertaintyFiles.Variants, results.SelectMany(result => result.Rows()));
            context.Write(UncertaintyFiles.SharedRows, results.Select(result => result.Beside(results[0])));
            context.Warn(
                from result in results.Skip(1)
                where result.Repeats(results[0])
                select Phrase.Of(
                    $"The variant {result.Variant.Name} has no effect: its economy, data and search are the baseline's.",
                    $"A variante {result.Variant.Name} não tem efeito: sua economia, seus dados e sua busca são os da base."
                )
            );
        };
    }

    public void Check(Study study, InputFiles inputs) =>
        Array.ForEach(PreferenceVariant.ReadAll(study), variant => variant.CheckNames(study));

    public Chapter Describe(Study study, RunFiles files) => VariantsChapter.Write(study, files);

    private sealed record Result(PreferenceVariant Variant, PolicyModel Model, Candidate Best, CalibratedRule? Rule)
    {
        public VariantRow[] Rows()
        {
            var (name, keys) = (Variant.Name, Parameters.Keys(Variant.Model.Problem, Parameters.Msd, Parameters.Rows));
            var rows = keys.Select((key, index) => new VariantRow(name, key, Rule?.Parameters[index] ?? double.NaN));
            return [.. rows, new(name, Parameters.Msd, Best.Msd), new(name, Parameters.Rows, Model.Periods.Length)];
        }

        public bool Repeats(Result baseline) =>
            Variant.Search == baseline.Variant.Search && Numbers().SequenceEqual(baseline.Numbers());

        /// <summary>Fits compare only where both rules explain the same values, at the same scale. Otherwise it stands alone.</summary>
        public SharedRowsRow Beside(Result baseline)
        {
            Period[] shared = [.. Model.Periods.Intersect(baseline.Model.Periods)];
            return shared.Length > 0 && shared.All(period => Math.Abs(Scaled(period) - baseline.Scaled(period)) < 1e-9)
                ? new(Variant.Name, shared.Length, MsdOn(shared), baseline.MsdOn(shared))
                : new(Variant.Name, Model.Periods.Length, Best.Msd, double.NaN);
        }

        private IEnumerable<double> Numbers()
        {
            var (economy, evidence) = (Model.Economy, Model.Evidence);
            double[][] rows = [.. economy.Rows, .. economy.LossRows, .. evidence.Rows, evidence.TargetRange];
            return rows.SelectMany(row => row).Append(evidence.Scale);
        }

        private double Scaled(Period period) =>
            Model.Evidence.Scale * Model.Evidence.Instrument[Array.IndexOf(Model.Periods, period)];

        private double MsdOn(Period[] periods)
        {
            var rows = Model.Evidence.Subset([.. periods.Select(period => Array.IndexOf(Model.Periods, period))]);
            return Rule is null ? double.NaN : rows.MsdOf(rows.Prescribed(Rule.Coefficients));
        }
    }
}
