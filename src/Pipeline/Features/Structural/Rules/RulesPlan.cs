namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The paper's way to variances: the mean over several simulated runs.</summary>
internal sealed record Simulation(int Runs, int Periods, int Dropped);

/// <summary>The [rules] section.</summary>
internal sealed class RulesPlan
{
    public const string RuleTag = "rule";

    /// <summary>Stands for the sum over the robust models, where a column otherwise names one model.</summary>
    public const string AllModels = "robust";

    private const string Keys =
        "model targets lambda focus robust top models grid families experiments compare labels periods simulation optimal";

    private readonly List<Phrase> skipped = [];

    public RulesPlan(Study study)
    {
        Section = study["rules"]!.Only(Keys.Split(' '));
        Section.Required("model").Text();
        Targets = [.. Section.Required("targets").Items().Select(item => item.Text()).Distinct()];
        if (Targets.Length != 2)
            throw Section.Required("targets").Error("expected two variables, as in [\"pi\", \"h\"].");
        Grid = new RuleGrid(Section);
        Focus = Section["focus"]?.Number(0, 1) ?? 0.5;
        var weights = Section["lambda"]?.Steps(0, 1) ?? Enumerable.Range(0, 11).Select(tenths => tenths / 10.0);
        Weights = [.. weights.Append(Focus).Distinct().Order()];
        Top = Section["top"]?.Integer(1, 1_000_000) ?? 20;
        Periods = Section["periods"]?.Integer(2, 1000) ?? 20;

        Models = Section["models"]?.Entries is { Count: > 0 } models
            ? models
            : new() { ["model"] = Setting.EmptyTable("", "") };
        if (Models.TryGetValue(AllModels, out var taken))
            throw taken.Error($"the name '{AllModels}' is taken. Choose another.");
        foreach (var model in Models.Values)
        {
            model.Only("title", "parameters", "estimates")["title"]?.Phrase();
            model["estimates"]?.Choice([.. study.Fresh().Entries("systems").Select(system => system.Key)]);
        }

        Robust =
        [
            .. Section["robust"]?.SomeItems().Select(item => item.Choice([.. Models.Keys])).Distinct() ?? Models.Keys,
        ];
        foreach (var experiment in Experiments.Values)
            experiment.Only("title", "initial", "shocks", "shift")["title"]?.Phrase();
        var compared = Section["compare"]
            ?.Entries.Select(entry => ComparedRule.Read(entry.Key, entry.Value, this, skipped.Add));
        Compared = [.. compared?.OfType<ComparedRule>() ?? []];
        foreach (var (name, label) in Section["labels"]?.Entries ?? [])
            Labels[name] = label.Phrase();
        if (Section["simulation"]?.Only("runs", "periods", "drop") is { } simulation)
        {
            var periods = simulation["periods"]?.Integer(3, 1_000_000) ?? 253;
            Simulation = new Simulation(
                simulation["runs"]?.Integer(1, 100_000) ?? 100,
                periods,
                simulation["drop"]?.Integer(0, periods - 2) ?? Math.Min(53, periods - 2)
            );
        }

        var optimal = Section["optimal"]?.Only("discount", "penalty");
        (Discount, Penalty) = (optimal?["discount"]?.Number(0.01, 1), optimal?["penalty"]?.Number(0, 1) ?? 1e-4);
    }

    public Setting Section { get; }

    public string[] Targets { get; }

    public RuleGrid Grid { get; }

    /// <summary>The values of λ.</summary>
    public double[] Weights { get; }

    /// <summary>The λ of the experiments and variations.</summary>
    public double Focus { get; }

    public int Top { get; }

    public int Periods { get; }

    public OrderedDictionary<string, Setting> Models { get; }

    public string[] Robust { get; }

    public OrderedDictionary<string, Setting> Experiments => Section["experiments"]?.Entries ?? [];

    public ComparedRule[] Compared { get; }

    /// <summary>The names of the model's variables, where [labels] does not give them.</summary>
    public Dictionary<string, Phrase> Labels { get; } = [];

    public Simulation? Simulation { get; }

    public double? Discount { get; }

    /// <summary>The weight on every variable in the loss of commitment and discretion.</summary>
    public double Penalty { get; }

    public Phrase Title(string model) =>
        model == AllModels ? new("Robust", "Robusta") : Models[model]["title"]?.Phrase() ?? model;

    public ModelSpec ReadModel(InputFiles inputs)
    {
        var path = Section.Required("model");
        return ModParser.Parse(
            inputs.Read(path, InputFiles.BesideStudy),
            path.Text(),
            new() { Open = name => inputs.TryRead(InputFiles.KeyOf(InputFiles.BesideStudy, path.With(name))) }
        );
    }

    /// <summary>Gives each model its parameters.</summary>
    public OrderedDictionary<string, CalibratedModel> Bind(ModelSpec file, RunFiles files)
    {
        CheckNames(file);
        return new(Models.Select(entry => KeyValuePair.Create(entry.Key, Calibrate(entry.Value, file, files))));
    }

    public void CheckNames(ModelSpec file)
    {
        if (file.Equations.Count(equation => equation.Name == RuleTag) != 1)
        {
            throw Section
                .Required("model")
                .Error($"the model needs one equation tagged [name='{RuleTag}'], which each rule replaces.");
        }

        string[] variables = [.. file.Variables.Select(variable => variable.Name)];
        foreach (var target in Section.Required("targets").Items())
            target.Choice(variables);
        foreach (var name in Labels.Keys.Except(variables))
        {
            skipped.Add(
                Words.NoEffect(
                    Section["labels"]![name]!,
                    new("the model has no such variable", "o modelo não tem essa variável")
                )
            );
        }

        var grid = Section.Required("grid");
        foreach (var clash in Grid.Names.Intersect(file.Variables.Concat(file.Shocks).Select(item => item.Name)))
            throw grid.Error($"'{clash}' is a variable of the model. Give the coefficient another name.");
        Grid.RequireSeparate(file, grid);
        foreach (var model in Models.Values)
            model["parameters"]?.Only([.. file.Parameters.Select(parameter => parameter.Name)]);
    }

    /// <summary>Warnings of the settings and estimates that reach no result.</summary>
    public IEnumerable<Phrase> Idle(ModelSpec file, RunFiles files)
    {
        foreach (var warning in skipped)
            yield return warning;
        foreach (
            var key in new[] { "periods", "compare" }.Where(key => Experiments.Count == 0 && Section[key] is not null)
        )
        {
            yield return Words.NoEffect(Section[key]!, new("there are no experiments", "não há experimentos"));
        }

        var solved = file
            .Equations.Where(equation => equation.Name != RuleTag)
            .Concat(file.Locals)
            .Concat(file.ClosedForm);
        var used = solved
            .Select(equation => equation.Expression)
            .Concat(file.Assignments.Select(item => item.Value))
            .Concat(Grid.Families.Select(family => family.Equation))
            .SelectMany(expression => expression.Descendants().OfType<Symbol>(), (_, symbol) => symbol.Name)
            .ToHashSet();
        foreach (var (model, entry) in Models)
        {
            foreach (var (name, value) in entry["parameters"]?.Entries ?? [])
            {
                if (Grid.Names.Contains(name))
                {
                    yield return Words.NoEffect(value, new("the grid sets it", "a grade o define"));
                }
                else if (!used.Contains(name))
                {
                    yield return Words.NoEffect(
                        value,
                        new("no equation or family uses it", "nenhuma equação ou família o usa")
                    );
                }
            }

            var estimated = Estimates(entry, files).Select(row => row.Parameter);
            var lost = estimated.Where(name =>
                !file.IsParameter(name) || !used.Contains(name) || Grid.Names.Contains(name)
            );
            if (lost.Any() && Phrase.List(lost) is var names)
            {
                yield return Phrase.Of(
                    $"{Title(model)}: the estimates of {names} have no effect, since the model file has no such parameter outside its rule. That is right for an intercept; otherwise give the two the same name.",
                    $"{Title(model)}: as estimativas de {names} não têm efeito, pois o arquivo do modelo não tem tal parâmetro fora da regra. Isso é correto para um intercepto; se não for, use o mesmo nome nos dois."
                );
            }
        }
    }

    private static List<SystemEstimateRow> Estimates(Setting model, RunFiles files) =>
        model["estimates"] is { } system
            ? files.Read(SystemsFiles.Coefficients).FindAll(row => row.System == system.Text())
            : [];

    private static CalibratedModel Calibrate(Setting entry, ModelSpec file, RunFiles files)
    {
        var parameters = file.Parameters.Select(parameter => parameter.Name).ToArray();
        var estimates = Estimates(entry, files);
        var values = estimates
            .Where(row => parameters.Contains(row.Parameter))
            .ToDictionary(row => row.Parameter, row => row.Estimate);
        if (estimates.Count > 0 && values.Count == 0)
        {
            throw entry.Error(
                "none of that system's parameters is declared in the model file. Give them the same names."
            );
        }

        foreach (var (name, value) in entry["parameters"]?.Entries ?? [])
            values[name] = value.Number();
        var model = new CalibratedModel(file, values);
        ModelWorkspace.Of(model);
        return model;
    }
}
