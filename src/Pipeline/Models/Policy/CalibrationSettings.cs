using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>Reads the [calibration] section.</summary>
internal static class CalibrationSettings
{
    private const double MaxGridSize = 5e6;

    private static readonly string[] GeneticKeys =
    [
        "population",
        "generations",
        "selection",
        "tournament_size",
        "crossover_rate",
        "mutation",
        "mutation_rate",
        "mutation_degree",
        "elite",
        "stall_generations",
        "target_msd",
        "max_seconds",
    ];

    private static readonly Dictionary<string, string[]> KeysByMethod = new()
    {
        ["islands"] = ["islands", .. GeneticKeys],
        ["genetic"] = ["runs", "max_weight", .. GeneticKeys],
        ["grid"] = ["grid_steps"],
    };

    /// <summary>Carries out the search, with the real clock for its time limit.</summary>
    public static Calibration.Outcome Run(
        this Calibration.Search search,
        Workers workers,
        RandomStream random,
        Evidence data
    ) => Calibration.calibrate(workers, random, StartTimer, data, search);

    public static Func<double> StartTimer()
    {
        var watch = System.Diagnostics.Stopwatch.StartNew();
        return () => watch.Elapsed.TotalSeconds;
    }

    public static string MethodName(Setting setting) => setting["method"]?.Choice([.. KeysByMethod.Keys]) ?? "islands";

    public static Calibration.Search Read(Setting setting, int terms)
    {
        string[] common = ["method", "discount", "profile", "taylor", "searches"];
        setting.Only([.. common, .. KeysByMethod.Values.SelectMany(keys => keys)]);
        var name = MethodName(setting);
        if (setting.Entries.Keys.Except(common).Except(KeysByMethod[name]).FirstOrDefault() is { } idle)
        {
            var user = KeysByMethod.First(pair => pair.Value.Contains(idle)).Key;
            throw setting[idle]!.Error(
                $"the method '{name}' does not use this key. Remove it, or set method = \"{user}\"."
            );
        }

        var usual = new DiscountRange(0.01, 0.9999);
        var range =
            setting["discount"] is { } discount ? Range(discount)
            : name == "genetic" ? new DiscountRange(0, 1)
            : usual;
        var method = name switch
        {
            "islands" => Calibration.Method.NewIslands(
                setting["islands"]?.Integer(1, 1000) ?? Calibration.DefaultIslands,
                Operators(setting, Calibration.islandSettings)
            ),
            "genetic" => Plain(setting),
            _ => Calibration.Method.NewGrid(GridSteps(setting, terms)),
        };
        var profile = setting["profile"]?.SomeItems().Select(item => item.Number(0, 1)).Distinct().Order().ToArray();
        profile ??= DiscountProfile.defaultDiscounts(range.Lower < range.Upper ? range : usual);
        return new(method, range, profile);
    }

    /// <summary>The plain genetic algorithm alone, without a profile, from a table that may have <paramref name="others"/> too.</summary>
    public static Calibration.Search ReadPlain(Setting setting, string[] others)
    {
        setting.Only(["discount", .. KeysByMethod["genetic"], .. others]);
        return new(Plain(setting), setting["discount"] is { } discount ? Range(discount) : new(0, 1), []);
    }

    public static IEnumerable<Phrase> Idle(Setting setting, Calibration.Search search)
    {
        var genetic = (search.Method as Calibration.Method.Islands)?.settings
            ?? (search.Method as Calibration.Method.Plain)?.settings;
        Phrase idle = new("the search has no more generations than that", "a busca não tem mais gerações do que isso");
        if (setting["stall_generations"] is { } stall && stall.Number() >= genetic?.MaxGenerations)
            yield return Words.NoEffect(stall, idle);
    }

    private static Calibration.Method Plain(Setting setting) =>
        Calibration.Method.NewPlain(
            setting["runs"]?.Integer(1, 1000) ?? 6,
            setting["max_weight"]?.Positive() ?? 20,
            Operators(setting, Calibration.dissertationSettings)
        );

    private static DiscountRange Range(Setting setting) =>
        setting.Items().Select(item => item.Number(0, 1)).ToArray() switch
        {
            [var only] => new DiscountRange(only, only),
            [var lower, var upper] when lower <= upper => new DiscountRange(lower, upper),
            _ => throw setting.Error("expected one number, or [lowest, highest]."),
        };

    private static int GridSteps(Setting setting, int terms)
    {
        var steps = setting["grid_steps"]?.Integer(1, 100_000) ?? 40;
        return Calibration.gridSize(terms, steps) <= MaxGridSize
            ? steps
            : throw setting.Error(
                $"a grid of {steps} steps over {terms} weights has more than {MaxGridSize} points. Lower grid_steps."
            );
    }

    private static Genetic.Settings Operators(Setting setting, Genetic.Settings usual)
    {
        var population = setting["population"]?.Integer(2, 100_000) ?? usual.Population;
        var isRoulette = setting["selection"]?.Choice("roulette", "tournament") is { } selection
            ? selection == "roulette"
            : usual.Selection.IsRoulette;
        var isUniform = setting["mutation"]?.Choice("uniform", "non_uniform") is { } mutation
            ? mutation == "uniform"
            : usual.Mutation.IsUniform;
        if ((isRoulette ? setting["tournament_size"] : null) is { } size)
            throw size.Error("this needs selection = \"tournament\".");
        if ((isUniform ? setting["mutation_degree"] : null) is { } degree)
            throw degree.Error("this needs mutation = \"non_uniform\".");
        return new Genetic.Settings(
            population,
            isRoulette
                ? Genetic.Selection.Roulette
                : Genetic.Selection.NewTournament(setting["tournament_size"]?.Integer(1, population) ?? 2),
            setting["crossover_rate"]?.Number(0, 1) ?? usual.CrossoverRate,
            isUniform
                ? Genetic.Mutation.Uniform
                : Genetic.Mutation.NewNonUniform(setting["mutation_degree"]?.Positive() ?? 2),
            setting["mutation_rate"]?.Number(0, 1) ?? usual.MutationRate,
            setting["elite"]?.Integer(0, population - 1) ?? usual.Elite,
            setting["generations"]?.Integer(1, 1_000_000) ?? usual.MaxGenerations,
            setting["stall_generations"] is { } stall ? new(stall.Integer(1, 1_000_000)) : null,
            setting["target_msd"] is { } target ? new(target.Number(0)) : null,
            setting["max_seconds"] is { } seconds ? new(seconds.Positive()) : null
        );
    }
}
