using MathNet.Numerics;

namespace EstimationPipeline.Modeling;

/// <summary>An operator or function f of x, or of x and y, with its derivative in each as a formula.</summary>
internal sealed record Operation(string Name, Func<double, double, double> Apply, params string[] Slopes)
{
    /// <summary>At a tie, min and max follow their second argument, as Dynare's do.</summary>
    public static IReadOnlyDictionary<string, Operation> All { get; } =
        new Operation[]
        {
            new("+", (x, y) => x + y, "1", "1"),
            new("-", (x, y) => x - y, "1", "-1"),
            new("*", (x, y) => x * y, "y", "x"),
            new("/", (x, y) => x / y, "1/y", "-f/y"),
            new("^", Math.Pow, "y*x^(y - 1)", "f*log(x)"),
            new("min", Math.Min, "x < y", "x >= y"),
            new("max", Math.Max, "x > y", "x <= y"),
            Comparison("<", (x, y) => x < y),
            Comparison(">", (x, y) => x > y),
            Comparison("<=", (x, y) => x <= y),
            Comparison(">=", (x, y) => x >= y),
            Comparison("==", (x, y) => x == y),
            Comparison("!=", (x, y) => x != y),
            Function("log", Math.Log, "1/x"),
            Function("ln", Math.Log, "1/x"),
            Function("log10", Math.Log10, "1/(x*log(10))"),
            Function("exp", Math.Exp, "f"),
            Function("sqrt", Math.Sqrt, "0.5/f"),
            Function("cbrt", Math.Cbrt, "1/(3*f^2)"),
            Function("abs", Math.Abs, "sign(x)"),
            Function("sign", x => Math.Abs(x) > 0 ? Math.Sign(x) : x, "0"),
            Function("floor", Math.Floor, "0"),
            Function("ceil", Math.Ceiling, "0"),
            Function("round", x => Math.Round(x, MidpointRounding.AwayFromZero), "0"),
            Function("sin", Math.Sin, "cos(x)"),
            Function("cos", Math.Cos, "-sin(x)"),
            Function("tan", Math.Tan, "1 + f^2"),
            Function("asin", Math.Asin, "1/sqrt(1 - x^2)"),
            Function("acos", Math.Acos, "-1/sqrt(1 - x^2)"),
            Function("atan", Math.Atan, "1/(1 + x^2)"),
            Function("sinh", Math.Sinh, "cosh(x)"),
            Function("cosh", Math.Cosh, "sinh(x)"),
            Function("tanh", Math.Tanh, "1 - f^2"),
            Function("asinh", Math.Asinh, "1/sqrt(x^2 + 1)"),
            Function("acosh", Math.Acosh, "1/sqrt(x^2 - 1)"),
            Function("atanh", Math.Atanh, "1/(1 - x^2)"),
            Function("erf", x => SpecialFunctions.Erf(x), "sqrt(8)*normpdf(sqrt(2)*x)"),
            Function("erfc", x => SpecialFunctions.Erfc(x), "-sqrt(8)*normpdf(sqrt(2)*x)"),
            Function("normcdf", x => SpecialFunctions.Erfc(-x / Math.Sqrt(2)) / 2, "normpdf(x)"),
            Function("normpdf", x => Math.Exp(-x * x / 2) / Math.Sqrt(2 * Math.PI), "-x*f"),
            Function(
                "norminv",
                x => x is >= 0 and <= 1 ? -Math.Sqrt(2) * SpecialFunctions.ErfcInv(2 * x) : double.NaN,
                "1/normpdf(f)"
            ),
        }.ToDictionary(operation => operation.Name);

    /// <summary>The normal and lognormal functions with a mean y and a standard deviation z.</summary>
    public static IReadOnlyDictionary<string, string> OfThree { get; } =
        new Dictionary<string, string>
        {
            ["normcdf"] = "normcdf((x - y)/z)",
            ["normpdf"] = "normpdf((x - y)/z)/z",
            ["logncdf"] = "normcdf((log(x) - y)/z)",
            ["lognpdf"] = "normpdf((log(x) - y)/z)/(x*z)",
            ["norminv"] = "y + z*norminv(x)",
        };

    public static bool IsBuiltIn(string name) => All.ContainsKey(name) || OfThree.ContainsKey(name);

    /// <summary>Null unless there is one of this name that takes so many operands.</summary>
    public static Operation? Find(string name, int operands) =>
        All.TryGetValue(name, out var known) && known.Slopes.Length == operands ? known : null;

    private static Operation Function(string name, Func<double, double> apply, string slope) =>
        new(name, (x, _) => apply(x), slope);

    /// <summary>A value that is missing stays so.</summary>
    private static Operation Comparison(string name, Func<double, double, bool> holds) =>
        new(name, (x, y) => double.IsNaN(x) || double.IsNaN(y) ? double.NaN : (holds(x, y) ? 1 : 0), "0", "0");
}
