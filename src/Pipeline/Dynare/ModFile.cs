namespace EstimationPipeline.Pipeline.Dynare;

internal sealed record Declared(string Name, string LongName, string TexName);

internal sealed record ModEquation(Statement Statement, string? Name, Expression Expression);

/// <summary>A value given to a parameter, or to a shock's mean, variance, covariance or correlation, in the file's order.</summary>
internal sealed record Assignment(
    Statement Statement,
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

/// <summary>A model in the linear subset of Dynare's language, before its parameters are evaluated.</summary>
internal sealed class ModFile(string file)
{
    public string File => file;

    public List<Declared> Variables { get; } = [];

    public List<Declared> Shocks { get; } = [];

    public List<Declared> Parameters { get; } = [];

    /// <summary>Variables dated at the start of the period, so that x means what others call x(-1).</summary>
    public HashSet<string> Predetermined { get; } = [];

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

    public void Note(Statement statement, string skipped) => Notes.Add($"{file}:{statement.Line}: skipped {skipped}.");
}
