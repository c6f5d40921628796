namespace EstimationPipeline.Pipeline.Features;

/// <summary>The [estimation] section.</summary>
internal sealed class EstimationSettings
{
    public EstimationSettings(Study study)
    {
        Section = study["estimation"]
            ?.Only("method", "errors", "newey_west_lags", "adf_lags", "autocorrelation_lags", "level");
        Method = Section?["method"]?.Choice("ols", "sur") ?? "ols";
        Errors = Section?["errors"]?.Choice("classical", "newey_west") ?? "classical";
        NeweyWestLags = Section?["newey_west_lags"]?.Integer(0, 1000);
        if (IsSystem && IsNeweyWest)
            throw Section!.Error("Newey-West errors are for OLS. Drop them, or the method \"sur\".");
        if (NeweyWestLags is not null && !IsNeweyWest)
            throw Section!.Error("newey_west_lags needs errors = \"newey_west\".");
        UnitRootLags = Section?["adf_lags"]?.Integer(0, 100) ?? 9;
        AutocorrelationLags = Section?["autocorrelation_lags"]?.Integer(1, 100) ?? 4;
        Level = Section?["level"]?.Number(0.5, 0.999) ?? 0.95;
    }

    public Setting? Section { get; }
    public string Method { get; }
    public string Errors { get; }
    public int? NeweyWestLags { get; }
    public int UnitRootLags { get; }
    public int AutocorrelationLags { get; }
    public double Level { get; }
    public bool IsSystem => Method == "sur";
    public bool IsNeweyWest => Errors == "newey_west";
}
