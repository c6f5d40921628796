namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

internal sealed record TrendRow(string Variable, Period Period, double Series, double Trend);

/// <summary>Computes the variables and identities on the sample.</summary>
internal sealed class TransformStage : IStage
{
    public static readonly StageFile<TrendRow> Trends = new("transform/trends.csv");

    public string Name => "transform";

    public IReadOnlyList<string> Sections => ["variables", "identities"];

    public IReadOnlyList<Correction> Corrections =>
        [
            KalmanStart("diffuse-start-of-kalman-variables", VariableTable.File),
            KalmanStart("diffuse-start-of-kalman-trends", Trends),
        ];

    public bool IsOn(Study study) => Sections.Any(section => study[section] is not null) && !IsModelOfLaws(study);

    public Action<StageContext> Prepare(Study study)
    {
        var definitions = new Definitions(study);
        if (!definitions.HasData)
        {
            throw study["variables"]!.Error(
                "a list gives names without data, for [policy.laws] alone. Give each a formula under [variables], or remove the sample."
            );
        }

        var span = study.Required("sample", "[variables]");
        if (Sample.Bounds(span).First is var start && study.AsOf < start.LastDay)
        {
            throw study["as_of"]!.Error(
                $"{study.AsOf:O} is before the data: the sample's first period, {start}, had not ended. Choose a later day."
            );
        }

        return context =>
        {
            var series = IngestFiles.ReadSeries(context.Files);
            var sample = VariableEvaluator.Resolve(span, definitions, series);
            var evaluator = new VariableEvaluator(definitions, series, sample);
            var table = evaluator.CheckedTable();
            context.Write(VariableTable.File, table.Rows, table.Columns.Keys);
            context.Write(
                Trends,
                from pair in evaluator.Trends
                from period in pair.Value.Trend.Periods
                select new TrendRow(pair.Key, period, pair.Value.Input[period].Value, pair.Value.Trend[period].Value)
            );
            var labels = Labels.Inferred(definitions);
            context.Warn(evaluator.Warnings);
            context.Warn(
                definitions
                    .Names.Select(name =>
                        labels.Linear(name) is { } form ? FormulaWarnings.MixedUnits(name, form, table, labels) : null
                    )
                    .OfType<Phrase>()
            );
            context.Warn(Sections.SelectMany(key => MistypedLags.In(study[key], _ => true)));
            foreach (var name in definitions.Variables.Keys)
            {
                if (table.Columns[name].All(double.IsNaN))
                {
                    context.Warn(
                        Phrase.Of(
                            $"{name} had no value by {study.AsOf:O}.",
                            $"{name} não tinha valor até {study.AsOf:O}."
                        )
                    );
                }
                else if (Sample.IsRagged(span))
                {
                    WarnOfOldData(context, name, table);
                }
                else
                {
                    WarnOfShortSpan(context, name, table, evaluator.Variable(name));
                }
            }
        };
    }

    public IEnumerable<Subject> Subjects(Trail trail) => VariablesTrail.Subjects(trail);

    public Chapter Describe(Study study, RunFiles files) => TransformChapter.Write(study, files);

    private static Correction KalmanStart(string name, string file) =>
        Correction.OfFile(name, "kalman_cycle and kalman_trend only approximated their diffuse start", file, run =>
            run.Study.Entries("variables")
                .Any(entry =>
                    entry
                        .Value.Expression()
                        .Descendants()
                        .Any(node => node is Call { Name: "kalman_cycle" or "kalman_trend" })
                )
        );

    /// <summary>Releases lag by up to half a year, which a ragged sample expects.</summary>
    private static void WarnOfOldData(StageContext context, string name, VariableTable table)
    {
        var last = table.Sample.First + Array.FindLastIndex(table.Columns[name], double.IsFinite);
        if (table.Sample.Last - last > Math.Max(1, (int)table.Sample.Frequency / 2))
        {
            context.Warn(
                Phrase.Of(
                    $"{name} ends in {last}, well before the other data ({table.Sample.Last}). It counts as missing from then on.",
                    $"{name} termina em {last}, bem antes dos demais dados ({table.Sample.Last}). Daí em diante, conta como ausente."
                )
            );
        }
    }

    private static void WarnOfShortSpan(StageContext context, string name, VariableTable table, Signal signal)
    {
        var sample = table.Sample;
        var first = sample.First + Array.FindIndex(table.Columns[name], double.IsFinite);
        var last = sample.First + Array.FindLastIndex(table.Columns[name], double.IsFinite);
        if (last < sample.Last)
        {
            context.Warn(
                signal[last + 1].Gap is { IsPartial: true }
                    ? Phrase.Of(
                        $"{name} ends in {last}, since its data cover only part of {last + 1}. That unfinished period is left out.",
                        $"{name} termina em {last}, pois os dados cobrem só parte de {last + 1}. Esse período incompleto fica de fora."
                    )
                    : Phrase.Of(
                        $"{name} ends in {last}, before the sample does ({sample.Last}). Whatever uses it stops there.",
                        $"{name} termina em {last}, antes da amostra ({sample.Last}). O que depende dela para aí."
                    )
            );
        }

        // A year lost at the start is usual, after a difference or a rolling window.
        if (first - sample.First > (int)sample.Frequency)
        {
            context.Warn(
                Phrase.Of(
                    $"{name} starts in {first}, well after the sample does ({sample.First}). Whatever needs it starts there.",
                    $"{name} começa em {first}, bem depois da amostra ({sample.First}). O que depende dela começa aí."
                )
            );
        }
    }

    private static bool IsModelOfLaws(Study study) =>
        study["variables"] is { IsList: true } && study["sample"] is null && study["policy"] is not null;
}
