using System.Text;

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
        var text = new StringBuilder("\\begin{table}[htbp]\n\\centering\n");
        var columns = string.Concat(table.Headers.Select((_, column) => table.IsNumeric(column) ? 'r' : 'l'));
        text.Append("\\caption{")
            .Append(Escape(table.Title.In(language)))
            .Append("}\n\\label{tab:")
            .Append(table.Id)
            .Append("}\n");
        text.Append(table.Headers.Count > 6 ? "\\footnotesize\n" : "")
            .Append("\\begin{tabular}{")
            .Append(columns)
            .Append("}\n\\toprule\n");
        text.AppendJoin(" & ", table.Headers.Select(header => Escape(header.In(language))))
            .Append(" \\\\\n\\midrule\n");
        foreach (var row in table.Rows)
            text.AppendJoin(" & ", row.Select(cell => Print(cell, language))).Append(" \\\\\n");
        text.Append("\\bottomrule\n\\end{tabular}\n");
        if (table.Note is { } note)
        {
            text.Append("\\par\\smallskip\\parbox{0.9\\linewidth}{\\footnotesize ")
                .Append(Escape(note.In(language)))
                .Append("}\n");
        }

        return text.Append("\\end{table}\n").ToString();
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
