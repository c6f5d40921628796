using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features;

internal sealed record RunScale(int Runs, int Periods, int Kept);

/// <summary>One economy to simulate. The chooser is made afresh for each run; null means rational expectations.</summary>
internal sealed record GenerationsCase(string Name, double[] Policy, Func<RandomStream, Generations.IChooser?> Chooser);

/// <summary>The [generations] section.</summary>
internal sealed class GenerationsPlan
{
    private readonly Setting section;
    private readonly int agents;
    private readonly int radius;

    public GenerationsPlan(Study study)
    {
        section = study["generations"]!.Only(
            "eta",
            "alpha",
            "gross_inflation",
            "rho",
            "variance",
            "beta",
            "memory",
            "policies",
            "agents",
            "radius",
            "networks",
            "social",
            "social_sweep",
            "bound",
            "scale",
            "search"
        );
        Usual = [section["gross_inflation"]?.Positive() ?? 1.02, 0];
        var memory = Economy(Usual).Memory;
        (Scale, SearchScale) = (
            ReadScale("scale", new(40, 12_000, 10_000), memory),
            ReadScale("search", new(2, 10_000, 9000), memory)
        );
        agents = section["agents"]?.Integer(3, 1_000_000) ?? 100;
        Networks = new(
            (section["networks"]?.Entries ?? []).Select(entry =>
                KeyValuePair.Create(entry.Key, entry.Value.Number(0, 1))
            )
        );
        radius =
            Networks.Count > 0 || section["radius"] is not null
                ? SwitchingPlan.Radius(section["radius"], agents, 2, section)
                : 0;
        Social = section["social"]?.Number(-1e100, 1e100) ?? 0;
        SocialSweep = section["social_sweep"]?.Steps() ?? [];
        Bound = section["bound"]?.Positive() ?? 4;
        Switchers =
        [
            new("switching", Usual, _ => Generations.switching),
            .. Networks.Keys.Select(name => OnNetwork(name, Social)),
        ];
        var policies = (section["policies"]?.Entries ?? []).Select(entry => new GenerationsCase(
            entry.Key,
            entry.Value.Items().Select(item => item.Number()).ToArray() is { Length: 2 } policy
                ? policy
                : throw entry.Value.Error("expected [chi1, chi2]."),
            _ => Generations.switching
        ));
        Cases =
        [
            new("rational", Usual, _ => null),
            new("target", Usual, _ => Generations.fixedShare(0)),
            new("lagged", Usual, _ => Generations.fixedShare(1)),
            .. Switchers,
            .. policies,
        ];
        if (
            Cases
                .Select(item => item.Name)
                .Concat(Switchers.Select(item => Optimised(item.Name)))
                .CountBy(name => name)
                .FirstOrDefault(pair => pair.Value > 1)
                .Key is
            { } twice
        )
        {
            throw section.Error($"the name '{twice}' is taken. Choose another.");
        }
    }

    /// <summary>The policy that is optimal under rational expectations: χ = (Π, 0).</summary>
    public double[] Usual { get; }

    public RunScale Scale { get; }

    /// <summary>The scale of each evaluation in the search for a policy.</summary>
    public RunScale SearchScale { get; }

    /// <summary>Each network's rewiring probability.</summary>
    public OrderedDictionary<string, double> Networks { get; }

    public double Social { get; }

    public double[] SocialSweep { get; }

    public double Bound { get; }

    public GenerationsCase[] Cases { get; }

    /// <summary>The cases whose best policy is searched for.</summary>
    public GenerationsCase[] Switchers { get; }

    public static string Optimised(string name) => $"{name}_best_policy";

    public Generations.Economy Economy(double[] policy) =>
        new(
            section["eta"]?.Number(0, 1e6) ?? 0.2,
            section["alpha"]?.Number(1e-6, 1e6) ?? 0.41,
            Usual[0],
            section["rho"]?.Number(-0.999999, 0.999999) ?? 0.925,
            section["variance"]?.Positive() ?? 0.000075,
            section["beta"]?.Number(0, 1e100) ?? 100_000,
            section["memory"]?.Integer(2, 10_000_000) ?? 50,
            policy[0],
            policy[1]
        );

    public Network Draw(string name, RandomStream random)
    {
        var network = new Network(agents, radius);
        network.Draw(random, Networks[name]);
        return network;
    }

    /// <summary>Each run has a network of its own, drawn once.</summary>
    public GenerationsCase OnNetwork(string name, double social) =>
        new(name, Usual, random => new Population(
            random.Child("choices"),
            Draw(name, random.Child("network")).Neighbours(),
            Economy(Usual).Intensity * social / 4
        ));

    /// <summary>Run k of every case meets the same shocks.</summary>
    public Generations.Statistics Run(GenerationsCase item, RunScale scale, RandomStream random) =>
        Generations.simulate(
            random.Child("shocks"),
            Economy(item.Policy),
            item.Chooser(random) is { } chooser ? new(chooser) : null,
            scale.Periods,
            scale.Kept
        );

    private RunScale ReadScale(string key, RunScale usual, int memory)
    {
        var setting = section[key]?.Only("runs", "periods", "kept");
        var periods = setting?["periods"]?.Integer(3, 2_000_000_000) ?? usual.Periods;
        var kept = setting?["kept"]?.Integer(2, periods) ?? Math.Min(usual.Kept, (int)(periods * 5L / 6));
        return kept >= memory
            ? new RunScale(setting?["runs"]?.Integer(1, 1_000_000) ?? usual.Runs, periods, kept)
            : throw (setting ?? section).Error(
                $"the memory of {memory} periods is longer than the sample of {kept} that '{key}' keeps. Shorten it, or keep more periods."
            );
    }
}
