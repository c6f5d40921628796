namespace EstimationPipeline.Data.Reading;

/// <summary>What the distances between dates say.</summary>
internal static class Spacing
{
    /// <summary>Dates at the same point of their months are monthly, or coarser if they keep a step of 3 or 12 months.</summary>
    public static Frequency Infer(DateOnly[] dates, Frequency written = Frequency.Daily)
    {
        var days = dates.Distinct().ToArray();
        var months = days.Select(day => Period.Containing(day, Frequency.Monthly).Ordinal).Distinct().ToArray();
        if (days.Length == 1)
            return days[0].Day == 1 ? Frequency.Monthly : written;
        if (months.Length < days.Length || !(AreAtEdges(days) || days.All(day => day.Day == days[0].Day)))
            return Frequency.Daily;
        return months.All(month => (month - months[0]) % 12 == 0) ? Frequency.Annual
            : months.All(month => (month - months[0]) % 3 == 0) ? Frequency.Quarterly
            : Frequency.Monthly;
    }

    /// <summary>Whether the dates have a frequency, with few periods left out.</summary>
    public static bool IsRegular(DateOnly[] days)
    {
        var frequency = Infer(days);
        var periods = days.Select(day => Period.Containing(day, frequency)).Distinct().Order().ToArray();
        return frequency == Frequency.Daily
            ? periods.Zip(periods.Skip(1)).All(pair => pair.Second - pair.First <= 10)
            : periods.Length >= 0.8 * (periods[^1] - periods[0] + 1);
    }

    /// <summary>0 for irregular dates; 1 for regular ones in mid-month; 2 for days, or for periods dated at an end.</summary>
    public static int Plausibility(DateOnly[] days) =>
        !IsRegular(days) ? 0
        : Infer(days) == Frequency.Daily || AreAtEdges(days) ? 2
        : 1;

    /// <summary>The days travelled in going through the dates in their order. It is least for dates that are sorted and close.</summary>
    public static long Path(DateOnly[] days) =>
        days.Zip(days.Skip(1)).Sum(pair => (long)Math.Abs(pair.Second.DayNumber - pair.First.DayNumber));

    private static bool AreAtEdges(DateOnly[] days) => days.All(day => day.Day <= 5) || days.All(day => day.Day >= 24);
}
