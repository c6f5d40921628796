using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Dynare;

/// <summary>A statement's text, without comments or its semicolon, and where it starts.</summary>
internal sealed partial record Statement(string Text, string File, int Line)
{
    /// <summary>The leading name, if any.</summary>
    public string Word => Leading().Match(Text).Value;

    public string Rest => Text[Word.Length..].Trim();

    public InputException Error(string message, int position = 0) =>
        new($"{File}:{Line + Text.AsSpan(0, Math.Min(position, Text.Length)).Count('\n')}: {message}");

    /// <summary>Reports a fault in an expression at this statement.</summary>
    public T Explaining<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (ExpressionException fault)
        {
            throw Error(fault.Message, fault.Position);
        }
    }

    /// <summary>Parses part of the text. Padding keeps the positions in an error true.</summary>
    public Expression Parse(Range part) =>
        Explaining(() => ExpressionParser.Parse(new string(' ', part.Start.GetOffset(Text.Length)) + Text[part]));

    /// <summary>The left side less the right side, or the text itself if it has no equals sign.</summary>
    public Expression ParseEquation(int start = 0) =>
        Text.IndexOf('=', start) is >= 0 and var equals
            ? new Chain(Parse(start..equals), [('-', Parse((equals + 1)..))])
            : Parse(start..);

    [GeneratedRegex(@"^[A-Za-z_]\w*")]
    private static partial Regex Leading();
}

/// <summary>Cuts a model file into statements.</summary>
internal sealed partial class ModScanner
{
    private readonly string file;
    private readonly string text;
    private int position;
    private int line = 1;

    public ModScanner(string source, string file)
    {
        this.file = file;
        source = source.ReplaceLineEndings("\n");
        text = Piece()
            .Replace(source, match => match.Groups["text"].Success ? match.Value.Replace(';', ',')
                : match.Groups["open"].Success
                    ? throw new Statement(source, file, 1).Error("this comment is never closed. Add */.", match.Index)
                : string.Concat(match.Value.Select(letter => letter == '\n' ? '\n' : ' ')));
        if (Macro().Match(text) is { Success: true } macro)
        {
            throw new Statement(text, file, 1).Error(
                $"the macro directive {macro.Value} is not supported. Expand the file first, with `dynare MODEL onlymacro savemacro`.",
                macro.Index
            );
        }
    }

    /// <summary>The rest of the current line, without consuming it; null at the end of the file.</summary>
    public Statement? PeekLine()
    {
        while (position < text.Length && (char.IsWhiteSpace(text[position]) || text[position] == ';'))
            line += text[position++] == '\n' ? 1 : 0;
        var length = text.AsSpan(position).IndexOfAny('\n', ';');
        return position < text.Length
            ? new Statement(length < 0 ? text[position..] : text.Substring(position, length), file, line)
            : null;
    }

    /// <summary>Skips a line of MATLAB, which needs no semicolon.</summary>
    public void SkipLine() => position += PeekLine()?.Text.Length ?? 0;

    public Statement Next()
    {
        var start = PeekLine() ?? throw new InputException($"{file}:{line}: the file ends inside a block. Add 'end;'.");
        var end = text.IndexOf(';', position);
        var statement = start with
        {
            Text =
                end < 0
                    ? throw start.Error("this statement has no semicolon. Add one.")
                    : text[position..end].TrimEnd(),
        };
        line += text.AsSpan(position..end).Count('\n');
        position = end + 1;
        return statement;
    }

    /// <summary>The statements up to the next 'end;'.</summary>
    public List<Statement> Block()
    {
        var statements = new List<Statement>();
        while (Next() is var statement && !statement.Text.Equals("end", StringComparison.OrdinalIgnoreCase))
            statements.Add(statement);
        return statements;
    }

    // A quote after a name or a bracket is MATLAB's transpose.
    [GeneratedRegex(
        @"(?<text>(?<![\w)\]])'[^'\n]*'|""[^""\n]*""|\$[^$\n]*\$)|//[^\n]*|%[^\n]*|/\*(?s:.*?)\*/|(?<open>/\*)"
    )]
    private static partial Regex Piece();

    [GeneratedRegex(@"@#[ \t]*\w*|@\{")]
    private static partial Regex Macro();
}
