using System.Text;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Modeling;

/// <summary>Carries out the @# directives and @{...} of a file. Each line that comes out keeps the place that it came from.</summary>
internal sealed partial class MacroExpander
{
    private const int MaxIncludes = 20;
    private const int MaxNesting = 100;

    private readonly ModelSpec spec;
    private readonly ModOptions options;
    private readonly MacroValues values = new();
    private readonly MacroScope scope;
    private readonly List<(string Text, SourcePosition At)> output = [];
    private readonly List<string> folders;
    private readonly List<string> reading = [];
    private readonly Dictionary<string, Line[]?> files = [];
    private long size;
    private int nesting;

    private MacroExpander(ModelSpec spec, ModOptions options) =>
        (this.spec, this.options, scope, folders) = (spec, options, new MacroScope(values), [spec.Beside("")]);

    public static List<(string Text, SourcePosition At)> Expand(byte[] content, ModelSpec spec, ModOptions options)
    {
        var (expander, lines) = (new MacroExpander(spec, options), Split(content, spec.File));
        if (lines is [var first, ..] && OwnOptions().IsMatch(first.Text))
        {
            throw first.At.Error(
                "these options for Dynare could change the model, and are not read. Remove them, and pass any -D to estpipe."
            );
        }

        foreach (var define in options.Defines)
            expander.scope.Unread.Add(new SourcePosition($"-D {define}", 0).Explaining(() => expander.Define(define)));

        expander.Run(spec.File, lines);
        if (expander.scope.Unread.FirstOrDefault() is not { } idle)
            return expander.output;
        var cause = expander.scope.Replaced.Contains(idle)
            ? $"defines it anew. Put that @#define inside @#ifndef {idle} and @#endif."
            : "never uses it. Check the name.";
        throw new InputException($"-D {idle} has no effect, since {spec.File} {cause}");
    }

    /// <summary>A directive goes on to the next line after \\.</summary>
    private static Line[] Split(byte[] content, string file)
    {
        if (content.Length > Limits.StudyBytes)
        {
            throw new InputException(
                $"{file}: the file is larger than the limit of {Limits.StudyBytes / Limits.Megabyte} MB. Use a smaller model."
            );
        }

        var texts = TextDecoding
            .Decode(content, file)
            .Text.Replace("\r\n", "\n", StringComparison.Ordinal)
            .Split('\n', '\r');
        List<Line> lines = [];
        for (var index = 0; index < texts.Length; index++)
        {
            var (at, directive) = (new SourcePosition(file, index + 1), Directive().Match(texts[index]));
            var text = new StringBuilder();
            for (var skipped = directive.Length; ; skipped = 0, index++)
            {
                var more =
                    directive.Success && index + 1 < texts.Length
                        ? Continued().Match(texts[index], skipped)
                        : Match.Empty;
                text.Append(texts[index].AsSpan(skipped..(more.Success ? more.Index : ^0)));
                if (!more.Success)
                    break;
            }

            var word = directive.Success ? directive.Groups[1].Value.ToLowerInvariant() : null;
            lines.Add(new Line(word, text.ToString(), at));
        }

        return [.. lines];
    }

    private static TokenReader Tokens(string text) => new(Lexer.Model([(text, new("", 0))]));

    [GeneratedRegex(@"^\s*@#\s*([A-Za-z]*)")]
    private static partial Regex Directive();

    [GeneratedRegex(@"\\\\\s*(//.*)?$")]
    private static partial Regex Continued();

    [GeneratedRegex(@"@\{((?>""[^""]*""|[^}""])*)(\}?)")]
    private static partial Regex Substitution();

    [GeneratedRegex(@"--\+\s*options:.*(-[DI]|onlymacro|onlymodel|nocommutativity)")]
    private static partial Regex OwnOptions();

    private void Run(string file, Line[] lines)
    {
        reading.Add(Path.GetFullPath(file));
        Run(lines);
        reading.RemoveAt(reading.Count - 1);
    }

    private void Run(ArraySegment<Line> lines)
    {
        if (++nesting > MaxNesting)
            throw new ExpressionException($"the directives are nested more than {MaxNesting} deep.");
        for (var index = 0; index < lines.Count; index++)
            index += lines[index].At.Explaining(() => Carry(lines.Slice(index)));
        nesting--;
    }

    /// <summary>Carries out the first line, and returns how many more belonged to it.</summary>
    private int Carry(ArraySegment<Line> lines)
    {
        var line = lines[0];
        values.Spend(line.Word is null ? 10 + line.Text.Length : 50 + 5 * line.Text.Length);
        switch (line.Word)
        {
            case null:
                output.Add((Substitution().Replace(line.Text, Substitute), line.At));
                if ((size += output[^1].Text.Length + 1) > Limits.StudyBytes + 1)
                {
                    throw new ExpressionException(
                        $"the macros expand to more than the limit of {Limits.StudyBytes / Limits.Megabyte} MB. Shorten their loops."
                    );
                }

                return 0;
            case "if" or "ifdef" or "ifndef":
                var marks = Marks(lines, "endif");
                var (from, to) = marks.Zip(marks.Skip(1)).FirstOrDefault(branch => IsTaken(lines[branch.First]));
                if (to > 0)
                    Run(lines[(from + 1)..to]);
                return marks[^1];
            case "for":
                var (end, tokens) = (Marks(lines, "endfor")[^1], Tokens(line.Text));
                var parser = new MacroParser(tokens);
                var (source, filter) = (parser.Whole(), tokens.Accept("when") ? parser.ToEnd() : new NumberLiteral(1));
                if (!tokens.IsAtEnd || source is not Call { Name: "in", Arguments: [var names, var items] })
                    throw new ExpressionException("expected a name and an array, as in @#for i in 1:3.");
                foreach (var _ in scope.Each(names, items, filter))
                    Run(lines[1..end]);
                return end;
            case "define":
                Define(line.Text);
                return 0;
            case "include":
                Include(Text(line.Text), line.At);
                return 0;
            case "includepath":
                folders.Add(spec.Beside(Text(line.Text)));
                return 0;
            case "echo":
                spec.Notes.Add($"{line.At}: {Text(line.Text)}");
                return 0;
            case "echomacrovars":
                spec.Note(line.At, "@#echomacrovars");
                return 0;
            default:
                throw new ExpressionException(
                    line.Word switch
                    {
                        "error" => $"the file's own @#error says: {Text(line.Text)}",
                        "else" or "elseif" or "endif" or "endfor" => $"this @#{line.Word} belongs to no @#if or @#for.",
                        _ =>
                            $"there is no directive @#{line.Word}. {Spelling.Suggest(line.Word, "define if ifdef ifndef elseif else endif for endfor include includepath echo error".Split(' '))}",
                    }
                );
        }
    }

    /// <summary>The places of the opening directive, of its branches and of its end.</summary>
    private List<int> Marks(ArraySegment<Line> lines, string end)
    {
        List<int> marks = [0];
        for (int index = 1, depth = 0; index < lines.Count; index++)
        {
            values.Spend(1);
            var word = lines[index].Word;
            if (depth == 0 && word is "else" or "elseif" or "endif" or "endfor")
            {
                marks.Add(index);
                if (word == end)
                    return marks;
                if (end == "endfor" || word == "endfor" || lines[marks[^2]].Word == "else")
                {
                    throw lines[index]
                        .At.Error($"expected @#{end}, for the @#{lines[0].Word} of line {lines[0].At.Line}.");
                }
            }

            depth +=
                word is "if" or "ifdef" or "ifndef" or "for" ? 1
                : word is "endif" or "endfor" ? -1
                : 0;
        }

        throw new ExpressionException($"this @#{lines[0].Word} is never closed. Add @#{end}.");
    }

    private bool IsTaken(Line branch) =>
        branch.At.Explaining(() =>
            branch.Word switch
            {
                "else" => Tokens(branch.Text).IsAtEnd
                    ? true
                    : throw new ExpressionException("@#else takes no condition. Write @#elseif."),
                "if" or "elseif" => scope.Holds(Parse(branch.Text)),
                _ => scope.IsDefined(
                    (Parse(branch.Text) as Symbol)?.Name ?? throw new ExpressionException("expected one name.")
                ) == (branch.Word == "ifdef"),
            }
        );

    private Expression Parse(string text)
    {
        values.Spend(30 + 5 * text.Length);
        return new MacroParser(Tokens(text)).ToEnd();
    }

    private string Text(string expression) => values.Show(scope.Evaluate(Parse(expression)));

    private string Substitute(Match match) =>
        match.Groups[2].Length > 0
            ? Text(match.Groups[1].Value)
            : throw new ExpressionException("this @{ is never closed. Add }.");

    /// <summary>A name with no value is 1.</summary>
    private string Define(string text)
    {
        var tokens = Tokens(text);
        var (name, parser) = (tokens.Peek.Text, new MacroParser(tokens));
        var target = parser.Sum();
        var value =
            tokens.IsAtEnd ? new NumberLiteral(1)
            : tokens.Accept("=") ? parser.ToEnd()
            : throw tokens.Expected("'='");
        scope.Define(target, value);
        return name;
    }

    /// <summary>A file is sought beside the model, then on the include path, then beside the file that names it.</summary>
    private void Include(string name, SourcePosition at)
    {
        foreach (var folder in folders.Append(Path.GetDirectoryName(at.File) ?? ""))
        {
            var file = Path.Combine(folder, name);
            values.Spend(100 + file.Length);
            if (!files.TryGetValue(file, out var lines))
            {
                values.Spend(10_000);
                var content = file.Contains('\0', StringComparison.Ordinal) ? null : options.Open(file);
                files[file] = lines = content is null ? null : Split(content, file);
            }

            if (lines is null)
                continue;
            if (reading.Contains(Path.GetFullPath(file)))
            {
                throw new ExpressionException(
                    $"{name} includes itself, directly or through other files. Break the cycle."
                );
            }

            if (reading.Count > MaxIncludes)
                throw new ExpressionException($"files are included more than {MaxIncludes} deep.");
            Run(file, lines);
            return;
        }

        throw new ExpressionException(
            $"the included file '{name}' is not beside the model. Check the name, or add @#includepath."
        );
    }

    /// <summary>A directive's word and what follows it, or no word and plain text.</summary>
    private sealed record Line(string? Word, string Text, SourcePosition At);
}
