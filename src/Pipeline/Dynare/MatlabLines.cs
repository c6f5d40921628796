using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Dynare;

/// <summary>Judges the MATLAB code in a model file, which is never run: it is either harmless, or refused.</summary>
internal static partial class MatlabLines
{
    /// <summary>Refuses code that could reach the parameters, the shocks or the options.</summary>
    public static void RequireHarmless(Statement code)
    {
        var bare = Quoted().Replace(code.Text, "''").Trim();
        if (Meddling().Match(bare) is { Success: true } found)
            throw Refusal(code, found.Groups["name"].Value);
        if (bare == code.Word && !HarmlessWord().IsMatch(bare))
        {
            throw code.Error(
                $"'{bare}' may be a script that sets parameters, and is not run. Remove it, or put its assignments here."
            );
        }
    }

    public static InputException Refusal(Statement code, string name) =>
        code.Error(
            $"'{name}' could change the solution, and is not supported. Remove it, and state the model, its parameters and its rule directly."
        );

    /// <summary>The variables that the code may set, as in x = 1, x(2) = 1, x += 1 or [x, y] = f.</summary>
    public static IEnumerable<string> Targets(Statement code) =>
        Target()
            .Matches(Quoted().Replace(code.Text, "''"))
            .SelectMany(match => match.Groups["name"].Captures)
            .Select(capture => capture.Value);

    [GeneratedRegex(@"(?<![\w)\]])'[^'\n]*'|""[^""\n]*""")]
    private static partial Regex Quoted();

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
