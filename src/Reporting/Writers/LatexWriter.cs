namespace EstimationPipeline.Reporting.Writers;

/// <summary>Tables for pdflatex that need only the booktabs package.</summary>
internal static class LatexWriter
{
    private static readonly Dictionary<char, string> Symbols = new()
    {
        ['\\'] = @"\textbackslash{}",
        ['~'] = @"\textasciitilde{}",
        ['^'] = @"\textasciicircum{}",
        ['<'] = @"\textless{}",
        ['>'] = @"\textgreater{}",
        ['|'] = @"\textbar{}",
        ['['] = "{[}",
        [']'] = "{]}",
        ['*'] = "{*}",
        ['–'] = "--",
        ['—'] = "---",
        ['−'] = "$-$",
        ['‘'] = "`",
        ['’'] = "'",
        ['“'] = "``",
        ['”'] = "''",
        ['²'] = "$^2$",
        ['×'] = @"$\times$",
        ['±'] = @"$\pm$",
        ['≤'] = @"$\leq$",
        ['≥'] = @"$\geq$",
        ['∞'] = @"$\infty$",
        ['Δ'] = @"$\Delta$",
        ['Σ'] = @"$\Sigma$",
    };

    private static readonly string[] Greek =
        "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi circ pi rho varsigma sigma tau upsilon phi chi psi omega".Split(
            ' '
        );

    public static string Write(Table table, Language language)
    {
        static string Row(IEnumerable<string> cells) => string.Join(" & ", cells) + @" \\";

        var columns = string.Concat(table.Headers.Select((_, column) => table.IsNumeric(column) ? 'r' : 'l'));
        List<string> lines =
        [
            @"\begin{table}[htbp]",
            @"\centering",
            $@"\caption{{{Escape(table.Title.In(language))}}}",
            $@"\label{{tab:{table.Id}}}",
            .. table.Headers.Count > 6 ? new[] { @"\footnotesize" } : [],
            $@"\begin{{tabular}}{{{columns}}}",
            @"\toprule",
            Row(table.Headers.Select(header => Escape(header.In(language)))),
            @"\midrule",
            .. table.Rows.Select(row => Row(row.Select(cell => Print(cell, language)))),
            @"\bottomrule",
            @"\end{tabular}",
        ];
        if (table.Note is { } note)
            lines.Add($@"\par\smallskip\parbox{{0.9\linewidth}}{{\footnotesize {Escape(note.In(language))}}}");
        return string.Join('\n', [.. lines, @"\end{table}", ""]);
    }

    /// <summary>A whole document that inputs each table's file.</summary>
    public static string Document(Report report) =>
        string.Join(
            '\n',
            [
                @"\documentclass[a4paper]{article}",
                @"\usepackage[landscape,margin=15mm]{geometry}",
                @"\usepackage{booktabs}",
                $@"\renewcommand{{\tablename}}{{{new Phrase("Table", "Tabela").In(report.Language)}}}",
                @"\begin{document}",
                $@"\section*{{{Escape(report.Title.In(report.Language))}}}",
                .. report.Tables.Select(table => $@"\input{{tables/{table.Id}}}\clearpage"),
                @"\end{document}",
                "",
            ]
        );

    private static string Escape(string text) =>
        string.Concat(
            text.Normalize()
                .Select(letter =>
                    letter switch
                    {
                        '&' or '%' or '$' or '#' or '_' or '{' or '}' => $"\\{letter}",
                        _ when Symbols.TryGetValue(letter, out var symbol) => symbol,
                        >= 'α' and <= 'ω' => $"$\\{Greek[letter - 'α']}$",
                        _ when char.IsControl(letter) || char.IsWhiteSpace(letter) => " ",

                        // pdflatex stops at a character that its default fonts lack.
                        > 'ÿ' or '«' or '»' or 'Ð' or 'ð' or 'Þ' or 'þ' => "?",
                        _ => letter.ToString(),
                    }
                )
        );

    private static string Print(Cell cell, Language language)
    {
        var text = Escape(cell.Print(language));
        if (cell.Text is not null || double.IsNaN(cell.Value))
            return text;
        return (text.StartsWith('-') ? "$-$" + text[1..] : text)
            + (cell.Stars > 0 ? $"\\rlap{{$^{{{new string('*', cell.Stars)}}}$}}" : "");
    }
}
