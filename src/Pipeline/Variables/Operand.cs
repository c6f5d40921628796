using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>The value of a formula: a signal, or a plain number when the signal is null.</summary>
internal readonly record struct Operand(Signal? Signal, double Number = 0)
{
    public static implicit operator Operand(Signal signal) => new(signal);

    public static Operand Of(double number) =>
        double.IsFinite(number)
            ? new(null, number)
            : throw new ExpressionException(
                "a constant is not a finite number. Look for a division by zero or the log of a non-positive value."
            );

    public Operand Map(string name, Func<double, double> function) =>
        Signal is null
            ? Of(function(Number))
            : Signal.Map(function, value =>
                name is "log" or "ln" or "log10"
                    ? Invariant($"the log of the non-positive value {value:G6}")
                    : Invariant($"{name}({value:G6})")
            );

    public Operand Combine(string name, Operand other, Func<double, double, double> function)
    {
        string Explain(double left, double right) =>
            name == "/" && right == 0 ? "a division by zero" : Invariant($"{left:G6} {name} {right:G6}");

        var number = Number;
        return (Signal, other.Signal) switch
        {
            (null, null) => Of(function(number, other.Number)),
            (null, { } right) => right.Map(value => function(number, value), value => Explain(number, value)),
            ({ } left, null) => left.Map(value => function(value, other.Number), value => Explain(value, other.Number)),
            ({ } left, { } right) => left.Zip(right, function, Explain),
        };
    }

    public Operand Combine(char operation, Operand other) =>
        Combine($"{operation}", other, (left, right) => Arithmetic.Apply(operation, left, right));
}
