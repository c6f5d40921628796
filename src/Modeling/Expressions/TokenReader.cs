namespace EstimationPipeline.Modeling;

/// <summary>A cursor on tokens. A fault is an <see cref="ExpressionException"/>, and lies at <see cref="Peek"/>.</summary>
internal sealed class TokenReader(IReadOnlyList<Token> tokens)
{
    private readonly Token end = new(TokenKind.End, "", tokens is [.., var last] ? last.At : new("", 1), true, true);
    private int position;

    public Token Peek => Ahead(0);

    public bool IsAtEnd => position >= tokens.Count;

    public int Position => position;

    public List<Token> Since(int start) =>
        [.. Enumerable.Range(start, position - start).Select(index => tokens[index])];

    public Token Ahead(int count) => position + count < tokens.Count ? tokens[position + count] : end;

    public Token Next() => IsAtEnd ? end : tokens[position++];

    public bool Accept(string text) => Peek.Text.Equals(text, StringComparison.OrdinalIgnoreCase) && Next() != end;

    public void Expect(string text) => _ = Accept(text) ? text : throw Expected($"'{text}'");

    public string Name() => Peek.Kind == TokenKind.Name ? Next().Text : throw Expected("a name");

    /// <summary>Takes the tokens before the first that stops it, which is told how deep in brackets it lies.</summary>
    public List<Token> Until(Func<Token, int, bool> stops)
    {
        List<Token> taken = [];
        for (var depth = 0; !IsAtEnd && !stops(Peek, depth); taken.Add(Next()))
        {
            depth +=
                Peek.Text is "(" or "[" or "{" ? 1
                : Peek.Text is ")" or "]" or "}" ? -1
                : 0;
        }

        return taken;
    }

    public ExpressionException Expected(string wanted) =>
        new(
            IsAtEnd ? $"expected {wanted}, but the expression ends."
            : Peek.Text is "–" or "—" or "−" ? $"'{Peek.Text}' is a typeset dash. Write the minus sign as -."
            : $"expected {wanted} at '{string.Concat(Token.Join(tokens.Skip(position).TakeWhile(token => token.At == Peek.At).Take(20)).Take(20))}'."
        );
}
