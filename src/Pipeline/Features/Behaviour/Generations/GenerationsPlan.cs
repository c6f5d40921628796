using EstimationPipeline.Agents;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal sealed record RunScale(int Runs, int Periods, int Kept);

/// <summary>One economy to simulate. The chooser is made afresh for each run; null means rational expectations.</summary>
internal sealed record GenerationsCase(
    string Name,
    Phrase Title,
    Generations.Economy Economy,
    Func<RandomStream, Generations.IChooser?> Chooser,
    double ExactVariance = double.NaN
)
{
    public GenerationsCase Under(double[] policy) => this with { Economy = Generations.under(policy, Economy) };

    public GenerationsCase Optimised() =>
        new($"{Name}_best_policy", Title + new Phrase(", best policy", ", melhor política"), Economy, Chooser);

    /// <summary>Run k of every case meets the same shocks.</summary>
    public Generations.Statistics Run(RunScale scale, RandomStream random) =>
        Generations.simulate(
            random.Child("shocks"),
            Economy,
            Chooser(random) is { } chooser ? new(chooser) : null,
            scale.Periods,
            scale.Kept
        );
}

/// <summary>The [generations] section.</summary>
internal sealed class GenerationsPlan
{
    private const string Keys =
        "eta alpha gross_inflation rho variance beta memory policies agents radius networks social social_sweep bound scale search";

    private readonly Setting section;
    private readonly Dictionary<string, Phrase> titles = [];
    private readonly int agents;
    private readonly int radius;

    public GenerationsPlan(Study study)
    {
        section = study["generations"]!.Only(Keys.Split(' '));
        var grossInflation = section["gross_inflation"]?.Positive() ?? 1.02;
        Economy = new(
            section["eta"]?.Number(0, 1e6) ?? 0.2,
            section["alpha"]?.Number(1e-6, 1e6) ?? 0.41,
            grossInflation,
            section["rho"]?.Number(-0.999999, 0.999999) ?? 0.925,
            section["variance"]?.Positive() ?? 0.000075,
            section["beta"]?.Number(0, 1e100) ?? 100_000,
            section["memory"]?.Integer(2, 10_000_000) ?? 50,
            productivityResponse: grossInflation,
            expectationResponse: 0
        );
        Scale = ReadScale("scale", new(40, 12_000, 10_000));
        SearchScale = ReadScale("search", new(2, 10_000, 9000));
        agents = section["agents"]?.Integer(3, 1_000_000) ?? 100;
        foreach (var (name, entry) in section["networks"]?.Entries ?? [])
        {
            var table = entry.IsTable ? entry.Only("rewiring", "title") : null;
            Networks[name] = (table?.Required("rewiring") ?? entry).Number(0, 1);
            titles[name] = table?["title"]?.Phrase() ?? name;
        }

        if (Networks.Count > 0 || section["radius"] is not null)
            radius = SwitchingPlan.Radius(section["radius"], agents, 2, section);
        Social = section["social"]?.Number(-1e100, 1e100) ?? 0;
        SocialSweep = section["social_sweep"]?.Steps() ?? [];
        Bound = section["bound"]?.Positive() ?? 4;

        Rational = new("rational", new("rational expectations", "expectativas racionais"), Economy, _ => null, 100);
        Target = Fixed("target", new("all expect the target", "todos esperam a meta"), 0);
        Lagged = Fixed("lagged", new("all expect lagged inflation", "todos esperam a inflação defasada"), 1);
        Switching = new("switching", new("switching", "alternância"), Economy, _ => Generations.switching);
        Switchers = [Switching, .. Networks.Keys.Select(name => OnNetwork(name, Social))];
        Policies = [.. (section["policies"]?.Entries ?? []).SelectMany(entry => ReadPolicy(entry.Key, entry.Value))];
        foreach (var key in new[] { "agents", "radius", "social", "social_sweep" })
        {
            if (Networks.Count == 0 && section[key] is { } idle)
                Warnings.Add(Words.NoEffect(idle, new("there are no networks", "não há redes")));
        }

        foreach (var (name, _) in All.CountBy(item => item.Name).Where(pair => pair.Value > 1))
            throw section.Error($"the name '{name}' is taken. Choose another.");
    }

    /// <summary>Under the policy that is optimal with rational expectations: χ = (Π, 0).</summary>
    public Generations.Economy Economy { get; }

    public RunScale Scale { get; }

    /// <summary>The scale of each evaluation in the search for a policy.</summary>
    public RunScale SearchScale { get; }

    /// <summary>The sweep of J has many points, so each gets few runs.</summary>
    public int SweepRuns => Math.Min(20, Scale.Runs);

    /// <summary>Each network's rewiring probability.</summary>
    public OrderedDictionary<string, double> Networks { get; } = [];

    public double Social { get; }

    public double[] SocialSweep { get; }

    public double Bound { get; }

    public GenerationsCase Rational { get; }

    public GenerationsCase Target { get; }

    public GenerationsCase Lagged { get; }

    public GenerationsCase Switching { get; }

    /// <summary>The cases whose best policy is searched for.</summary>
    public GenerationsCase[] Switchers { get; }

    /// <summary>The study's own policies.</summary>
    public GenerationsCase[] Policies { get; }

    /// <summary>The cases whose policy is given.</summary>
    public GenerationsCase[] Cases => [Rational, Target, Lagged, .. Switchers, .. Policies];

    public List<Phrase> Warnings { get; } = [];

    public IEnumerable<GenerationsCase> All => Cases.Concat(Switchers.Select(item => item.Optimised()));

    public Network Draw(string name, RandomStream run) =>
        Network.Drawn(agents, radius, run.Child("network"), Networks[name]);

    /// <summary>Each run has a network of its own, drawn once.</summary>
    public GenerationsCase OnNetwork(string name, double social) =>
        new(name, titles[name], Economy, run => new Population(
            run.Child("choices"),
            Draw(name, run).Neighbours(),
            Economy.Intensity * social / 4
        ));

    private GenerationsCase Fixed(string name, Phrase title, double share) =>
        new(name, title, Economy, _ => Generations.fixedShare(share), Generations.exact(Economy, share).Index);

    /// <summary>None, with a warning, if its network is not in the study, as when --set has removed it.</summary>
    private GenerationsCase[] ReadPolicy(string name, Setting entry)
    {
        var table = entry.IsTable ? entry.Only("chi", "network", "title") : null;
        var (chi, network) = (table?.Required("chi") ?? entry, table?["network"]?.Text());
        if (chi.Items().Select(item => item.Number()).ToArray() is not { Length: 2 } policy)
            throw chi.Error("expected [chi1, chi2].");
        if (network is not null && !Networks.ContainsKey(network))
        {
            Warnings.Add(
                Words.NoEffect(entry, Phrase.Of($"there is no network '{network}'", $"não há a rede '{network}'"))
            );
            return [];
        }

        var choosers = network is null ? Switching : OnNetwork(network, Social);
        return [choosers.Under(policy) with { Name = name, Title = table?["title"]?.Phrase() ?? name }];
    }

    private RunScale ReadScale(string key, RunScale usual)
    {
        var setting = section[key]?.Only("runs", "periods", "kept");
        var periods = setting?["periods"]?.Integer(3, 2_000_000_000) ?? usual.Periods;
        var kept = setting?["kept"]?.Integer(2, periods) ?? Math.Min(usual.Kept, (int)(periods * 5L / 6));
        return kept >= Economy.Memory
            ? new RunScale(setting?["runs"]?.Integer(1, 1_000_000) ?? usual.Runs, periods, kept)
            : throw (setting ?? section).Error(
                $"the memory of {Economy.Memory} periods is longer than the sample of {kept} that '{key}' keeps. Shorten it, or keep more periods."
            );
    }
}
