namespace EstimationPipeline.Reporting.Writers;

/// <summary>A table with pipes, as GitHub and Pandoc read it.</summary>
internal static class MarkdownWriter
{
    public static string Write(Table table, Language language)
    {
        static string Line(IEnumerable<string> cells) => $"| {string.Join(" | ", cells)} |";

        string[] lines =
        [
            $"**{Escape(table.Title.In(language).Trim())}**",
            "",
            Line(table.Headers.Select(header => Escape(header.In(language)))),
            Line(table.Headers.Select((_, column) => table.IsNumeric(column) ? "---:" : ":---")),
            .. table.Rows.Select(row =>
                Line(row.Select(cell => Escape(cell.Print(language) + new string('*', cell.Stars))))
            ),
            "",
            Escape(table.Note?.In(language) ?? ""),
        ];
        return string.Join('\n', lines).TrimEnd() + "\n";
    }

    private static string Escape(string text) =>
        string.Concat(
            text.Select(letter =>
                @"\`*_[]<>|#$&~^@".Contains(letter, StringComparison.Ordinal) ? $"\\{letter}"
                : char.IsControl(letter) ? " "
                : $"{letter}"
            )
        );
}
