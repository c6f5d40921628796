namespace EstimationPipeline.Modeling;

/// <summary>
/// The MATLAB code in a model file. Assignments, load and set_param_value are carried out, code that uses only
/// names known to be harmless is skipped, and all else is refused.
/// </summary>
internal sealed class MatlabLines(ModParser parser)
{
    /// <summary>They change no parameter or option, whatever words follow them.</summary>
    private static readonly HashSet<string> Commands = Words(
        "clc clf clear clearvars close figure format tic toc hold grid axis box legend drawnow pause diary more beep warning global addpath save dynare_version"
    );

    private static readonly HashSet<string> Functions = Words(
        "disp display fprintf sprintf num2str int2str strcat strcmp strmatch deblank char plot subplot title xlabel ylabel zeros ones eye diag inv det eig chol kron roots "
            + "size length numel sum prod cumsum cumprod diff mean median std real imag mod rem isnan isempty isreal any all find sort reshape repmat linspace deal "
            + "gamma gammaln logninv pi eps Inf inf NaN nan true false end"
    );

    /// <summary>Dynare's own state, which may be read but not set.</summary>
    private static readonly HashSet<string> Globals = Words(
        "M_ oo_ options_ Sigma_e estim_params_ bayestopt_ dataset_ dataset_info estimation_info ys0_ ex0_"
    );

    private static readonly HashSet<string> HarmlessOptions = Words(
        "nograph noprint nodisplay nomoments nocorr nofunctions nodecomposition TeX graph_format verbosity console_mode debug order ar periods drop replic simul_replic pruning "
            + "plot_priors irf_plot_threshold MaxNumberOfBytes Schur_vec_tol solve_algo solve_tolf solve_tolx maxit_ slowc dynatol simul"
    );

    private static readonly HashSet<string> Keywords = Words(
        "if for while switch try function eval evalin assignin run cd load set_param_value"
    );

    private readonly HashSet<string> variables = [];

    public static InputException Refusal(SourcePosition at, string name) =>
        at.Error(
            $"'{name}' could change the solution, and is not supported. Remove it, and state the model, its parameters and its rule directly."
        );

    /// <summary>Reads one statement, which needs no semicolon.</summary>
    public void Read()
    {
        var (spec, tokens, first) = (parser.Spec, parser.Tokens, parser.Tokens.Peek);
        var code = tokens.Until(
            (token, depth) =>
                depth <= 0 && !ReferenceEquals(token, first) && (token.StartsLine || token.Text is ";" or ",")
        );
        first.At.Explaining(() => Judge(code, first.At));
        var continuesLine = (tokens.Accept(";") || tokens.Accept(",")) && !tokens.Peek.StartsLine;
        if (continuesLine && spec.IsParameter(tokens.Peek.Text) && tokens.Ahead(1).Text == "=")
        {
            throw new ExpressionException(
                $"'{tokens.Peek.Text}' is set after MATLAB code, and Dynare would not see that. Put it on a line of its own."
            );
        }
    }

    /// <summary>Any other name could be a script or a function that sets parameters.</summary>
    public void RequireKnown(IReadOnlyList<Token> code)
    {
        foreach (var (index, token) in code.Index())
        {
            if (token.Text == "=" || (token.Text is "+" or "-" && index == code.Count - 1))
                throw Refusal(token.At, Token.Join(code.Take(12)));
            if (token.Kind != TokenKind.Name || (index > 0 && code[index - 1].Text == ".") || IsKnown(token.Text))
                continue;
            var isCalled = ReferenceEquals(token, parser.Command) || code.ElementAtOrDefault(index + 1)?.Text == "(";
            throw Keywords.Contains(token.Text) ? Refusal(token.At, token.Text)
            : isCalled
                ? token.At.Error(
                    $"'{token.Text}' may be a script or a function that sets parameters, and is not run. Remove it, or put its assignments here."
                )
            : token.At.Error(
                $"'{token.Text}' has no value here, and if it is a function, it is not run. Assign it a number first, as in {token.Text} = 0.5;"
            );
        }
    }

    private static HashSet<string> Words(string list) => [.. list.Split(' ')];

    /// <summary>What cannot be parsed has no value, which matters only if something uses it.</summary>
    private static Expression Value(List<Token> code)
    {
        try
        {
            return new MatlabParser(new TokenReader(code)).ToEnd();
        }
        catch (ExpressionException)
        {
            return Stored.Unknown;
        }
    }

    private bool IsKnown(string name) =>
        variables.Contains(name)
        || Operation.IsBuiltIn(name)
        || Functions.Contains(name)
        || Commands.Contains(name)
        || Globals.Contains(name)
        || parser.Spec.Names.Contains(name);

    private bool Judge(List<Token> code, SourcePosition at)
    {
        var equals = code.FindIndex(token => token.Text == "=");
        switch (code)
        {
            case [{ Text: "load" }, { Text: not "=" }, ..]:
                foreach (var (name, loaded) in MatlabLoad.Variables(code[1..], parser))
                    Set(at, name, new Stored(loaded));
                return true;
            case [
                { Text: "set_param_value" },
                { Text: "(" },
                { Kind: TokenKind.Text } name,
                { Text: "," },
                .. var value,
                { Text: ")" },
            ]:
                RequireKnown(value);
                parser.Spec.Assignments.Add(
                    parser.Spec.IsParameter(name.Unquoted)
                        ? new(at, AssignmentKind.SetParameter, name.Unquoted, "", Value(value))
                        : throw at.Error(
                            $"{name.Text} is not a declared parameter. {Spelling.Suggest(name.Unquoted, parser.Spec.Parameters.Select(item => item.Name))}"
                        )
                );
                return true;
            case [{ Text: "options_" }, { Text: "." }, { Text: "qz_criterium" }, { Text: "=" }, .. var value]:
                SolveOptions.SetCriterion(parser, value);
                return true;
            case [{ Text: "options_" }, { Text: "." }, var field, ..] when equals > 0:
                if (!HarmlessOptions.Contains(field.Text))
                    throw Refusal(at, $"options_.{field.Text}");
                RequireKnown(code[(equals + 1)..]);
                break;
            case [{ Text: "if" or "for" or "while" }, ..]:
                throw Refusal(at, code[0].Text);
            case [{ Kind: TokenKind.Sign, Text: not ("[" or "(" or "-" or "+") }, ..]
            and not [{ Text: "*" }, { Text: "/" }]:
                throw at.Error(
                    $"a statement cannot start with '{code[0].Text}'. If it continues the line above, end that line with three dots."
                );
            case [_, ..] when equals > 0:
                Assign(code[..equals], code[(equals + 1)..], at);
                return true;
            case [var word] when Commands.Contains(word.Text):
            case [var other, { IsSpaced: true, Text: not "(" }, ..] when Commands.Contains(other.Text):
                break;
            default:
                RequireKnown(code);
                break;
        }

        parser.Spec.Note(at, $"'{code[0].Text}'");
        return true;
    }

    /// <summary>Only a plain name gets a value. In x(2) = 1, x += 1 or [x, y] = deal(1, 2), the variables lose theirs.</summary>
    private void Assign(List<Token> left, List<Token> right, SourcePosition at)
    {
        var targets = left.Take(left[0].Text == "[" ? left.Count : 1)
            .Where(token => token.Kind == TokenKind.Name)
            .ToArray();
        if (targets.FirstOrDefault(target => Globals.Contains(target.Text)) is { } global)
            throw Refusal(at, global.Text);
        var isLoad = right is [{ Text: "load" }, { Text: "(" }, ..];
        RequireKnown(isLoad ? [] : right);
        var value =
            left.Count > 1 ? Stored.Unknown
            : isLoad ? new Stored(MatlabLoad.Whole(right[1..], parser))
            : Value(right);
        foreach (var target in targets)
            Set(at, target.Text, value);
        RequireKnown(left is [.., { Text: "+" or "-" }] ? left[..^1] : left);
        if (targets.Any(target => parser.Spec.IsParameter(target.Text)))
        {
            throw at.Error(
                "a parameter is set in MATLAB code, and Dynare would not see that. Set it on a line of its own."
            );
        }

        parser.Spec.Notes.Add(
            $"{at}: '{Token.Join(left)}' is not a declared parameter, so only later assignments can use it."
        );
    }

    private void Set(SourcePosition at, string name, Expression value)
    {
        variables.Add(Globals.Contains(name) ? throw Refusal(at, name) : name);
        parser.Spec.Assignments.Add(new Assignment(at, AssignmentKind.MatlabVariable, name, "", value));
    }
}
