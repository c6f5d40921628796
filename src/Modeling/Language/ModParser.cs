using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Modeling;

/// <summary>The commands that start with any of some words. It reads from after the word to after the last semicolon.</summary>
internal sealed record ModCommand(string Words, Action<ModParser> Read);

/// <summary>Reads a .mod file into a <see cref="ModelSpec"/>. A line that starts with no command or parameter is MATLAB.</summary>
internal sealed class ModParser
{
    /// <summary>Each family of commands is listed here. A later entry for a word replaces an earlier one.</summary>
    private static readonly ILookup<string, ModCommand> Commands = new[] { OtherCommands.All, ModelCommands.All }
        .SelectMany(family => family)
        .SelectMany(command => command.Words.Split(' '), (command, word) => (command, word))
        .ToLookup(entry => entry.word, entry => entry.command, StringComparer.OrdinalIgnoreCase);

    private ModParser(string text, string file)
    {
        var lines = (text + "\n").ReplaceLineEndings("\n").Split('\n');
        var tokens = Lexer.Model([.. lines.Select((line, index) => (line, new SourcePosition(file, index + 1)))]);
        if (
            tokens.Zip(tokens.Skip(1)).FirstOrDefault(pair => pair is ({ Text: "@" }, { Text: "#" or "{" })) is
            ({ } macro, _)
        )
            throw macro.At.Error(
                "a macro directive is not supported. Expand the file first, with `dynare MODEL onlymacro savemacro`."
            );
        (Tokens, Spec) = (new TokenReader(tokens), new ModelSpec(file));
        Command = Tokens.Peek;
    }

    public TokenReader Tokens { get; }

    public ModelSpec Spec { get; }

    /// <summary>The first token of the command that is being read.</summary>
    public Token Command { get; private set; }

    /// <summary>The command after which the model is solved. The rest of the file is not read.</summary>
    public Token? Last { get; set; }

    /// <summary>An earlier command that would have changed the parameters.</summary>
    public Token? Estimation { get; set; }

    public static ModelSpec Parse(byte[] content, string file)
    {
        var parser = new ModParser(TextDecoding.Decode(content, file).Text, file);
        try
        {
            while (!parser.Tokens.IsAtEnd && parser.Last is null)
                parser.ReadStatement();
        }
        catch (ExpressionException fault)
        {
            throw parser.Tokens.Peek.At.Error(fault.Message);
        }

        if (!parser.Tokens.IsAtEnd)
            parser.Spec.Note(parser.Tokens.Peek.At, $"everything after the first {parser.Last!.Text}");
        return parser.Spec.Equations.Count > 0
            ? parser.Spec
            : throw new InputException($"{file}: there is no equation. Add a block 'model(linear); ... end;'.");
    }

    public Expression Expression() => new ExpressionParser(Tokens).Sum();

    /// <summary>The options in brackets, if there are any, as in (irf=12, nograph). A flag has no tokens.</summary>
    public OrderedDictionary<string, List<Token>> Options(string open = "(", string close = ")")
    {
        OrderedDictionary<string, List<Token>> options = new(StringComparer.OrdinalIgnoreCase);
        for (var isOpen = Tokens.Accept(open); isOpen && !Tokens.Accept(close); Tokens.Accept(","))
        {
            options[Tokens.Name()] = Tokens.Accept("=")
                ? Tokens.Until((token, depth) => depth == 0 && (token.Text is "," or ";" || token.Text == close))
                : [];
        }

        return options;
    }

    /// <summary>The names up to the semicolon, with or without commas.</summary>
    public List<string> Names()
    {
        List<string> names = [];
        for (; !Tokens.Accept(";"); Tokens.Accept(","))
            names.Add(Tokens.Name());
        return names;
    }

    /// <summary>Reads the semicolon that opens a block, then each entry up to its own semicolon, then 'end;'.</summary>
    public void Block(Action<SourcePosition> entry)
    {
        for (Tokens.Expect(";"); !Tokens.Accept("end"); Tokens.Expect(";"))
        {
            if (Tokens.IsAtEnd)
                throw Command.At.Error("the file ends inside this block. Add 'end;'.");
            if (Tokens.Peek.Text != ";")
                entry(Tokens.Peek.At);
        }

        Tokens.Expect(";");
    }

    /// <summary>The tokens before the next semicolon.</summary>
    public List<Token> Rest() => Tokens.Until((token, _) => token.Text == ";");

    /// <summary>Reads name = expression.</summary>
    public Assignment Assignment(AssignmentKind kind)
    {
        var (at, name) = (Tokens.Peek.At, Tokens.Name());
        Tokens.Expect("=");
        return new Assignment(at, kind, name, name, Expression());
    }

    private void ReadStatement()
    {
        Command = Tokens.Peek;
        if (Spec.IsParameter(Command.Text))
        {
            Spec.Assignments.Add(Assignment(AssignmentKind.Parameter));
            Tokens.Expect(";");
        }
        else if (Tokens.Ahead(1).Text != "=" && Commands.Contains(Command.Text))
        {
            Commands[Tokens.Next().Text].Last().Read(this);
        }
        else if (!Tokens.Accept(";"))
        {
            MatlabLines.Read(this);
        }
    }
}
