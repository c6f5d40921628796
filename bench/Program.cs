using EstimationPipeline.Bench;
using EstimationPipeline.Bench.Jobs;

// Run from the repository's root by `make bench`, or `make bench JOBS="evaluation lags"` for some.
OrderedDictionary<string, Action<Bench>> jobs = new()
{
    ["evaluation"] = PreferenceJobs.Evaluation,
    ["lags"] = PreferenceJobs.LagSearch,
    ["bootstrap"] = PreferenceJobs.Bootstrap,
    ["rules"] = RuleJobs.Sweep,
    ["large-model"] = RuleJobs.LargeModel,
    ["published-models"] = SolverJobs.PublishedModels,
    ["discretion"] = SolverJobs.Discretion,
    ["many-states"] = GrowthJobs.ManyStates,
    ["posterior"] = PosteriorJobs.Evaluation,
    ["sampling"] = PosteriorJobs.Sampling,
    ["posterior-growth"] = PosteriorJobs.Growth,
    ["generations"] = AgentJobs.Generations,
    ["network"] = NetworkJobs.Train,
    ["study"] = ProcessJobs.MainStudy,
    ["threads"] = ProcessJobs.Threads,
    ["growth"] = GrowthJobs.All,
    ["reading"] = ReadingJobs.Growth,
};

if (args.Except(jobs.Keys).FirstOrDefault() is { } unknown)
{
    Console.Error.WriteLine($"There is no job '{unknown}'. The jobs are: {string.Join(" ", jobs.Keys)}.");
    return 2;
}

using var bench = new Bench();
foreach (var name in args.Length > 0 ? args : [.. jobs.Keys])
    jobs[name](bench);
return bench.AllAgreed ? 0 : 1;
