namespace EstimationPipeline.Modeling;

/// <summary>A line of estimated_params. A number that it leaves out is NaN.</summary>
internal sealed record EstimatedParameter(FreeParameter Free, Func<string, InputException> Error)
{
    public double Initial { get; init; } = double.NaN;

    public double Lower { get; init; } = double.NaN;

    public double Upper { get; init; } = double.NaN;

    /// <summary>As in gamma_pdf; null under maximum likelihood.</summary>
    public string? Shape { get; init; }

    /// <summary>The prior's mean, deviation, third and fourth parameters.</summary>
    public double[] Numbers { get; init; } = [];

    /// <summary>As in rho, stderr(e) or corr(e,u).</summary>
    public string Name =>
        Free.Kind switch
        {
            AssignmentKind.StandardError => $"stderr({Free.Name})",
            AssignmentKind.Correlation => $"corr({Free.Name},{Free.OtherName})",
            _ => Free.Name,
        };

    public bool Means(FreeParameter other) =>
        other == Free || (other.OtherName is { } second && Free == new FreeParameter(second, other.Kind, other.Name));
}

/// <summary>A shock's deviation, or the factor on it, in a run of the data's rows, which count from 1.</summary>
internal sealed record VarianceRun(
    Func<string, InputException> Error,
    string Shock,
    int First,
    int Last,
    double Size,
    bool IsScale
);

/// <summary>What a file says of estimation and smoothing. The defaults are Dynare's.</summary>
internal sealed class EstimationSpec
{
    public List<string> Observed { get; } = [];

    public List<EstimatedParameter> Parameters { get; } = [];

    /// <summary>A parameter with no initial value starts from its calibrated one, and not from its prior's mean.</summary>
    public bool UsesCalibration { get; set; }

    /// <summary>The slope of each observed variable that has one, under its name.</summary>
    public List<ModEquation> Trends { get; } = [];

    public List<VarianceRun> Variances { get; } = [];

    /// <summary>The estimation command, or else the first smoother; null if the file has neither.</summary>
    public Token? Command { get; set; }

    /// <summary>False if the file only smooths a calibrated model.</summary>
    public bool Estimates { get; set; } = true;

    public string? DataFile { get; set; }

    public string? Sheet { get; set; }

    public string? Range { get; set; }

    public int FirstRow { get; set; } = 1;

    public int? Rows { get; set; }

    /// <summary>Whether it refers to the data's rows by number.</summary>
    public bool CountsRows => FirstRow > 1 || Rows is not null || Variances.Count > 0;

    public int Presample { get; set; }

    public bool Demeans { get; set; }

    public bool IsDataLogged { get; set; }

    /// <summary>lik_init: 1 is stationary, 2 wide and 3 diffuse.</summary>
    public int Start { get; set; } = 1;

    public bool IsHeteroskedastic { get; set; }

    public string? ModeFile { get; set; }

    public bool SeeksMode { get; set; } = true;

    /// <summary>The probability that is cut from each tail of a prior.</summary>
    public double PriorTail { get; set; } = 1e-10;

    public int Draws { get; set; } = 20_000;

    public int Chains { get; set; } = 2;

    public double Drop { get; set; } = 0.5;

    /// <summary>Of the parameters' intervals, and of bands from draws.</summary>
    public double Level { get; set; } = 0.9;

    /// <summary>Of a forecast's band at the mode.</summary>
    public double ForecastLevel { get; set; } = 0.9;

    /// <summary>The number of draws behind a band, if the file gives one.</summary>
    public int? BandDraws { get; set; }

    public int Horizon { get; set; }

    public bool WantsResponses { get; set; }

    /// <summary>The shocks whose responses are wanted; all if there is none.</summary>
    public List<string> ResponseShocks { get; } = [];

    /// <summary>The variables named after the commands.</summary>
    public List<string> Listed { get; } = [];

    /// <summary>The variables of shock_decomposition; null without that command.</summary>
    public List<string>? Decomposed { get; set; }

    /// <summary>Where to smooth, as in posterior_mean; null for the mode.</summary>
    public string? ParameterSet { get; set; }

    /// <summary>Options that ask for results which are not computed.</summary>
    public List<string> Unanswered { get; } = [];
}

internal sealed partial class ModelSpec
{
    /// <summary>Filled only when the file is read for estimation.</summary>
    public EstimationSpec Estimation { get; } = new();
}
