using System.Text.RegularExpressions;

namespace EstimationPipeline.Modeling;

/// <summary>Judges the MATLAB code in a model file, which is never run: it is either harmless, or refused.</summary>
internal static partial class MatlabLines
{
    /// <summary>Reads a line, which needs no semicolon.</summary>
    public static void Read(ModParser parser)
    {
        var (spec, tokens) = (parser.Spec, parser.Tokens);
        List<Token> code = [tokens.Next(), .. tokens.Until((token, _) => token.StartsLine || token.Text == ";")];
        var earlier = spec.Assignments.Count;
        Skip(spec, code);
        if (tokens.Accept(";") && !tokens.Peek.StartsLine && spec.IsParameter(tokens.Peek.Text))
            throw new ExpressionException(
                $"'{tokens.Peek.Text}' is set after MATLAB code, and Dynare would not see that. Put it on a line of its own."
            );
        spec.Notes.Add(
            code is [_, { Text: "=" }, ..]
                ? $"{code[0].At}: '{code[0].Text}' is not a declared parameter, so only later assignments can use it."
                : $"{code[0].At}: skipped '{code[0].Text}'."
        );
        try
        {
            if (code is [{ Kind: TokenKind.Name }, { Text: "=" }, .. var value])
                spec.Assignments[earlier] = spec.Assignments[earlier] with { Value = ExpressionParser.Parse(value) };
        }
        catch (ExpressionException)
        {
            // Only plain arithmetic gives the variable a value.
        }
    }

    /// <summary>The variables that harmless code sets lose their values, so that a later use is refused.</summary>
    public static void Skip(ModelSpec spec, List<Token> code)
    {
        var at = code[0].At;
        if (Meddling().Match(Bare(code)) is { Success: true } found)
            throw Refusal(at, found.Groups["name"].Value);
        if (code is [{ Kind: TokenKind.Name, Text: var word }] && !HarmlessWord().IsMatch(word))
            throw at.Error(
                $"'{word}' may be a script that sets parameters, and is not run. Remove it, or put its assignments here."
            );
        RequireNoParameter(spec, code, "in MATLAB code");
        spec.Assignments.AddRange(
            Targets(code).Select(name => new Assignment(at, AssignmentKind.Parameter, name, "", new TextLiteral("")))
        );
    }

    public static void RequireNoParameter(ModelSpec spec, List<Token> code, string place)
    {
        if (Targets(code).Any(spec.IsParameter))
            throw code[0]
                .At.Error($"a parameter is set {place}, which is not supported. Set it before the model block.");
    }

    public static InputException Refusal(SourcePosition at, string name) =>
        at.Error(
            $"'{name}' could change the solution, and is not supported. Remove it, and state the model, its parameters and its rule directly."
        );

    /// <summary>The variables that the code may set, as in x = 1, x(2) = 1, x += 1 or [x, y] = f.</summary>
    private static IEnumerable<string> Targets(List<Token> code) =>
        Target()
            .Matches(Bare(code))
            .SelectMany(match => match.Groups["name"].Captures)
            .Select(capture => capture.Value);

    private static string Bare(List<Token> code) =>
        string.Concat(
            code.Select(token =>
                (
                    token.StartsLine ? "\n"
                    : token.IsSpaced ? " "
                    : ""
                ) + (token.Kind == TokenKind.Text ? "''" : token.Text)
            )
        );

    [GeneratedRegex(
        @"(?:^|[,\n])\s*(?<name>if|for|while|switch|load|run|source|Sigma_e|M_|options_(?!\.(?:no\w+|TeX|graph_format|verbosity|console_mode|debug|order|ar|periods|drop)\b)(?:\.\w+)?)\b"
            + @"|\b(?<name>set_param_value|set_all_parameters|eval|evalin|assignin)\b"
    )]
    private static partial Regex Meddling();

    [GeneratedRegex(
        "^(clc|clf|clear|clearvars|close|figure|format|tic|toc|hold|pause|diary|dynare_version|extended_path)$|latex|decomposition"
    )]
    private static partial Regex HarmlessWord();

    [GeneratedRegex(
        @"(?:^|[,\n])\s*(?:\[(?:[\s,~]*(?<name>\w+)\b)+[\s,~]*\]|(?<name>\w+)(?:[.({][^=\n]*)?)\s*[-+*/^]?=(?!=)"
    )]
    private static partial Regex Target();
}
