namespace EstimationPipeline.Modeling;

/// <summary>An operator or function f of x, or of x and y, with its derivative in each as a formula.</summary>
internal sealed record Operation(string Name, Func<double, double, double> Apply, params string[] Slopes)
{
    public static IReadOnlyDictionary<string, Operation> All { get; } =
        new Operation[]
        {
            new("+", (x, y) => x + y, "1", "1"),
            new("-", (x, y) => x - y, "1", "-1"),
            new("*", (x, y) => x * y, "y", "x"),
            new("/", (x, y) => x / y, "1/y", "-f/y"),
            new("^", Math.Pow, "y*x^(y - 1)", "f*log(x)"),
            new("log", (x, _) => Math.Log(x), "1/x"),
            new("ln", (x, _) => Math.Log(x), "1/x"),
            new("log10", (x, _) => Math.Log10(x), "1/(x*log(10))"),
            new("exp", (x, _) => Math.Exp(x), "f"),
            new("sqrt", (x, _) => Math.Sqrt(x), "0.5/f"),
            new("abs", (x, _) => Math.Abs(x), "x/f"),
            new("min", Math.Min, "(y - f)/(y - x)", "(f - x)/(y - x)"),
            new("max", Math.Max, "(y - f)/(y - x)", "(f - x)/(y - x)"),
        }.ToDictionary(operation => operation.Name);
}
