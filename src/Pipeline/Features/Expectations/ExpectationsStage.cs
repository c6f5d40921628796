using EstimationPipeline.Agents;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Agents who switch among inflation predictors, alone or on a network, calibrated to a survey if there is one.</summary>
internal sealed class ExpectationsStage : IStage
{
    private const int FewestSurveys = 12;

    public string Name => "expectations";

    public IReadOnlyList<string> Sections => ["expectations"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results => [new("Switching model", "expectations/summary.csv", 2, "value")];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new SwitchingPlan(study);
        return context =>
        {
            var (periods, world) = plan.World(VariableTable.Read(context.Files));
            var survey = ReadSurvey(context, plan, periods);
            var names = SwitchingPlan.PredictorNames;
            List<object?[]> summary = [],
                paths = [],
                experiments = [];
            foreach (var (name, stated) in plan.Models)
            {
                var behaviour = survey is null
                    ? stated
                    : SwitchingCalibration
                        .calibrate(context.Workers, context.Random, world, survey, stated, plan.Starts)
                        .Behaviour;
                var common = context.Random.Child("common");
                var history = Switching.simulate(common, world, behaviour, Switching.equalStart(world));
                summary.AddRange(
                    Summary(context, world, behaviour, history, survey)
                        .Select(item => new object?[] { name, item.Name, item.Value })
                );
                paths.AddRange(
                    periods.Select(
                        (period, row) =>
                            (object?[])
                                [
                                    name,
                                    period,
                                    .. history.Shares[row].Boxed(),
                                    history.Mean[row],
                                    history.Deviation[row],
                                ]
                    )
                );

                var trials = SwitchingExperiments.Of(plan, world, behaviour, common).ToArray();
                experiments.AddRange(context.Workers.Map($"experiments ({name})", trials.Length, index =>
                    {
                        var trial = trials[index];
                        return (object?[])
                            [
                                name,
                                trial.Experiment,
                                trial.Value,
                                .. Switching
                                    .meanOfLast(
                                        plan.Memory,
                                        Switching.simulate(trial.Random, world, trial.Behaviour, trial.Start).Shares
                                    )
                                    .Boxed(),
                            ];
                    }));
            }

            context.Write(
                "predictors.csv",
                ["period", "inflation", .. names, "survey_mean", "survey_sd"],
                periods.Select(
                    (period, row) =>
                        (object?[])
                            [
                                period,
                                world.Inflation[row],
                                .. world.Forecasts[row].Boxed(),
                                survey?.Mean[row],
                                survey?.Deviation[row],
                            ]
                )
            );
            context.Write("summary.csv", ["model", "name", "value"], summary);
            context.Write("paths.csv", ["model", "period", .. names, "mean", "sd"], paths);
            context.Write("experiments.csv", ["model", "experiment", "value", .. names], experiments);
        };
    }

    public Chapter Describe(Study study, RunFiles files) =>
        new ExpectationsChapter(
            new SwitchingPlan(study),
            new Labels(study, new Definitions(study))[study["expectations"]!["inflation"]!.Text()],
            files
        ).Write();

    public IEnumerable<string> Summarise(RunFiles files) =>
        files
            .Sheet("expectations/summary.csv")
            .By("model")
            .Select(rows =>
                $"  {rows.Key, -8} "
                + string.Join(
                    ", ",
                    rows.Where(row => row["name"].StartsWith("share_", StringComparison.Ordinal))
                        .Select(row =>
                            FormattableString.Invariant($"{row["name"]["share_".Length..]} {row.Number("value"):F3}")
                        )
                )
            )
            .Prepend("Mean shares:");

    private static SwitchingCalibration.Survey? ReadSurvey(StageContext context, SwitchingPlan plan, Period[] periods)
    {
        var all = IngestStage.ReadSeries(context.Files);
        var found = plan.SurveySeries.Where(all.ContainsKey).Select(name => all[name]).ToArray();
        if (found.Length < 2)
        {
            context.Warn(
                new Phrase(
                    "The survey's mean and standard deviation are not in the data, so the models are simulated at the study's stated parameters and not calibrated. To get the Focus series, run with --fetch, or give the survey's series their files.",
                    "A média e o desvio-padrão da pesquisa não estão nos dados; os modelos são simulados com os parâmetros declarados no estudo, sem calibração. Para obter as séries do Focus, use --fetch ou indique os arquivos delas."
                )
            );
            return null;
        }

        if (found.FirstOrDefault(series => series.Frequency != periods[0].Frequency) is { } odd)
        {
            throw plan.Section.Error(
                $"the survey series '{odd.Name}' is {odd.Frequency.Name()}, and the sample is {periods[0].Frequency.Name()}. Set its frequency, with duplicates = \"last\"."
            );
        }

        var columns = found
            .Select(Signal.From)
            .Select(signal => periods.Select(period => signal[period].Value).ToArray())
            .ToArray();
        if (columns[1].Any(deviation => deviation < 0))
        {
            throw plan.Section.Error(
                $"the series '{found[1].Name}' has a negative value, so it is no standard deviation. Check its column."
            );
        }

        return columns[0].Zip(columns[1]).Count(pair => double.IsFinite(pair.First + pair.Second)) is >= FewestSurveys
            ? new SwitchingCalibration.Survey(columns[0], columns[1])
            : throw plan.Section.Error(
                $"too few rows: the survey covers fewer than {FewestSurveys} of the periods from {periods[0]} to {periods[^1]}. Change the sample."
            );
    }

    private static IEnumerable<(string Name, double Value)> Summary(
        StageContext context,
        Switching.World world,
        Switching.Behaviour behaviour,
        Switching.History history,
        SwitchingCalibration.Survey? survey
    )
    {
        IEnumerable<(string, double)> ByPredictor(string prefix, double[] values) =>
            SwitchingPlan.PredictorNames.Select(name => $"{prefix}_{name}").Zip(values);

        List<(string, double)> items = [("beta", behaviour.Intensity), .. ByPredictor("cost", behaviour.Costs)];
        if (behaviour.Society?.Value is { } society)
        {
            var network = new Network(world.Agents, society.Radius);
            network.Draw(context.Random.Child("network"), society.Rewiring);
            var shape = network.Statistics();
            items.AddRange([
                ("alpha", society.PrivateWeight),
                ("social", society.SocialWeight),
                ("beta_alpha", behaviour.Intensity * society.PrivateWeight),
                ("beta_social", behaviour.Intensity * society.SocialWeight),
                ("radius", society.Radius),
                ("rewiring", society.Rewiring),
                ("degree", shape.MeanDegree),
                ("path_length", shape.PathLength),
                ("clustering", shape.Clustering),
            ]);
        }

        return
        [
            .. items,
            .. ByPredictor("share", Switching.meanOfLast(int.MaxValue, history.Shares)),
            .. ByPredictor("probability", Switching.meanOfLast(int.MaxValue, history.Probabilities)),
            ("mean_expectation", history.Mean.Average()),
            ("mean_inflation", world.Inflation.Average()),
            ("distance", survey is null ? double.NaN : SwitchingCalibration.distance(survey, history)),
        ];
    }
}
