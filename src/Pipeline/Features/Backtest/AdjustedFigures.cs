namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>Our forecast of a figure, the publisher's previous one, and how far ours has moved from what it gave for that one.</summary>
internal sealed record Guess(
    DateOnly Day,
    string Variable,
    Period Period,
    double Forecast,
    double Previous,
    double Move,
    double Published = double.NaN
);

/// <summary>The publisher's previous figure, plus a share of our own move since. The share is <paramref name="stated"/>, or learned from <paramref name="record"/>.</summary>
internal sealed class AdjustedFigures(IReadOnlyList<Guess> record, double? stated)
{
    public const string Key = "share";

    /// <summary>Least squares on the figures published before the guess's day, kept within 0 and 1. With none, it is 0.</summary>
    public double Share(Guess guess)
    {
        var earlier = record
            .Where(own => own.Variable == guess.Variable && own.Day < guess.Day && double.IsFinite(own.Move))
            .ToArray();
        var slope =
            earlier.Sum(own => own.Move * (own.Published - own.Previous)) / earlier.Sum(own => own.Move * own.Move);
        return stated ?? (double.IsFinite(slope) ? Math.Clamp(slope, 0, 1) : 0);
    }

    public double Of(Guess guess) => guess.Previous + Share(guess) * guess.Move;
}
