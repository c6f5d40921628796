using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;
using static EstimationPipeline.Pipeline.Features.BehaviourFamily.SwitchingPlan;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Agents who switch among inflation predictors, alone or on a network, calibrated to a survey if there is one.</summary>
internal sealed class ExpectationsStage : IStage
{
    private static readonly Phrase Uncalibrated = new(
        "The survey's mean and standard deviation are not in the data, so the models are simulated at the study's stated parameters and not calibrated. To get the Focus series, run with --fetch, or give the survey's series their files.",
        "A média e o desvio-padrão da pesquisa não estão nos dados; os modelos são simulados com os parâmetros declarados no estudo, sem calibração. Para obter as séries do Focus, use --fetch ou indique os arquivos delas."
    );

    public string Name => "expectations";

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [KeyResult.Of("Switching model", ExpectationsFiles.Summary, row => new($"{row.Model} {row.Name}", row.Value))];

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new SwitchingPlan(study);
        return context => Run(plan, context, context.Random);
    }

    public Chapter Describe(Study study, RunFiles files) =>
        new ExpectationsChapter(new(study), new Labels(study), files).Write();

    public IEnumerable<string> Summarise(Study study, RunFiles files)
    {
        yield return "Mean shares:";
        foreach (var rows in files.Read(ExpectationsFiles.Summary).GroupBy(row => row.Model))
        {
            var shares =
                from name in PredictorNames
                join row in rows on SwitchingFigure.ShareOf(name) equals row.Name
                select FormattableString.Invariant($"{name} {row.Value:F3}");
            yield return $"  {rows.Key, -8} {string.Join(", ", shares)}";
        }
    }

    private static void Run(SwitchingPlan plan, StageContext context, RandomStream random)
    {
        var (periods, world) = plan.World(VariableTable.Read(context.Files));
        var survey = plan.Survey(IngestFiles.ReadSeries(context.Files), periods);
        if (survey is null)
            context.Warn(Uncalibrated);
        context.Warn(plan.Warnings(survey is not null));
        List<SwitchingFigure> summary = [];
        List<SwitchingPathRow> paths = [];
        List<SwitchingTrialRow> experiments = [];
        foreach (var (name, stated) in plan.Models)
        {
            var behaviour = survey is null
                ? stated
                : SwitchingCalibration.calibrate(context.Workers, random, world, survey, stated, plan.Starts).Behaviour;
            var common = random.Child("common");
            var history = Switching.simulate(common, world, behaviour, Switching.equalStart(world));
            var distance = survey is null ? double.NaN : SwitchingCalibration.distance(survey, history);
            summary.AddRange([.. Summary(name, random, world, behaviour, history), new(name, "distance", distance)]);
            foreach (var (row, period) in periods.Index())
                paths.Add(new(name, period, history.Shares[row], history.Mean[row], history.Deviation[row]));

            var (starts, points) = (plan.Trials, plan.SweepPoints);
            var trials = SwitchingExperiments.all(common, world, behaviour, PredictorNames, starts, points);
            var rows = context.Workers.Map($"experiments ({name})", trials.Length, index =>
            {
                var (experiment, value, run) = trials[index];
                return new SwitchingTrialRow(name, experiment, value, Switching.meanOfLast(plan.Memory, run().Shares));
            });
            experiments.AddRange(rows);
        }

        var predictors =
            from row in Enumerable.Range(0, periods.Length)
            let answer = (Mean: survey?.Mean[row] ?? double.NaN, Sd: survey?.Deviation[row] ?? double.NaN)
            select new PredictorsRow(periods[row], world.Inflation[row], world.Forecasts[row], answer.Mean, answer.Sd);
        context.Write(ExpectationsFiles.Predictors, predictors, PredictorNames);
        context.Write(ExpectationsFiles.Summary, summary);
        context.Write(ExpectationsFiles.Paths, paths, PredictorNames);
        context.Write(ExpectationsFiles.Experiments, experiments, PredictorNames);
    }

    private static IEnumerable<SwitchingFigure> Summary(
        string model,
        RandomStream random,
        Switching.World world,
        Switching.Behaviour behaviour,
        Switching.History history
    )
    {
        static IEnumerable<(string, double)> Each(Func<string, string> name, double[] values) =>
            PredictorNames.Select(name).Zip(values);

        List<(string Name, double Value)> items =
        [
            ("beta", behaviour.Intensity),
            .. Each(name => $"cost_{name}", behaviour.Costs),
        ];
        if (behaviour.Society?.Value is { } society)
        {
            var shape = Network
                .Drawn(world.Agents, society.Radius, random.Child("network"), society.Rewiring)
                .Statistics();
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

        items.AddRange([
            .. Each(SwitchingFigure.ShareOf, Switching.meanOfLast(int.MaxValue, history.Shares)),
            .. Each(name => $"probability_{name}", Switching.meanOfLast(int.MaxValue, history.Probabilities)),
            (SwitchingFigure.MeanExpectation, history.Mean.Average()),
            (SwitchingFigure.MeanInflation, world.Inflation.Average()),
        ]);
        return items.Select(item => new SwitchingFigure(model, item.Name, item.Value));
    }
}
