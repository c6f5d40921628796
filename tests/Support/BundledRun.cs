using System.Collections.Concurrent;

namespace EstimationPipeline.Tests.Support;

/// <summary>One finished run of each study, for the tests that only read it.</summary>
internal static class BundledRun
{
    private static readonly ConcurrentDictionary<string, Lazy<Workspace>> Finished = [];

    /// <summary>The BCB model's economy at the bank's modes, which leaves only policy to estimate.</summary>
    public const string HeldEconomy =
        "model.parameters={a1L=0.24,a1I=0.38,a2=0.023,a3=0.011,a5=0.0012,a6=0.0007,b1=0.85,b5=0.84,f1=0.75,f3=0.021,d=1.9,gN=1.87,gE=1.1,gC=0.69,sh=1.09,"
        + "a4=0.12,b2=0.44,f2=0.11,'stderr(e_pL)'=0.5,'stderr(e_pA)'=2,'stderr(e_s)'=0.2,'stderr(e_pe)'=0.25,'stderr(e_ie)'=0.4,'stderr(e_dx)'=7}";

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
            "sensitivity.variants.plain_trend=false",
            "backtest.first=2024Q4",
            "backtest.reestimate=12",
        ],
        ["bcb_preferences"] =
        [
            HeldEconomy,
            "model.draws=400",
            "smooth.draws=10",
            "forecast.draws=10",
            "sensitivity.parameters=['wh','wddi']",
            "sensitivity.variants.commitment={set=['model.define.policy=commitment']}",
            "sensitivity.variants.taylor.set=['model.define.policy=rule']",
            "sensitivity.variants.flat=false",
            "weights.priors=['dual']",
            "weights.draws=500",
            "weights.periods={Meirelles='2003Q1:2010Q4',Tombini='2011Q1:2016Q2'}",
            "weights.tracking.runs=1",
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
