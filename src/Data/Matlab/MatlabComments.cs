using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Matlab;

/// <summary>MATLAB's and Octave's comments: from % or # to the line's end, and blocks in %{ %} or #{ #}, which nest.</summary>
internal static partial class MatlabComments
{
    /// <summary>Every line of a script, without its comments.</summary>
    public static IEnumerable<string> CodeLines(string script)
    {
        var depth = 0;
        foreach (var line in script.ReplaceLineEndings("\n").Split('\n'))
        {
            depth = line.Trim() switch
            {
                "%{" or "#{" => depth + 1,
                "%}" or "#}" => Math.Max(0, depth - 1),
                _ => depth,
            };
            yield return depth > 0 ? "" : TextOrComment().Replace(line, "${text}");
        }
    }

    public static bool HasNestedOrOctaveBlock(string script) => NestedOrOctaveBlock().IsMatch(script);

    // A quote after a name or a bracket is a transpose.
    [GeneratedRegex(@"(?<text>(?<![\w)\]}.'])'(?:[^']|'')*'|""[^""]*"")|[%#].*")]
    private static partial Regex TextOrComment();

    [GeneratedRegex(@"#[{}]|%\{(?:(?!%\})[\s\S])*?%\{")]
    private static partial Regex NestedOrOctaveBlock();
}
