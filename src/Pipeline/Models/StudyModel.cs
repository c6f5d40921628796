using EstimationPipeline.Data.Reading;
using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>A study's model, compiled for the parameters that it estimates. It holds no data and no estimate.</summary>
internal sealed class StudyModel
{
    private readonly InputFiles inputs;

    public StudyModel(Study study, InputFiles inputs)
    {
        var settings = Settings = new ModelSettings(study);
        this.inputs = inputs;
        var options = new ModOptions
        {
            Commands = [.. EstimationCommands.All, .. PolicyCommands.BeforeEstimation],
            Defines = settings.Macros,
            IsFirstOrder = settings.IsFirstOrder,
            Open = Open,
        };
        var spec = ModParser.Parse(inputs.Read(settings.File, InputFiles.BesideStudy), settings.File.Text(), options);
        var calibrated = new CalibratedModel(spec, ModelOverrides.Apply(settings, spec));
        (Requests, Variables) = (spec.Estimation, [.. spec.Variables.Select(item => item.Name)]);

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
        Unknowns = ModeFile.Start(
            [.. Lines.Select(line => ModelPriors.Unknown(line, calibrated))],
            Lines,
            spec,
            OpenBeside
        );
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
    public string[] Variables { get; }

    public string[] Shocks => Compiled.Shocks;

    /// <summary>The entries of a point, in order.</summary>
    public Unknown[] Unknowns { get; }

    /// <summary>Where each unknown was stated.</summary>
    public EstimatedParameter[] Lines { get; }

    public string[] Estimated => [.. Unknowns.Select(unknown => unknown.Name)];

    public double[] Initial => [.. Unknowns.Select(unknown => unknown.Initial)];

    public bool IsBayesian => Unknowns.Any(unknown => unknown.Prior is not null);

    public bool SeeksMode => Requests.SeeksMode && Unknowns.Length > 0;

    /// <summary>Under loglinear, the model's values are the logs of its data, unless those are in logs already.</summary>
    public bool TakesLogs => Spec.IsLogLinear && !Requests.IsDataLogged;

    public int EntryOf(string variable) => Array.IndexOf(Variables, variable);

    /// <summary>A point of this model, with the values that another's has for the parameters that both estimate.</summary>
    public double[] Borrow(StudyModel other, double[] point, double[] otherwise) =>
        [
            .. Estimated.Select(
                (name, place) =>
                    Array.IndexOf(other.Estimated, name) is >= 0 and var own ? point[own] : otherwise[place]
            ),
        ];

    public InputException Error(string message) =>
        Requests.Command?.At.Error(message) ?? new($"{Spec.File}: {message}");

    /// <summary>The study's variables, or else the data file.</summary>
    public ModelData ReadData(RunFiles files) =>
        Settings.ObservesStudy ? Observe(VariableTable.Read(files)) : ReadDataFile();

    public ModelData ReadDataFile() => ModelData.OfTable(this, ReadTable());

    /// <summary>Checks what can be known of the data before any stage has run.</summary>
    public void CheckData(Study study)
    {
        if (Settings.ObservesStudy)
            ObservedAmong(new Definitions(study).Names);
        else
            ReadDataFile();
        foreach (var run in Settings.Variances)
            ShockNamed(run.Shock.Text(), run.Shock.Error);
    }

    public int ShockNamed(string name, Func<string, InputException> error) =>
        Array.IndexOf(Shocks, name) is >= 0 and var place
            ? place
            : throw error($"'{name}' is not declared with varexo. {Spelling.Suggest(name, Shocks)}");

    /// <summary>For a setting that sets the model's values against the study's.</summary>
    public void RequireDataUnits(Setting setting)
    {
        if (TakesLogs)
        {
            throw setting.Error(
                "under loglinear the model's values are in logs, and the study's are not. Take logs in [variables], and add logdata."
            );
        }
    }

    /// <summary>The study's variable behind each observed one, which must be among those <paramref name="defined"/>.</summary>
    public string[] ObservedAmong(IEnumerable<string> defined) =>
        [
            .. Requests
                .Observed.Select(Settings.InStudy)
                .Select(name =>
                    defined.Contains(name)
                        ? name
                        : throw Settings.Table.Error(
                            $"the observed variable '{name}' is missing from the data. Define it in [variables], or name its variable with observed = {{ {name} = \"...\" }}."
                        )
                ),
        ];

    /// <summary>The model's sample of these variables, cut short at <paramref name="last"/>.</summary>
    public ModelData Observe(VariableTable table, Period? last = null) => ModelData.OfStudy(this, table, last);

    public Target Target(ModelData data) => new(Unknowns, () => new ModelEvaluator(this, data).LogLikelihood);

    /// <summary>A file by its path from the study's folder; null if it is absent.</summary>
    private byte[]? Open(string path) =>
        inputs.TryRead(InputFiles.KeyOf(InputFiles.BesideStudy, Settings.File.With(path)));

    private byte[]? OpenBeside(string name) =>
        Open(Path.Combine(Path.GetDirectoryName(Settings.File.Text().Replace('\\', '/'))!, name));

    public ModelTable ReadTable()
    {
        ModelTable Read(string file, byte[] content) =>
            ModelTable.Read(file, content, Requests.Observed, Requests.Sheet, Requests.Range, Requests.CountsRows);

        if (Settings.Table["datafile"] is { } stated)
            return Read(stated.Text(), inputs.Read(stated));

        var name = Requests.DataFile
            ?? throw Error(
                "there are no data. Give the file a command such as estimation(datafile='data.csv'), or pass --data FILE; in a study, add [variables]."
            );
        var found = (
            ModelTable.Extensions.Contains(Path.GetExtension(name).ToLowerInvariant()) ? [""] : ModelTable.Extensions
        )
            .Select(extension => (Name: name + extension, Content: OpenBeside(name + extension)))
            .Where(file => file.Content is not null)
            .ToArray();
        return found switch
        {
            [var only] => Read(only.Name, only.Content!),
            [] => throw Error($"the datafile '{name}' is not beside the model. Put it there, or pass --data FILE."),
            _ => throw Error(
                $"the datafile could be {string.Join(" or ", found.Select(file => file.Name))}. Name it in quotes, with its extension."
            ),
        };
    }
}
