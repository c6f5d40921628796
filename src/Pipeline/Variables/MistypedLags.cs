using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Warnings about h-1, which is h less one, where h(-1) was probably meant.</summary>
internal static partial class MistypedLags
{
    /// <summary>In a regression's terms or instruments, where adding a whole number serves nothing, however it is spaced.</summary>
    public static IEnumerable<Phrase> InTerms(Setting? list) => Find(list, _ => true);

    /// <summary>In a formula, a list of them or a table of them. There "pi - 2" is usual, and so is "x/y-1".</summary>
    public static IEnumerable<Phrase> In(Setting? formulas, Func<string, bool> isVariable) =>
        Find(formulas, match =>
            !match.Value.Any(char.IsWhiteSpace)
            && match.Groups["sign"].Value == "-"
            && isVariable(match.Groups["name"].Value)
        );

    private static IEnumerable<Phrase> Find(Setting? setting, Func<Match, bool> isSuspect) =>
        from item in setting is null ? []
        : setting.IsTable ? setting.Entries.Values
        : (IEnumerable<Setting>)setting.Items()
        from match in Shifted().Matches(item.Text()).Where(isSuspect)
        let name = match.Groups["name"].Value
        let meant = $"{name}({match.Groups["sign"].Value}{match.Groups["count"].Value})"
        select Phrase.Of(
            $"{item.Key}: '{match.Value}' is arithmetic on the current value of {name}, not a lag or lead. If one was meant, write {meant}.",
            $"{item.Key}: '{match.Value}' é uma conta com o valor corrente de {name}, não uma defasagem ou um avanço. Se era essa a intenção, escreva {meant}."
        );

    [GeneratedRegex(@"(?<![\w.']|/\s*)(?<name>[^\W\d]\w*)\s*(?<sign>[-+])\s*(?<count>1[0-2]|[1-9])(?![\w.]|\s*[*/^])")]
    private static partial Regex Shifted();
}
