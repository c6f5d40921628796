using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Modeling;

/// <summary>A value that was loaded from a file.</summary>
internal sealed record Stored(MatValue? Value) : Expression
{
    public static Stored Unknown { get; } = new((MatValue?)null);
}

/// <summary>Arithmetic on numbers, which may be taken from matrices and structures. <paramref name="find"/> gives a variable, if there is one.</summary>
internal sealed class MatlabArithmetic(Tape tape, Func<string, MatValue?> find)
{
    public static MatMatrix Scalar(double value) => new(1, 1, [value]);

    public double Number(Expression expression) =>
        Value(expression) switch
        {
            MatMatrix { Values: [var only] } => only,
            var other => throw new ExpressionException($"a number is needed here, and this is {other.Description}."),
        };

    public MatValue Value(Expression expression) =>
        Structured(expression)
        ?? Scalar(tape[tape.Lower(expression, name => Node(new Symbol(name)), NodeOfCall)].Constant!.Value);

    private static ExpressionException TooHard() =>
        new("this MATLAB is more than plain arithmetic, and is not run. Write the number.");

    private int Node(Expression expression) => tape.Constant(Number(expression));

    /// <summary>Null for a function that the tape knows.</summary>
    private int? NodeOfCall(Call call) =>
        IsStructured(call) ? Node(call)
        : Operation.IsBuiltIn(call.Name!) ? null
        : throw TooHard();

    private bool IsStructured(Call call) =>
        call.Name is null or "." or "'" or "[" or "sum" or "mean" || find(call.Name) is not null;

    private MatMatrix Matrix(Expression expression) => Value(expression) as MatMatrix ?? throw TooHard();

    private MatValue? Structured(Expression expression) =>
        expression switch
        {
            Stored stored => stored.Value ?? throw TooHard(),
            TextLiteral text => new MatText([text.Value]),
            Symbol { Name: var name } => find(name)
                ?? Scalar(
                    name switch
                    {
                        "pi" => Math.PI,
                        "eps" => Math.ScaleB(1, -52),
                        "Inf" or "inf" => double.PositiveInfinity,
                        "true" or "false" => name == "true" ? 1 : 0,
                        _ => throw new ExpressionException(
                            $"'{name}' has no value here. Assign it a number first, as in {name} = 0.5;"
                        ),
                    }
                ),
            Call call when !IsStructured(call) => null,
            Call { Name: ".", Arguments: [var owner, TextLiteral field] } => (
                Value(owner) as MatStruct
            )?.Fields.GetValueOrDefault(field.Value)
                ?? throw new ExpressionException($"there is no field '{field.Value}'."),
            Call { Name: "'", Arguments: [var operand] } => Matrix(operand).Transposed(),
            Call { Name: "[" } literal => MatMatrix.FromRows([
                .. literal.Arguments.Cast<Call>().Select(row => row.Arguments.Select(Number).ToArray()),
            ]) ?? throw TooHard(),
            Call { Name: "sum" or "mean" } call when find(call.Name) is null => call.Arguments is [var only]
            && Matrix(only) is ({ Rows: 1 } or { Columns: 1 }) and var vector
                ? Scalar(vector.Values.Sum() / (call.Name == "sum" ? 1 : vector.Values.Length))
                : throw TooHard(),
            Call call => Entry(Matrix(call.Target), [.. call.Arguments.Select(Number)]),
            _ => null,
        };

    private static MatMatrix Entry(MatMatrix matrix, double[] place)
    {
        int Within(double index, int count) =>
            index >= 1 && index <= count && index % 1 == 0
                ? (int)index - 1
                : throw new ExpressionException($"an index lies outside {matrix.Description}.");

        return place switch
        {
            [var index] => Scalar(matrix.Values[Within(index, matrix.Values.Length)]),
            [var row, var column] => Scalar(matrix[Within(row, matrix.Rows), Within(column, matrix.Columns)]),
            _ => throw TooHard(),
        };
    }
}
