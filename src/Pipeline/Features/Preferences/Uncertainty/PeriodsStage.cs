using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>Calibrates named sub-periods and rolling windows in the whole sample's economy, and tests whether preferences differ.</summary>
internal sealed class PeriodsStage : IStage
{
    public string Name => "periods";

    public IReadOnlyList<string> Sections => ["periods", "rolling"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            KeyResult.Of("Preferences by period", UncertaintyFiles.SpanEstimates, row =>
                new($"{row.Name} {row.Parameter}", row.Estimate)
            ),
        ];

    public bool IsOn(Study study) => Sections.Any(section => study[section] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var (model, settings) = (new PreferenceModel(study, "[periods] or [rolling]"), BootstrapSettings.Read(study));
        var plan = new PeriodsPlan(study, model);
        return context => new Work(context, model, settings).Run(plan);
    }

    public Chapter Describe(Study study, RunFiles files) => PeriodsChapter.Write(study, files);

    private sealed class Work(StageContext context, PreferenceModel model, BootstrapSettings settings)
    {
        private readonly PreferenceBootstrap bootstrap = new(
            model,
            VariableTable.Read(context.Files),
            settings,
            context.Workers
        );

        private Period[] Periods => bootstrap.Estimated.Periods;

        public void Run(PeriodsPlan plan)
        {
            var (spans, windows) = (plan.Spans(Periods).ToList(), plan.Windows(Periods.Length));
            var usable = spans.FindAll(span => span.Rows.Length >= plan.FewestRows);
            WriteSpans(spans, usable);
            var brief = spans.Except(usable).Select(span => $"{span.Name} ({span.Rows.Length})");
            if (brief.Any())
            {
                context.Warn(
                    Phrase.Of(
                        $"Too few rows to calibrate {Phrase.List(brief)}: a period needs {plan.FewestRows}.",
                        $"Observações insuficientes para calibrar {Phrase.List(brief)}: um período precisa de {plan.FewestRows}."
                    )
                );
            }

            context.Write(UncertaintyFiles.SpanTest, Test([.. usable.Select(span => span.Rows)]));
            var rolling = windows.Zip(Calibrate("rolling windows", windows), (rows, found) =>
                new RollingRow(Periods[rows[0]], Periods[rows[^1]], found.Rule.Parameters, found.Rule.Fit.Msd)
            );
            context.Write(UncertaintyFiles.Rolling, rolling, model.Keys);
        }

        private void WriteSpans(List<(string Name, int[] Rows)> spans, List<(string Name, int[] Rows)> usable)
        {
            List<SpanEstimateRow> estimates = [];
            Dictionary<string, double?> fits = [];
            var found = Calibrate("periods", [.. usable.Select(span => span.Rows)]);
            foreach (var ((name, rows), (rule, starts)) in usable.Zip(found))
            {
                fits[name] = rule.Fit.Msd;
                var draws = bootstrap.Draws(context.Random.Child(name), rows, rule, starts);
                foreach (var (key, value) in model.Keys.Zip(settings.Intervals(rule, draws, draw => draw.Parameters)))
                    estimates.Add(new(name, key, value.Estimate, value.Lower, value.Upper, settings.Level));
            }

            context.Write(UncertaintyFiles.SpanEstimates, estimates);
            var described =
                from span in spans
                let times = span.Rows.Select(row => (Period?)Periods[row])
                let msd = fits.GetValueOrDefault(span.Name)
                let status = msd is null ? SpanStatus.TooFewRows : SpanStatus.Estimated
                select new SpanRow(span.Name, times.Min(), times.Max(), span.Rows.Length, status, msd);
            context.Write(UncertaintyFiles.Spans, described);
        }

        private IEnumerable<SpanTestRow> Test(int[][] groups)
        {
            if (groups.SelectMany(rows => rows).CountBy(row => row).Any(pair => pair.Value > 1))
            {
                context.Warn(
                    new Phrase(
                        "The named periods overlap, so their equality is not tested.",
                        "Os períodos nomeados se sobrepõem; a igualdade entre eles não é testada."
                    )
                );
            }
            else if (groups.Length > 1)
            {
                var starts = CalibrationFiles.Starts(context.Files);
                var test = bootstrap.TestEquality(context.Random.Child(0), groups, starts);
                yield return new(test.Statistic, test.PValue, groups.Length, settings.Draws);
            }
        }

        private (CalibratedRule Rule, Preferences[] Starts)[] Calibrate(string job, int[][] groups)
        {
            var random = context.Random.Child(job);
            var samples = Array.ConvertAll(groups, bootstrap.Estimated.Evidence.Subset);
            var outcomes = context.Workers.Map(job, groups.Length, index =>
                model.Calibrate(samples[index], random.Child(index))
            );
            CalibratedRule Rule(int index) =>
                CalibratedRule.Of(samples[index], outcomes[index].Best)?.Value
                ?? throw new AnalysisException(
                    $"No preferences have a stabilising rule for {Periods[groups[index][0]]} to {Periods[groups[index][^1]]}."
                );

            return [.. outcomes.Select((outcome, index) => (Rule(index), outcome.Starts))];
        }
    }
}
