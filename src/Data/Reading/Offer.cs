using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>A series that a file offers. It is read only if chosen, so a fault in one column does not block another.</summary>
/// <param name="ShortName">The name without the header's upper rows.</param>
/// <param name="Labels">The parts of its name, its column's header, and its keys.</param>
/// <param name="Description">All that is written over it.</param>
internal sealed partial record Offer(
    string Name,
    string ShortName,
    string[] Labels,
    string Title,
    Func<string> Description,
    Func<string, DataColumn?> Read
)
{
    /// <summary>Equal names are told apart by their blocks' titles or, failing that, by number.</summary>
    public static Offer[] Distinguish(Offer[] offers)
    {
        var alike = offers.ToLookup(offer => offer.Name);
        var titles = alike.ToDictionary(group => group.Key, group => group.DistinctBy(offer => offer.Title).Count());
        offers = Array.ConvertAll(offers, offer =>
            titles[offer.Name] > 1 && offer.Title.Length > 0
                ? offer with
                {
                    Name = $"{offer.Title} / {offer.Name}",
                    Labels = [offer.Name, offer.Title, .. offer.Labels],
                }
                : offer
        );
        var (counts, seen) = (offers.CountBy(offer => offer.Name).ToDictionary(), new Dictionary<string, int>());
        return Array.ConvertAll(offers, offer =>
            counts[offer.Name] > 1
                ? offer with
                {
                    Name = $"{offer.Name} ({seen[offer.Name] = seen.GetValueOrDefault(offer.Name) + 1})",
                    Labels = [offer.Name, .. offer.Labels],
                }
                : offer
        );
    }

    /// <summary>
    /// By exact name; else ignoring case and accents; else by a label or key; else by whole words of the name, such as
    /// a code; else by words over it, in order. Part of a name is a guess, as IPCA is part of IPCA-15 too.
    /// </summary>
    public static (Offer[] Chosen, bool IsGuess) Choose(Offer[] all, string wanted)
    {
        var folded = TextDecoding.Fold(wanted);
        var phrase = new Lazy<Regex>(() => new($@"(?<![\p{{L}}0-9_]){Regex.Escape(folded)}(?![\p{{L}}0-9_])"));
        (Func<Offer, bool> Test, bool IsGuess)[] ways =
        [
            (offer => offer.Name == wanted, false),
            (offer => TextDecoding.Fold(offer.Name) == folded, false),
            (offer => TextDecoding.Fold(offer.ShortName) == folded, false),
            (offer => offer.Labels.Any(name => TextDecoding.Fold(name) == folded), false),
            (
                offer => folded.Length > 0 && phrase.Value.IsMatch(TextDecoding.Fold(offer.Name)),
                !folded.Any(char.IsAsciiDigit)
            ),
            (offer => HasInOrder(Words(offer.Description()), Words(wanted)), true),
        ];
        return ways.Select(way => (Chosen: all.Where(way.Test).ToArray(), way.IsGuess))
            .FirstOrDefault(found => found.Chosen.Length > 0, ([], false));
    }

    public static string List(Offer[] offers) =>
        string.Join(
            "; ",
            offers
                .Take(12)
                .Select(offer =>
                    $"'{(offer.Name.Length > 70 ? $"{offer.Name[..40]}...{offer.Name[^25..]}" : offer.Name)}'"
                )
        ) + (offers.Length > 12 ? "; ..." : "");

    [GeneratedRegex(@"[\p{L}0-9_]+")]
    private static partial Regex Word();

    private static string[] Words(string text) =>
        [.. Word().Matches(TextDecoding.Fold(text)).Select(match => match.Value)];

    private static bool HasInOrder(string[] words, string[] wanted) =>
        wanted.Length > 0
        && words.Aggregate(0, (found, word) => found < wanted.Length && word == wanted[found] ? found + 1 : found)
            == wanted.Length;
}
