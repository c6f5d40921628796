using System.Text;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Modeling;

/// <summary>MATLAB's load, of a MAT file or a table of numbers, in the forms `load file a b` and `load('file', 'a')`.</summary>
internal static partial class MatlabLoad
{
    /// <summary>A table is named after its file.</summary>
    public static IEnumerable<KeyValuePair<string, MatValue>> Variables(List<Token> arguments, ModParser parser) =>
        Whole(arguments, parser) switch
        {
            MatStruct file => file.Fields,
            var table => [new(Path.GetFileNameWithoutExtension(Words(arguments)[0]), table)],
        };

    public static MatValue Whole(List<Token> arguments, ModParser parser)
    {
        var words = Words(arguments);
        var path = parser.Spec.Beside(words[0]);
        var content = (Path.HasExtension(path) ? null : parser.Settings.Open($"{path}.mat"))
            ?? parser.Settings.Open(path)
            ?? throw new ExpressionException(
                $"the file '{words[0]}' is not beside the model. Check the name, or run the script that writes it."
            );
        var isMat = MatFile.Holds(content) || path.EndsWith(".mat", StringComparison.OrdinalIgnoreCase);
        if (!isMat && Table(content) is { } table)
            return table;

        try
        {
            var all = MatFile.Read(words[0], content).Variables;
            return words.Skip(1).FirstOrDefault(name => !all.ContainsKey(name)) is { } absent
                ? throw new ExpressionException(
                    $"{words[0]} has no variable '{absent}'. {Spelling.Suggest(absent, all.Keys)}"
                )
                : new MatStruct(new(all.Where(pair => words.Length == 1 || words.Skip(1).Contains(pair.Key))));
        }
        catch (InputException fault)
        {
            throw new ExpressionException(fault.Message);
        }
    }

    private static string[] Words(List<Token> arguments)
    {
        static string Quoted(Token token) => token.Kind == TokenKind.Text ? token.Unquoted : "-";
        string[] words = arguments switch
        {
            [{ Text: "(" }, .. var inner, { Text: ")" }] => [.. inner.Where(token => token.Text != ",").Select(Quoted)],
            [{ Kind: TokenKind.Text } quoted] => [quoted.Unquoted],
            _ => Token.Join(arguments).Split(' '),
        };
        return words.Length > 0 && words.All(word => word is [not '-', ..])
            ? words
            : throw new ExpressionException("load needs a file's name in plain text, and takes no options.");
    }

    private static MatMatrix? Table(byte[] content)
    {
        var rows = Comment()
            .Replace(Encoding.UTF8.GetString(content), "")
            .Split('\n', '\r')
            .Select(line => line.Split([' ', '\t', ','], StringSplitOptions.RemoveEmptyEntries))
            .Where(fields => fields.Length > 0)
            .Select(fields => Array.ConvertAll(fields, field => PlainNumber.Parse(field)))
            .ToArray();
        return rows.Length > 0 && rows.All(row => !row.Contains(null))
            ? MatMatrix.FromRows([.. rows.Select(row => Array.ConvertAll(row, value => value!.Value))])
            : null;
    }

    [GeneratedRegex("[%#].*")]
    private static partial Regex Comment();
}
