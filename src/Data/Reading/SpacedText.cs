using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>Fields set apart by spaces, as R writes them, or lined up in columns.</summary>
internal static partial class SpacedText
{
    /// <summary>As <see cref="DelimitedText"/> scores a delimiter, over the lines in which no other delimiter has a part.</summary>
    public static int Score(string probe) =>
        Lines(probe)
            .Take(300)
            .Select(line => Tokens(line, text => new Field(text)).Take(50).ToArray())
            .Where(tokens =>
                tokens.Any(token => token.Field.Number.IsNumber)
                && tokens.Count(token => token.IsValue && token.Field.Text != "-") > 1
                && tokens.All(token =>
                    token.IsQuoted || token.Field.Number.IsNumber || !token.Field.Text.AsSpan().ContainsAny(",;\t|")
                )
            )
            .Sum(tokens =>
                2 * tokens.Count(token => token.Field.IsPlainDate)
                + (tokens.Any(token => token.Field.Date is not null) ? 1 : 0)
            );

    public static Grid Read(string text, string encoding, string file)
    {
        var builder = new GridBuilder(file);
        var lines = Lines(text)
            .Select((line, index) => (Number: index + 1, Text: line, Tokens: Tokens(line, builder.Text)))
            .Where(line => line.Text.AsSpan().ContainsAnyExcept(" -=_"))
            .ToList();
        var first = Math.Max(0, lines.FindIndex(line => IsData(line.Tokens) && Values(line.Tokens) > 1));
        var header = first > 0 ? lines[first - 1].Tokens : [];
        var widest = lines.Skip(first).Select(line => line.Tokens).Where(IsData).MaxBy(tokens => tokens.Length) ?? [];

        // R leaves "Jan 2002" and "2002-01-01 12:00:00" unquoted, under one name.
        var joinsDates = header.Length == widest.Length - 1 && JoinDate(widest, builder).Length < widest.Length;
        var full = joinsDates ? JoinDate(widest, builder) : widest;
        foreach (var (index, line) in lines.Index())
        {
            var tokens = joinsDates && index >= first ? JoinDate(line.Tokens, builder) : line.Tokens;
            var fields =
                index == first - 1 ? Names(tokens, full, $"{file}:{line.Number}") ?? [builder.Text(line.Text)]
                : index < first ? [builder.Text(line.Text)]
                : IsData(tokens) && tokens.Length < full.Length && !Headers.Aside.IsMatch(tokens[0].Field.Folded)
                    ? Align(tokens, full)
                        ?? throw new InputException(
                            $"{file}:{line.Number}: this line has {tokens.Length} fields where another has {full.Length} ('{full[0].Field} ... {full[^1].Field}'), so the spaces do not show which is missing. Write NA for a missing value."
                        )
                : [.. tokens.Select(token => token.Field)];
            builder.Add(line.Number, fields.Length, column => fields[column]);
        }

        return builder.Build($"{file}:", $"text in {encoding}, separated by spaces");
    }

    [GeneratedRegex("\"(?<quoted>[^\"]*)\"(?= |$)|[^ ]+")]
    private static partial Regex Word();

    private static IEnumerable<string> Lines(string text)
    {
        using var reader = new StringReader(text);
        while (reader.ReadLine() is { } line)
            yield return line.Replace('\u00A0', ' ');
    }

    private static Token[] Tokens(string line, Func<string, Field> field) =>
        [
            .. Word()
                .Matches(line)
                .Take(Limits.Columns + 1)
                .Select(match => new Token(
                    field(match.Groups["quoted"] is { Success: true } quoted ? quoted.Value : match.Value),
                    match.Index + match.Length,
                    match.Groups["quoted"].Success
                )),
        ];

    private static bool IsData(Token[] tokens) =>
        tokens.Any(token => token.Field.Text.AsSpan().ContainsAnyInRange('0', '9') && token.IsValue)
        && 2 * Values(tokens) >= tokens.Length;

    private static int Values(Token[] tokens) => tokens.Count(token => token.IsValue);

    private static Token[] JoinDate(Token[] tokens, GridBuilder builder) =>
        tokens is [var one, var two, .. var rest]
        && !(one.IsValue && two.IsValue)
        && builder.Text($"{one.Field.Text} {two.Field.Text}") is { IsPlainDate: true } date
            ? [two with { Field = date }, .. rest]
            : tokens;

    /// <summary>Null for a title. R writes no name over its first column.</summary>
    private static Field[]? Names(Token[] tokens, Token[] full, string place)
    {
        var names = Array.ConvertAll(tokens, token => token.Field);
        var headsDates = Headers.Date.IsMatch(names[0].Folded) && full is [{ Field.Date: not null }, ..];
        return names.Length == full.Length ? names
            : headsDates
                ? throw new InputException(
                    $"{place}: the header has {names.Length} names for {full.Length} columns ('{full[0].Field} ... {full[^1].Field}'). Name each column, and quote names that have spaces."
                )
            : names.Length == full.Length - 1 ? [Field.Blank, .. names]
            : null;
    }

    /// <summary>A short line's fields go under those of a full line that end where they do; null if one does not.</summary>
    private static Field[]? Align(Token[] tokens, Token[] full)
    {
        var fields = Enumerable.Repeat(Field.Blank, full.Length).ToArray();
        var column = 0;
        foreach (var token in tokens)
        {
            while (column < full.Length && full[column].End < token.End)
                column++;
            if (column == full.Length || full[column].End != token.End)
                return null;
            fields[column] = token.Field;
        }

        return fields;
    }

    private readonly record struct Token(Field Field, int End, bool IsQuoted)
    {
        public bool IsValue =>
            Field.Number is { IsNumber: true }
            || (Field.Number.IsMissing && Field.Folded != "x")
            || Field.Date is not null;
    }
}
