using System.Collections.Concurrent;

namespace EstimationPipeline.Tests.Support;

/// <summary>One finished run of each study, for the tests that only read it.</summary>
internal static class BundledRun
{
    private static readonly ConcurrentDictionary<string, Lazy<Workspace>> Finished = [];

    /// <summary>Studies that take minutes in full keep every kind of result, with less work behind each.</summary>
    private static readonly Dictionary<string, string[]> Shortened = new()
    {
        ["bcb"] =
        [
            "model.draws=400",
            "model.chains=2",
            "smooth.draws=10",
            "forecast.draws=10",
            "sensitivity.variants.quick_return=false",
            "backtest.first=2024Q4",
            "backtest.reestimate=12",
        ],
    };

    /// <summary>A bundled study; with an empty name, the main study in its smallest form.</summary>
    public static Workspace Of(string study) =>
        Finished
            .GetOrAdd(study, _ => new(() =>
                {
                    var workspace = study.Length > 0 ? new Workspace().Using(study) : new Workspace();
                    AppDomain.CurrentDomain.ProcessExit += (_, _) => workspace.Dispose();
                    workspace.Run(Workspace.Sets(Shortened.GetValueOrDefault(study, []))).Succeeds();
                    return workspace;
                }))
            .Value;
}
