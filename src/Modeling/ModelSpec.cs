namespace EstimationPipeline.Modeling;

internal sealed record Declared(string Name, string LongName, string TexName);

/// <summary>An expression that equals zero, or the definition of a # variable.</summary>
internal sealed record ModEquation(SourcePosition At, string? Name, Expression Expression)
{
    /// <summary>Numbers that this expression alone knows by name.</summary>
    public Dictionary<string, double> Constants { get; init; } = [];
}

/// <summary>A value given to a parameter, or to a shock's mean, variance, covariance or correlation, in the file's order.</summary>
internal sealed record Assignment(
    SourcePosition At,
    AssignmentKind Kind,
    string Name,
    string OtherName,
    Expression Value
);

internal enum AssignmentKind
{
    Parameter,
    StandardError,
    Covariance,
    Correlation,
    ShockMean,
}

/// <summary>A model as it was written, before its parameters are evaluated. A family of commands may add its own part.</summary>
internal sealed partial class ModelSpec(string file)
{
    public string File => file;

    public List<Declared> Variables { get; } = [];

    public List<Declared> Shocks { get; } = [];

    public List<Declared> Parameters { get; } = [];

    /// <summary>Variables dated at the start of the period, so that x means what others call x(-1).</summary>
    public HashSet<string> Predetermined { get; } = [];

    /// <summary>A variance given to a variable, and not to a shock, is that of its measurement error.</summary>
    public List<Assignment> Assignments { get; } = [];

    /// <summary>The # variables.</summary>
    public List<ModEquation> Locals { get; } = [];

    public List<ModEquation> Equations { get; } = [];

    /// <summary>What was skipped.</summary>
    public List<string> Notes { get; } = [];

    public int ResponsePeriods { get; set; } = 40;

    public double Criterion { get; set; } = Policy.Klein.DefaultCriterion;

    /// <summary>The MATLAB file that Dynare would run if it lay beside this one.</summary>
    public string SteadyStateFile => $"{Path.ChangeExtension(file, null)}_steadystate.m";

    public string SteadyStateWarning =>
        $"{SteadyStateFile} is not run. If it sets parameters, the results differ from Dynare's: set them in {file}.";

    public IEnumerable<string> Names => Variables.Concat(Shocks).Concat(Parameters).Select(item => item.Name);

    public bool IsVariable(string name) => Variables.Exists(item => item.Name == name);

    public bool IsShock(string name) => Shocks.Exists(item => item.Name == name);

    public bool IsParameter(string name) => Parameters.Exists(item => item.Name == name);

    public void Note(SourcePosition at, string skipped) => Notes.Add($"{at}: skipped {skipped}.");
}
