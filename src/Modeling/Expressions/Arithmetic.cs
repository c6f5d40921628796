namespace EstimationPipeline.Modeling;

/// <summary>The operators and functions of plain numbers.</summary>
internal static class Arithmetic
{
    public static IReadOnlyDictionary<string, Func<double, double>> Functions { get; } =
        new Dictionary<string, Func<double, double>>
        {
            ["log"] = Math.Log,
            ["ln"] = Math.Log,
            ["log10"] = Math.Log10,
            ["exp"] = Math.Exp,
            ["sqrt"] = Math.Sqrt,
            ["abs"] = Math.Abs,
        };

    public static double Apply(char operation, double left, double right) =>
        operation switch
        {
            '+' => left + right,
            '-' => left - right,
            '*' => left * right,
            '/' => left / right,
            _ => Math.Pow(left, right),
        };
}
