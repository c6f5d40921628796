namespace EstimationPipeline.Reporting.Writers;

internal static class XmlText
{
    /// <summary>The text with a space for each character that XML cannot hold.</summary>
    public static string Clean(string text) =>
        string.Concat(
            text.EnumerateRunes()
                .Select(letter =>
                    System.Text.Rune.IsControl(letter) || letter.Value is 0xFFFE or 0xFFFF ? " " : letter.ToString()
                )
        );
}
