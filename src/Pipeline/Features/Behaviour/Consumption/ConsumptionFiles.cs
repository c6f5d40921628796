namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

internal static class ConsumptionFiles
{
    public static readonly StageFile<SocietyRow> Fits = new("consumption/fit.csv");
    public static readonly StageFile<BestSociety> Best = new("consumption/best.csv", IsTransposed: true);
    public static readonly StageFile<ConsumptionPathRow> Paths = new("consumption/paths.csv");
    public static readonly StageFile<CorrelogramRow> Correlogram = new("consumption/correlogram.csv");
}

internal enum SocietyMethod
{
    ClosedForm,
    Agents,
}

internal sealed record SocietyRow(double PlannerShare, int Memory, double Index, SocietyMethod Method);

internal sealed record BestSociety(double PlannerShare, int Memory, double Index, double IndexOfIncome)
{
    /// <summary>With no planners, or a memory of one period, all consume their income.</summary>
    public bool IsIdentified => PlannerShare > 0 && Memory > 1;
}

/// <summary>The z-scores of income, and of actual and simulated consumption.</summary>
internal sealed record ConsumptionPathRow(Period Period, double[] Scores);

internal sealed record CorrelogramRow(string Series, int Lag, double Acf, double Pacf);
