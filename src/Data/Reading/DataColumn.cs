using static System.FormattableString;

namespace EstimationPipeline.Data.Reading;

/// <summary>A warning, in English and Portuguese.</summary>
internal sealed record Notice(string English, string Portuguese);

/// <summary>One value. In a panel, its unit is the forecaster.</summary>
internal readonly record struct Entry(Period Period, double Value, string? Unit, DateTime Moment, int Row);

/// <summary>A series as a file holds it, in order of time. A period may repeat, in a panel or with several quotes a day.</summary>
internal sealed record DataColumn(string Name, Entry[] Entries, Func<int, string> Place)
{
    public bool HasDecimalComma { get; init; }

    public bool IsPanel => Entries[0].Unit is not null;

    /// <summary>
    /// Merges entries of one period and unit. Equal values merge freely, and others only by the stated policy.
    /// With <paramref name="keepsQuotes"/>, entries that have a time of day all stay.
    /// </summary>
    public static Entry[] Merge(Entry[] entries, string? policy, bool keepsQuotes, Func<int, string> place)
    {
        if (IsAscending(entries))
            return entries;
        int Quote(Entry entry) => keepsQuotes && entry.Moment.TimeOfDay != TimeSpan.Zero ? entry.Row : -1;
        Entry Merged(IEnumerable<Entry> group) =>
            policy switch
            {
                null => Agreed(group, place),
                "first" => group.First(),
                "last" => group.Last(),
                _ => group.First() with { Value = group.Average(entry => entry.Value) },
            };

        var groups = entries.OrderBy(entry => entry.Moment).GroupBy(entry => (entry.Period, entry.Unit, Quote(entry)));
        return [.. groups.Select(Merged)];
    }

    /// <summary>One column from several files that cover successive spans. Where they overlap, they must agree.</summary>
    public static DataColumn Join(IReadOnlyList<DataColumn> parts, string? policy)
    {
        var frequency = parts[0].Entries[0].Period.Frequency;
        if (parts.FirstOrDefault(part => part.Entries[0].Period.Frequency != frequency) is { } odd)
        {
            throw new InputException(
                $"{odd.Place(odd.Entries[0].Row)}: this file is {odd.Entries[0].Period.Frequency.Name()}, but the first is "
                    + $"{frequency.Name()}, so they cannot be joined. {ReadOptions.Remedy("frequency")}"
            );
        }

        if (parts.Any(part => part.IsPanel) && parts.FirstOrDefault(part => !part.IsPanel) is { } plain)
        {
            throw new InputException(
                $"{plain.Place(plain.Entries[0].Row)}: no column of forecasters was found here, but another file has one. Name it with unit_column."
            );
        }

        string Place(int row) => parts[row % parts.Count].Place(row / parts.Count);

        var entries = parts.SelectMany(
            (part, index) => part.Entries.Select(entry => entry with { Row = entry.Row * parts.Count + index })
        );
        return parts[0] with { Entries = Merge([.. entries], policy, keepsQuotes: false, Place), Place = Place };
    }

    /// <summary>In a panel even an equal copy is a fault, since the row may belong to someone else.</summary>
    private static Entry Agreed(IEnumerable<Entry> group, Func<int, string> place)
    {
        var first = group.First();
        foreach (var other in group.Skip(1).Where(entry => entry.Value != first.Value || entry.Unit is not null))
        {
            throw new InputException(
                $"{place(other.Row)}: duplicate rows for {first.Period}{(first.Unit is null ? "" : $" and forecaster {first.Unit}")}: "
                    + Invariant($"{other.Value} here, and {first.Value} at {place(first.Row)}. Remove one. Or: ")
                    + ReadOptions.Remedy("duplicates")
            );
        }

        return first;
    }

    private static bool IsAscending(Entry[] entries) =>
        Enumerable.Range(1, entries.Length - 1).All(index => entries[index - 1].Period < entries[index].Period);

    public Series ToSeries(string name) =>
        IsPanel
            ? throw new InputException(
                $"{Place(Entries[0].Row)}: this is a panel of forecasters, not one series. List it under [panels], or pick one forecaster with filter."
            )
            : new Series(name, [.. Entries.Select(entry => new Observation(entry.Period, entry.Value))]);
}
