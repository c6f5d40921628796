using System.Globalization;
using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Matlab;

/// <summary>
/// Reads a MATLAB script that only states data: `x = [1; 2; NaN];`, a matrix, a column of an earlier matrix as
/// `x = data(:, 2);`, or text. It is not run, so anything else is refused.
/// </summary>
internal static partial class ScriptVectors
{
    public static MatFile Read(string file, string text)
    {
        text = string.Join('\n', MatlabComments.CodeLines(text));
        var variables = new OrderedDictionary<string, MatValue>();
        InputException Error(int position, string message) =>
            new($"{file}:{text.AsSpan(0, position).Count('\n') + 1}: {message}");

        for (var position = Gap().Match(text).Length; position < text.Length; )
        {
            if (Assignment().Match(text, position) is not { Success: true, Groups: var parts } statement)
            {
                throw Error(
                    position,
                    "a data script is not run, so it may only hold lines such as 'y = [0.1; 0.2];' or 'y = data(:, 2);'. Save the series as CSV or in a MAT file."
                );
            }

            variables[parts["name"].Value] =
                parts["numbers"].Success ? Matrix(parts["numbers"], parts["turned"].Success, Error)
                : parts["text"].Success ? new MatText([parts["text"].Value])
                : !parts["source"].Success ? new MatUnread("a cell array")
                : variables.GetValueOrDefault(parts["source"].Value) is MatMatrix source
                && int.Parse(parts["column"].Value, CultureInfo.InvariantCulture) is var column
                && column <= source.Columns
                    ? new MatMatrix(source.Rows, 1, source.Values[((column - 1) * source.Rows)..(column * source.Rows)])
                : throw Error(
                    position,
                    $"there is no earlier matrix '{parts["source"]}' with a column {parts["column"]}."
                );
            position += statement.Length;
            position += Gap().Match(text, position).Length;
        }

        return new MatFile(file, variables);
    }

    private static MatMatrix Matrix(Group numbers, bool isTurned, Func<int, string, InputException> error)
    {
        List<List<double>> rows =
        [
            [],
        ];
        foreach (Match item in Item().Matches(numbers.Value))
        {
            if (item.Value is ";" or "\n")
            {
                if (rows[^1].Count > 0)
                    rows.Add([]);
            }
            else if (!item.Value.StartsWith("...", StringComparison.Ordinal))
            {
                var value = PlainNumber.Parse(item.ValueSpan)
                    ?? throw error(
                        numbers.Index + item.Index,
                        $"'{item.Value[..Math.Min(item.Length, 40)]}' is not a plain number."
                    );
                rows[^1].Add(value);
            }
        }

        var matrix = MatMatrix.FromRows(rows.FindAll(row => row.Count > 0))
            ?? throw error(numbers.Index, "the rows of this matrix differ in length.");
        return isTurned ? matrix.Transposed() : matrix;
    }

    [GeneratedRegex(@"\G[\s;,]*")]
    private static partial Regex Gap();

    [GeneratedRegex(
        @"\G(?<name>[A-Za-z]\w*)[ \t]*=[ \t]*(?:\.\.\.\s*)?(?:\[(?<numbers>[^\[\]]*)\](?<turned>\.?')?|(?<numbers>[-+.0-9eE]+)|'(?<text>[^'\n]*)'|\{[^{}]*\}"
            + @"|(?<source>[A-Za-z]\w*)\( *: *, *(?<column>[1-9][0-9]{0,5}) *\))[ \t]*(?=[;,\n]|\z)"
    )]
    private static partial Regex Assignment();

    [GeneratedRegex(@"\.\.\..*\n?|[;\n]|[^\s,;]+")]
    private static partial Regex Item();
}
