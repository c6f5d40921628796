using System.Text.RegularExpressions;

namespace EstimationPipeline.Modeling;

/// <summary>A line of a file as the user wrote it, or with line 0 some other place, such as a key of a study.</summary>
internal sealed record SourcePosition(string File, int Line)
{
    public InputException Error(string message) => new($"{this}: {message}");

    /// <summary>Reports a fault in an expression at this line.</summary>
    public T Explaining<T>(Func<T> action)
    {
        try
        {
            return action();
        }
        catch (ExpressionException fault)
        {
            throw Error(fault.Message);
        }
    }

    public override string ToString() => Line == 0 ? File : $"{File}:{Line}";
}

internal enum TokenKind
{
    Name,
    Number,
    Text,
    Tex,
    Sign,
    End,
}

/// <summary>Text keeps its quotes, and TeX its dollars, so that neither equals a name or a sign.</summary>
internal sealed record Token(TokenKind Kind, string Text, SourcePosition At, bool StartsLine, bool IsSpaced)
{
    public string Unquoted => Text is ['\'' or '"' or '$', .. var inner, _] ? inner : Text;

    public static string Join(IEnumerable<Token> tokens) =>
        string.Concat(tokens.Select(token => token.IsSpaced ? $" {token.Text}" : token.Text)).TrimStart();
}

/// <summary>Cuts a study's formula, or the lines of a model file, into tokens.</summary>
internal static partial class Lexer
{
    private const string Common = @"\s+|[\p{L}_][\p{L}0-9_]*|(?:[0-9]+\.?[0-9]*|\.[0-9]+)";

    public static List<Token> Formula(string text) => Read(text, FormulaPiece(), _ => new("", 1));

    /// <summary>Each line comes with its origin, which need not be its place in the list. As in Dynare, a last comment may stay open.</summary>
    public static List<Token> Model(
        IReadOnlyList<(string Text, SourcePosition At)> lines,
        Action<SourcePosition>? unclosed = null
    ) => Read(string.Concat(lines.Select(line => line.Text + "\n")), ModelPiece(), row => lines[row].At, unclosed);

    private static List<Token> Read(
        string text,
        Regex pieces,
        Func<int, SourcePosition> origin,
        Action<SourcePosition>? unclosed = null
    )
    {
        List<Token> tokens = [];
        var (row, lastRow, lastEnd) = (0, -1, 0);
        foreach (var match in pieces.EnumerateMatches(text))
        {
            var piece = text.AsSpan(match.Index, match.Length);
            if (piece is ['/', '*', ..] and not [_, _, .., '*', '/'])
                unclosed?.Invoke(origin(row));

            // MATLAB continues a line after three dots, and on numbers its .* is *.
            lastRow += piece.StartsWith("...") && row == lastRow ? 1 : 0;
            piece = piece is ['.', '*' or '/' or '^'] ? piece[1..] : piece;
            TokenKind? kind = piece switch
            {
                ['/', _, ..] or ['%' or '.', .., '\n'] => null,
                ['\'' or '"', _, ..] or [>= '0' and <= '9', _, _, _, 'Q', ..] => TokenKind.Text,
                ['$', _, ..] => TokenKind.Tex,
                [>= '0' and <= '9', ..] or ['.', >= '0' and <= '9', ..] => TokenKind.Number,
                _ when char.IsLetter(piece[0]) || piece[0] == '_' => TokenKind.Name,
                _ => piece.IsWhiteSpace() ? null : TokenKind.Sign,
            };
            if (kind is not null)
            {
                tokens.Add(new Token(kind.Value, piece.ToString(), origin(row), row > lastRow, match.Index > lastEnd));
                (lastRow, lastEnd) = (row, match.Index + match.Length);
            }

            row += piece.Count('\n');
        }

        return tokens;
    }

    [GeneratedRegex(@"'[^']*'|""[^""]*""|[0-9]{4}Q[1-4](?::[0-9]{4}Q[1-4])?|" + Common + "(?:[eE][+-]?[0-9]+)?|.")]
    private static partial Regex FormulaPiece();

    // A quote after a name or a bracket is MATLAB's transpose.
    [GeneratedRegex(
        @"//.*|%.*\n|/\*(?s:.*?)(?:\*/|\z)|\.\.\..*\n|(?<![\w)\]}.'])'(?:[^'\n]|'')*'|""[^""\n]*""|\$[^$\n]*\$|[<>=!~]=|&&|\|\||\.[*/^]|[0-9]+(?=\.\.\.)|"
            + Common
            + "(?:[eEdD][+-]?[0-9]+)?|."
    )]
    private static partial Regex ModelPiece();
}
