namespace EstimationPipeline.Modeling;

/// <summary>The commands that start with any of some words. It reads from after the word to after the last semicolon.</summary>
internal sealed record ModCommand(string Words, Action<ModParser> Read);

/// <summary>What the caller adds to a model file.</summary>
internal sealed record ModOptions
{
    /// <summary>Macro variables, each as NAME=VALUE.</summary>
    public IReadOnlyList<string> Defines { get; init; } = [];

    /// <summary>Whether to use the first order, whichever the file asks for.</summary>
    public bool IsFirstOrder { get; init; }

    /// <summary>The content of a file that the model names, or null. Its path starts as the model's own does.</summary>
    public Func<string, byte[]?> Open { get; init; } = _ => null;

    /// <summary>In place of the usual ones of their names.</summary>
    public IReadOnlyList<ModCommand> Commands { get; init; } = [];
}

/// <summary>Reads a .mod file into a <see cref="ModelSpec"/>. A line that starts with no command or parameter is MATLAB.</summary>
internal sealed class ModParser
{
    private const int MaxNames = 10_000;

    /// <summary>Each family of commands is listed here. A later entry for a word replaces an earlier one.</summary>
    private static readonly ModCommand[] Usual =
    [
        .. OtherCommands.All,
        .. ModelCommands.All,
        .. SteadyStateCommands.All,
        .. PolicyCommands.All,
    ];

    private readonly ILookup<string, ModCommand> commands;

    private ModParser(byte[] content, string file, ModOptions settings)
    {
        (Spec, Settings, Matlab) = (new ModelSpec(file), settings, new MatlabLines(this));
        commands = Usual
            .Concat(settings.Commands)
            .SelectMany(command => command.Words.Split(' '), (command, word) => (command, word))
            .ToLookup(entry => entry.word, entry => entry.command, StringComparer.OrdinalIgnoreCase);
        var lines = MacroExpander.Expand(content, Spec, settings);
        Tokens = new(Lexer.Model(lines, at => Spec.Note(at, "the rest, since this comment is never closed")));
        Command = Tokens.Peek;
    }

    public ModOptions Settings { get; }

    public MatlabLines Matlab { get; }

    /// <summary>The commands that were read so far.</summary>
    public HashSet<string> Seen { get; } = new(StringComparer.OrdinalIgnoreCase);

    public TokenReader Tokens { get; }

    public ModelSpec Spec { get; }

    /// <summary>The first token of the command that is being read.</summary>
    public Token Command { get; private set; }

    /// <summary>The command after which the model is solved. The rest of the file is not read.</summary>
    public Token? Last { get; set; }

    /// <summary>An earlier command that could have changed the parameters.</summary>
    public Token? Estimation { get; set; }

    public static ModelSpec Parse(byte[] content, string file, ModOptions? options = null)
    {
        var parser = new ModParser(content, file, options ?? new());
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
        SteadyStateCommands.CheckScript(parser);
        if (parser is { Settings.IsFirstOrder: true, Spec.HigherOrder: { } asked })
        {
            parser.Spec.Notes.Add($"{asked}: the order is 1, where Dynare would use a higher one.");
            parser.Spec.HigherOrder = null;
        }

        return parser.Spec.Equations.Count > 0
            ? parser.Spec
            : throw (parser.Tokens.Position > 0 ? parser.Tokens.Peek.At : new(file, 1)).Error(
                "the file ends, and there is no equation. Add a block 'model(linear); ... end;'."
            );
    }

    /// <summary>A fault in the command that is being read.</summary>
    public InputException Error(string message) => Command.At.Error(message);

    /// <summary>Returns the name, which must be in the list that this keyword declares.</summary>
    public string Declared(string name, List<Declared> list, string keyword) =>
        list.Exists(item => item.Name == name)
            ? name
            : throw Error(
                $"'{name}' is not declared with {keyword}. {Spelling.Suggest(name, list.Select(item => item.Name))}"
            );

    public Expression Expression() => new EquationParser(Tokens).Whole();

    /// <summary>An expression outside the model, up to the semicolon. It may use MATLAB's variables.</summary>
    public Expression Value()
    {
        var (start, value) = (Tokens.Position, new MatlabParser(Tokens).Whole());
        if (Tokens.Peek.Text != ";")
            throw Tokens.Expected("an operator or ';'");
        Matlab.RequireKnown(Tokens.Since(start));
        return value;
    }

    /// <summary>Refuses any option that is not among these words.</summary>
    public void RequireHarmless(IEnumerable<string> options, string harmless)
    {
        if (options.Except(harmless.Split(' '), StringComparer.OrdinalIgnoreCase).FirstOrDefault() is { } other)
            throw Command.At.Error($"the option {other} could change the results, and is not supported. Remove it.");
    }

    /// <summary>Keeps the time of each look-up small.</summary>
    public void RequireRoom()
    {
        var names = Spec.Variables.Count + Spec.Shocks.Count + Spec.Deterministic.Count + Spec.Parameters.Count;
        if (names + Spec.Locals.Count + Spec.Equations.Count >= MaxNames)
        {
            throw new ExpressionException(
                $"the model has more than the limit of {MaxNames} names and equations. Use a smaller one."
            );
        }
    }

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
        return new Assignment(at, kind, name, name, Value());
    }

    private void ReadStatement()
    {
        Command = Tokens.Peek;
        if (Spec.IsParameter(Command.Text))
        {
            Spec.Assignments.Add(Assignment(AssignmentKind.Parameter));
            Tokens.Expect(";");
        }
        else if (Tokens.Ahead(1).Text != "=" && commands.Contains(Command.Text))
        {
            commands[Tokens.Next().Text].Last().Read(this);
            Seen.Add(Command.Text);
        }
        else if (!Tokens.Accept(";"))
        {
            Matlab.Read();
        }
    }
}
