using EstimationPipeline.Data.Matlab;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>A study's model, compiled for the parameters that it estimates. It holds no data and no estimate.</summary>
internal sealed class StudyModel
{
    private readonly Func<string, byte[]?> open;

    /// <summary><paramref name="open"/> reads a file by its key, as <see cref="InputFiles"/> gives it.</summary>
    public StudyModel(ModelSettings settings, Func<string, byte[]?> open)
    {
        (Settings, this.open) = (settings, open);
        var options = new ModOptions
        {
            Commands = [.. EstimationCommands.All, .. PolicyCommands.BeforeEstimation],
            Defines = settings.Definitions,
            IsFirstOrder = settings.Table["order"] is not null,
            Open = Open,
        };
        var spec = ModParser.Parse(Open(settings.File.Text())!, settings.File.Text(), options);
        var calibrated = new CalibratedModel(spec, settings.Apply(spec));
        Requests = spec.Estimation;

        // Dynare's order, which its mode files follow: deviations, correlations, and then parameters.
        Lines =
        [
            .. Requests
                .Parameters.Where(_ => Requests.Estimates)
                .OrderBy(line =>
                    (line.Free.Kind == AssignmentKind.Parameter, line.Free.Kind, spec.IsVariable(line.Free.Name))
                ),
        ];
        Estimability.RequireEstimable(spec, Lines, settings);
        Unknowns = StartAtModeFile([.. Lines.Select(line => ModelPriors.Unknown(line, calibrated))], spec);
        Compiled = new CompiledModel(
            calibrated,
            ModelSolver.WithPlanner(
                spec,
                new ModelRequest
                {
                    Free = [.. Lines.Select(line => line.Free)],
                    Observed = Requests.Observed,
                    Extras = Requests.Trends,
                }
            )
        );
    }

    public ModelSettings Settings { get; }

    /// <summary>What the file and the study ask for.</summary>
    public EstimationSpec Requests { get; }

    public CompiledModel Compiled { get; }

    public ModelSpec Spec => Compiled.Spec;

    /// <summary>The declared variables, which are the first entries of y.</summary>
    public string[] Variables => [.. Spec.Variables.Select(item => item.Name)];

    public string[] Shocks => Compiled.Shocks;

    /// <summary>The entries of a point, in order.</summary>
    public Unknown[] Unknowns { get; }

    /// <summary>Where each unknown was stated.</summary>
    public EstimatedParameter[] Lines { get; }

    public double[] Initial => [.. Unknowns.Select(unknown => unknown.Initial)];

    public bool IsBayesian => Unknowns.Any(unknown => unknown.Prior is not null);

    public static StudyModel Load(Study study, StageContext context)
    {
        var settings = new ModelSettings(study);
        context.ReadInput(settings.File, InputFiles.BesideStudy);
        if (settings.Table["datafile"] is { } data)
            context.ReadInput(data);
        return new StudyModel(settings, context.TryReadInput);
    }

    /// <summary>For checking names before the run. Null if the file is absent, which the posterior stage reports.</summary>
    public static StudyModel? Preview(Study study, InputFiles inputs) =>
        new ModelSettings(study) is var settings
        && inputs.Locate(InputFiles.KeyOf(InputFiles.BesideStudy, settings.File)) is not null
            ? new StudyModel(settings, inputs.TryRead)
            : null;

    public InputException Error(string message) =>
        Requests.Command?.At.Error(message) ?? new($"{Spec.File}: {message}");

    /// <summary>The study's variables, or else the data file.</summary>
    public ModelData ReadData(RunFiles files) =>
        Settings.ObservesStudy ? Observe(VariableTable.Read(files)) : ReadDataFile();

    public ModelData ReadDataFile() => ModelData.OfTable(this, ReadTable());

    /// <summary>For a setting that sets the model's values against the study's.</summary>
    public void RequireDataUnits(Setting setting)
    {
        if (Spec.IsLogLinear && !Requests.IsDataLogged)
        {
            throw setting.Error(
                "under loglinear the model's values are in logs, and the study's are not. Take logs in [variables], and add logdata."
            );
        }
    }

    /// <summary>The model's sample of these variables, cut short at <paramref name="last"/>.</summary>
    public ModelData Observe(VariableTable table, Period? last = null) => ModelData.OfStudy(this, table, last);

    public Target Target(ModelData data) => new(Unknowns, () => new ModelEvaluator(this, data).LogLikelihood);

    /// <summary>The model at a point, in arrays of its own; null if it has no solution there. Any thread may call.</summary>
    public StateSpaceModel? Solve(ModelData data, double[] point) =>
        new ModelEvaluator(this, data) is var evaluator && evaluator.Solve(point) is null ? evaluator.Space : null;

    /// <summary>See <see cref="Policy.IRuleSolver.Foreseen"/>; null if the model has no solution at the point.</summary>
    public double[][,]? Foreseen(ModelData data, double[] point, int horizon) =>
        new ModelEvaluator(this, data) is var evaluator && evaluator.Solve(point) is null
            ? evaluator.Solver.Foreseen(horizon)
            : null;

    /// <summary>A file by its path from the study's folder; null if it is absent.</summary>
    private byte[]? Open(string path) => open(InputFiles.KeyOf(InputFiles.BesideStudy, Settings.File.With(path)));

    private byte[]? OpenBeside(string name) =>
        Open(Path.Combine(Path.GetDirectoryName(Settings.File.Text().Replace('\\', '/'))!, name));

    private UndatedTable ReadTable()
    {
        if (Settings.Table["datafile"] is { } stated)
        {
            return UndatedTable.Read(
                stated.Text(),
                open(InputFiles.KeyOf(InputFiles.Data, stated))!,
                Requests.Observed,
                Requests.Sheet,
                Requests.Range
            );
        }

        var name = Requests.DataFile
            ?? throw Error(
                "there are no data. Give the file a command such as estimation(datafile='data.csv'), or pass --data FILE; in a study, add [variables]."
            );
        var found = (
            UndatedTable.Extensions.Contains(Path.GetExtension(name).ToLowerInvariant())
                ? [""]
                : UndatedTable.Extensions
        )
            .Select(extension => (Name: name + extension, Content: OpenBeside(name + extension)))
            .Where(file => file.Content is not null)
            .ToArray();
        return found switch
        {
            [var only] => UndatedTable.Read(
                only.Name,
                only.Content!,
                Requests.Observed,
                Requests.Sheet,
                Requests.Range
            ),
            [] => throw Error($"the datafile '{name}' is not beside the model. Put it there, or pass --data FILE."),
            _ => throw Error(
                $"the datafile could be {string.Join(" or ", found.Select(file => file.Name))}. Name it in quotes, with its extension."
            ),
        };
    }

    /// <summary>A mode file's values are matched by name if it has names, and otherwise by their order.</summary>
    private Unknown[] StartAtModeFile(Unknown[] unknowns, ModelSpec spec)
    {
        if (Requests.ModeFile is not { } given)
            return unknowns;
        var name = given.EndsWith(".mat", StringComparison.OrdinalIgnoreCase) ? given : $"{given}.mat";
        InputException Fault(string message) => new($"{name}: {message}");
        var file = MatFile.Read(
            name,
            OpenBeside(name)
                ?? throw Requests.Command!.At.Error($"the mode_file '{name}' is not beside {spec.File}. Put it there.")
        );
        var values = file.Matrix("xparam1").Values;
        var names = file.Variables.ContainsKey("parameter_names")
            ? file.Text("parameter_names").Select(text => text.Replace(" ", "", StringComparison.Ordinal)).ToList()
            : null;
        if (values.Length != (names?.Count ?? unknowns.Length))
        {
            throw Fault(
                $"it holds {values.Length} values, for {names?.Count ?? unknowns.Length} parameters. Use the mode of this model."
            );
        }

        int Place(FreeParameter free) =>
            names.FindIndex(text =>
                free.OtherName is { } other
                    ? text == $"corr{free.Name},{other}" || text == $"CC_{free.Name}_{other}"
                    : text == free.Name || (free.Kind == AssignmentKind.StandardError && text == $"SE_{free.Name}")
            );
        return
        [
            .. unknowns.Select(
                (unknown, index) =>
                    (names is null ? index : Place(Lines[index].Free)) is >= 0 and var place
                        ? ModelPriors.StartingAt(unknown, values[place], Fault)
                    : Requests.SeeksMode ? unknown
                    : throw Fault(
                        $"it has no value for {unknown.Name}. Use the mode of this model, or remove mode_compute=0."
                    )
            ),
        ];
    }
}
