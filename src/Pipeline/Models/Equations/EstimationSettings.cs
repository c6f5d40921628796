using EstimationPipeline.Estimation;
using Microsoft.FSharp.Core;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The [estimation] section.</summary>
internal sealed class EstimationSettings
{
    /// <summary>The keys that [systems] does not use.</summary>
    public static readonly string[] EquationKeys = ["method", "adf_lags", "autocorrelation_lags", "level"];

    private readonly string method;

    public EstimationSettings(Study study)
    {
        Section = study["estimation"]?.Only([.. EquationKeys, .. ErrorSettings.Keys]);
        method = Section?["method"]?.Choice("ols", "sur", "2sls", "gmm") ?? "ols";
        var errors = ErrorSettings.Read(null, Section, isGmm: method == "gmm");
        static bool AsksForLags(Setting own) =>
            own["method"]?.Text() == "gmm" || own["errors"]?.Text() == ErrorSettings.NeweyWest;
        if (
            errors is { Lags: not null, IsNeweyWest: false }
            && !study.Entries("equations").Concat(study.Entries("systems")).Any(entry => AsksForLags(entry.Value))
        )
        {
            throw Section!.Error("newey_west_lags needs errors = \"newey_west\".");
        }

        UnitRootLags = Section?["adf_lags"]?.Integer(0, 100) ?? 9;
        AutocorrelationLags = Section?["autocorrelation_lags"]?.Integer(1, 100) ?? 4;
        Level = Section?["level"]?.Number(0.5, 0.999) ?? 0.95;
    }

    public Setting? Section { get; }
    public int UnitRootLags { get; }
    public int AutocorrelationLags { get; }
    public double Level { get; }
    public bool IsSystem => method == "sur";

    /// <summary>Each equation's method and errors, by its name. A choice that would not be carried out is refused.</summary>
    public Dictionary<string, (string Method, ErrorSettings Errors)> Choose(Equation[] equations)
    {
        (string Method, ErrorSettings Errors) Choice(Equation own) =>
            (MethodOf(own), ErrorSettings.Read(own.Setting, Section, MethodOf(own) == "gmm"));
        var chosen = equations.ToDictionary(equation => equation.Name, Choice);
        if (IsSystem && chosen.Values.Any(own => own.Errors.IsNeweyWest))
            throw Section!.Error("Newey-West errors are for OLS. Drop them, or the method \"sur\".");
        return method is "ols" || chosen.Values.Any(own => own.Method == method)
            ? chosen
            : throw Section!.Error(
                $"no equation would be fitted by the method '{method}'. Give one its instruments, or drop the method."
            );
    }

    private string MethodOf(Equation equation)
    {
        var (setting, hasInstruments) = (equation.Setting, equation.Instruments.Length > 0);
        var own = setting["method"]?.Choice("ols", "2sls", "gmm");
        if (IsSystem && (hasInstruments || own is not null))
        {
            throw setting.Error(
                "SUR fits all the equations together, without instruments. Drop that method, or use 3sls under [systems]."
            );
        }

        return (own, hasInstruments) switch
        {
            (null, true) => method == "gmm" ? "gmm" : "2sls",
            (null, false) => IsSystem ? "sur" : "ols",
            ("ols", true) => throw setting.Error(
                "the method 'ols' uses no instruments. Remove them, or use 2sls or gmm."
            ),
            (not "ols", false) => throw setting.Error(
                $"the method '{own}' needs instruments. List them, as in instruments = [\"pi(-1)\", \"pi(-2)\"]."
            ),
            _ => own,
        };
    }
}

/// <summary>The kind of standard errors: that of [estimation], unless an equation or a system names its own.</summary>
internal sealed record ErrorSettings(bool IsNeweyWest, int? Lags)
{
    public const string NeweyWest = "newey_west";

    public static readonly string[] Keys = ["errors", "newey_west_lags"];

    public static string NameOf(bool isRobust) => isRobust ? NeweyWest : "classical";

    public static ErrorSettings Read(Setting? own, Setting? general, bool isGmm)
    {
        var isAsked = (own?["errors"] ?? general?["errors"])?.Choice("classical", NeweyWest) == NeweyWest;
        if (isGmm && !isAsked && own?["errors"] is { } plain)
            throw plain.Error("GMM always has Newey-West errors. Drop this key, or use 2sls.");
        if (!isGmm && !isAsked && own?["newey_west_lags"] is { } idle)
            throw idle.Error("newey_west_lags needs errors = \"newey_west\".");
        return new(isAsked || isGmm, (own?["newey_west_lags"] ?? general?["newey_west_lags"])?.Integer(0, 1000));
    }

    /// <summary>None for classical errors.</summary>
    public FSharpOption<int>? LagsFor(int rows) => IsNeweyWest ? new(Lags ?? Diagnostics.usualLags(rows)) : null;
}
