namespace EstimationPipeline.Modeling;

internal sealed record Declared(string Name, string LongName, string TexName);

/// <summary>An expression that equals zero, or the definition of a # variable.</summary>
internal sealed record ModEquation(SourcePosition At, string? Name, Expression Expression)
{
    /// <summary>Numbers that this expression alone knows by name.</summary>
    public Dictionary<string, double> Constants { get; init; } = [];

    /// <summary>Tagged [dynamic], so that a [static] equation takes its place in the steady state.</summary>
    public bool IsDynamicOnly { get; init; }
}

/// <summary>A step that gives a value to something, in the file's order.</summary>
internal sealed record Assignment(
    SourcePosition At,
    AssignmentKind Kind,
    string Name,
    string OtherName,
    Expression Value
)
{
    public bool IsDefinition =>
        Kind is AssignmentKind.Parameter or AssignmentKind.MatlabVariable or AssignmentKind.SetParameter;

    public bool IsOfCovariance =>
        Kind is AssignmentKind.StandardError or AssignmentKind.Covariance or AssignmentKind.Correlation;
}

internal enum AssignmentKind
{
    Parameter,
    StandardError,
    Covariance,
    Correlation,

    /// <summary>From initval or endval: a shock's mean, or a guess at a variable's steady state.</summary>
    Level,

    MatlabVariable,

    /// <summary>By set_param_value, whose value is MATLAB's.</summary>
    SetParameter,

    /// <summary>The steady state is computed here.</summary>
    SteadyState,
}

/// <summary>A model as it was written, before its parameters are evaluated. A family of commands may add its own part.</summary>
internal sealed partial class ModelSpec(string file)
{
    public string File => file;

    public List<Declared> Variables { get; } = [];

    public List<Declared> Shocks { get; } = [];

    /// <summary>From varexo_det.</summary>
    public List<Declared> Deterministic { get; } = [];

    public List<Declared> Parameters { get; } = [];

    /// <summary>Variables dated at the start of the period, so that x means what others call x(-1).</summary>
    public HashSet<string> Predetermined { get; } = [];

    /// <summary>A variance given to a variable, and not to a shock, is that of its measurement error.</summary>
    public List<Assignment> Assignments { get; } = [];

    /// <summary>The # variables.</summary>
    public List<ModEquation> Locals { get; } = [];

    public List<ModEquation> Equations { get; } = [];

    public List<ModEquation> StaticEquations { get; } = [];

    /// <summary>The assignments of steady_state_model.</summary>
    public List<ModEquation> ClosedForm { get; } = [];

    /// <summary>Where a fault of the model as a whole is reported.</summary>
    public SourcePosition ModelBlock { get; set; } = new(file, 0);

    public bool IsDeclaredLinear { get; set; }

    public bool IsLogLinear { get; set; }

    /// <summary>The command that asks for an order above 1, which matters only to a nonlinear model.</summary>
    public SourcePosition? HigherOrder { get; set; }

    public bool ChecksSteadyState { get; set; } = true;

    /// <summary>The largest residual of a steady state. Dynare's default is the cube root of the machine's precision.</summary>
    public double SteadyTolerance { get; set; } = Math.Cbrt(Math.ScaleB(1, -52));

    /// <summary>What was skipped.</summary>
    public List<string> Notes { get; } = [];

    public int ResponsePeriods { get; set; } = 40;

    public double Criterion { get; set; } = Policy.Klein.DefaultCriterion;

    /// <summary>The MATLAB file from which Dynare would take the steady state.</summary>
    public SourcePosition? SteadyStateScript { get; set; }

    public IEnumerable<string> Names =>
        Variables.Concat(Shocks).Concat(Deterministic).Concat(Parameters).Select(item => item.Name);

    public string Beside(string name) => Path.Combine(Path.GetDirectoryName(file) ?? "", name);

    public bool IsVariable(string name) => Variables.Exists(item => item.Name == name);

    public bool IsShock(string name) => Shocks.Exists(item => item.Name == name);

    public bool IsExogenous(string name) => IsShock(name) || Deterministic.Exists(item => item.Name == name);

    public bool IsParameter(string name) => Parameters.Exists(item => item.Name == name);

    public void Note(SourcePosition at, string skipped) => Notes.Add($"{at}: skipped {skipped}.");
}
