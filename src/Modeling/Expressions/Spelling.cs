namespace EstimationPipeline.Modeling;

internal static class Spelling
{
    /// <summary>A sentence that offers the nearest known word, or lists them when none is near.</summary>
    public static string Suggest(string word, IEnumerable<string> known)
    {
        var words = known.Distinct().ToArray();
        var typed = word[..Math.Min(word.Length, 100)].ToLowerInvariant();
        var nearest = words.MinBy(candidate => Distance(typed, candidate.ToLowerInvariant()));
        if (nearest is null)
            return "None is defined.";
        var allowed = (Math.Max(typed.Length, nearest.Length) + 1) / 2 - (typed.Length == 1 ? 1 : 0);
        return Distance(typed, nearest.ToLowerInvariant()) <= allowed
            ? $"Did you mean '{nearest}'?"
            : $"Choose from: {string.Join(", ", words.Take(40))}.";
    }

    /// <summary>Edits needed, where swapping two neighbours is one edit.</summary>
    private static int Distance(string left, string right)
    {
        var edits = new int[left.Length + 1, right.Length + 1];
        for (var row = 0; row <= left.Length; row++)
        {
            for (var column = 0; column <= right.Length; column++)
            {
                edits[row, column] =
                    row == 0 || column == 0
                        ? row + column
                        : Math.Min(
                            edits[row - 1, column - 1] + (left[row - 1] == right[column - 1] ? 0 : 1),
                            1 + Math.Min(edits[row - 1, column], edits[row, column - 1])
                        );
                if (row > 1 && column > 1 && left[row - 1] == right[column - 2] && left[row - 2] == right[column - 1])
                    edits[row, column] = Math.Min(edits[row, column], edits[row - 2, column - 2] + 1);
            }
        }

        return edits[left.Length, right.Length];
    }
}
