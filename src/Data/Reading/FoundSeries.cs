using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>A series that was found in a file. It is read only if chosen, so a fault in one column does not block another.</summary>
/// <param name="ShortName">The name without the header's upper rows.</param>
/// <param name="Labels">The parts of its name, its column's header, and its keys.</param>
/// <param name="Description">All that is written over it.</param>
/// <param name="Periods">Of each of its rows in the file's order, even those without a value.</param>
/// <param name="Error">A fault in one of those rows.</param>
internal sealed partial record FoundSeries(
    string Name,
    string ShortName,
    string[] Labels,
    string Title,
    Func<string> Description,
    Func<string, DataColumn?> Read,
    Func<Period[]> Periods,
    Func<int, string, InputException> Error
)
{
    /// <summary>Equal names are told apart by their blocks' titles or, failing that, by number.</summary>
    public static FoundSeries[] WithDistinctNames(FoundSeries[] found)
    {
        var alike = found.ToLookup(series => series.Name);
        var titles = alike.ToDictionary(group => group.Key, group => group.DistinctBy(series => series.Title).Count());
        found = Array.ConvertAll(found, series =>
            titles[series.Name] > 1 && series.Title.Length > 0
                ? series with
                {
                    Name = $"{series.Title} / {series.Name}",
                    Labels = [series.Name, series.Title, .. series.Labels],
                }
                : series
        );
        var (counts, seen) = (found.CountBy(series => series.Name).ToDictionary(), new Dictionary<string, int>());
        return Array.ConvertAll(found, series =>
            counts[series.Name] > 1
                ? series with
                {
                    Name = $"{series.Name} ({seen[series.Name] = seen.GetValueOrDefault(series.Name) + 1})",
                    Labels = [series.Name, .. series.Labels],
                }
                : series
        );
    }

    /// <summary>
    /// By exact name; else ignoring case and accents; else by a label or key; else by whole words of the name, such as
    /// a code; else by words over it, in order. Part of a name is a guess, as IPCA is part of IPCA-15 too.
    /// </summary>
    public static (FoundSeries[] Chosen, bool IsGuess) Matching(FoundSeries[] all, string wanted)
    {
        var folded = TextDecoding.Fold(wanted);
        var phrase = new Lazy<Regex>(() => new($@"(?<![\p{{L}}0-9_]){Regex.Escape(folded)}(?![\p{{L}}0-9_])"));
        (Func<FoundSeries, bool> Test, bool IsGuess)[] ways =
        [
            (series => series.Name == wanted, false),
            (series => TextDecoding.Fold(series.Name) == folded, false),
            (series => TextDecoding.Fold(series.ShortName) == folded, false),
            (series => series.Labels.Any(name => TextDecoding.Fold(name) == folded), false),
            (
                series => folded.Length > 0 && phrase.Value.IsMatch(TextDecoding.Fold(series.Name)),
                !folded.Any(char.IsAsciiDigit)
            ),
            (series => HasInOrder(Words(series.Description()), Words(wanted)), true),
        ];
        return ways.Select(way => (Chosen: all.Where(way.Test).ToArray(), way.IsGuess))
            .FirstOrDefault(match => match.Chosen.Length > 0, ([], false));
    }

    public static string ListNames(FoundSeries[] found)
    {
        static string Quoted(string name) => name.Length > 70 ? $"'{name[..40]}...{name[^25..]}'" : $"'{name}'";
        return string.Join("; ", found.Take(12).Select(series => Quoted(series.Name)))
            + (found.Length > 12 ? "; ..." : "");
    }

    [GeneratedRegex(@"[\p{L}0-9_]+")]
    private static partial Regex Word();

    private static string[] Words(string text) =>
        [.. Word().Matches(TextDecoding.Fold(text)).Select(match => match.Value)];

    private static bool HasInOrder(string[] words, string[] wanted) =>
        wanted.Length > 0
        && words.Aggregate(0, (found, word) => found < wanted.Length && word == wanted[found] ? found + 1 : found)
            == wanted.Length;
}
