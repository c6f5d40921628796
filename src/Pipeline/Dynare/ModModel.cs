using EstimationPipeline.Numerics;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Dynare;

/// <summary>A model in numbers. After the declared variables comes one for each EXPECTATION, with the terms that it equals.</summary>
internal sealed record NumericModel(LinearModel Model, double[] Constants, Tuple<int, ModelTerm[]>[] Expectations);

/// <summary>A model file with its parameters evaluated. It may be used from several threads.</summary>
internal sealed class ModModel
{
    private const int MaxSize = 1500;

    private readonly Dictionary<string, double> values = [];
    private readonly Dictionary<string, double> shockMeans = [];
    private readonly Dictionary<string, (int Index, bool IsShock)> symbols = [];
    private readonly Dictionary<string, LinearForm> locals = [];
    private readonly List<LinearForm> expectations = [];
    private readonly (ModEquation Source, LinearForm Form)[] equations;

    /// <summary><paramref name="overrides"/> replace parameters, and the parameters computed from them follow.</summary>
    public ModModel(ModFile file, IReadOnlyDictionary<string, double> overrides)
    {
        File = file;
        foreach (var (index, variable) in file.Variables.Index())
            symbols[variable.Name] = (index, false);
        foreach (var (index, shock) in file.Shocks.Index())
            symbols[shock.Name] = (index, true);
        Covariance = Evaluate(overrides);
        ShockFactor = Dense.cholesky(Covariance)?.Value
            ?? throw new InputException(
                $"{file.File}: the shocks' covariance matrix is not positive semidefinite. Check the var and corr entries."
            );
        foreach (var local in file.Locals)
            locals[local.Name!] = local.Statement.Explaining(() => Reduce(local.Expression, expectations, null));
        equations =
        [
            .. file.Equations.Select(equation =>
                (equation, equation.Statement.Explaining(() => Reduce(equation.Expression, expectations, null)))
            ),
        ];
    }

    public ModFile File { get; }

    public double[,] Covariance { get; }

    /// <summary>The lower Cholesky factor, in the shocks' declared order, as Dynare uses.</summary>
    public double[,] ShockFactor { get; }

    /// <summary>The declared parameters that have a value.</summary>
    public IEnumerable<KeyValuePair<string, double>> Parameters =>
        File
            .Parameters.Where(parameter => values.ContainsKey(parameter.Name))
            .Select(parameter => KeyValuePair.Create(parameter.Name, values[parameter.Name]));

    public int IndexOf(string variable) => symbols[variable].Index;

    /// <summary>The whole model, once it has one equation a variable.</summary>
    public NumericModel Whole()
    {
        if (equations.Length != File.Variables.Count)
        {
            throw new InputException(
                $"{File.File}: there are {equations.Length} equations for {File.Variables.Count} variables. Give each variable one."
            );
        }

        var used = equations
            .Select(equation => equation.Form)
            .Concat(expectations)
            .SelectMany(form => form.Terms)
            .Select(term => term.Lagged)
            .ToArray();
        if (
            File
                .Variables.Select(variable => variable.Name)
                .Except(used.Select(term => term.Variable))
                .FirstOrDefault() is
            { } idle
        )
        {
            throw new InputException(
                $"{File.File}: the variable '{idle}' is in no equation. Use it, or remove it from var."
            );
        }

        if (
            used.GroupBy(term => term.Variable)
                .Sum(terms => Math.Max(0, terms.Max(term => term.Lag)) - Math.Min(0, terms.Min(term => term.Lag)))
                > MaxSize
            || File.Variables.Count > MaxSize
        )
        {
            throw new InputException(
                $"{File.File}: the model has more than the limit of {MaxSize} variables, or of leads and lags in all. Use a smaller one."
            );
        }

        return Assemble(equations.Select(equation => equation.Form), expectations, keepsZeros: true);
    }

    /// <summary>The model without the equation of that name. Terms with a zero weight are dropped, which speeds a sweep.</summary>
    public NumericModel Without(string name) =>
        Assemble(
            equations.Where(equation => equation.Source.Name != name).Select(equation => equation.Form),
            expectations,
            keepsZeros: false
        );

    /// <summary>A model from <see cref="Without"/>, closed by a rule that may use further coefficients.</summary>
    public NumericModel Close(NumericModel open, Expression rule, IReadOnlyDictionary<string, double> coefficients)
    {
        var all = new List<LinearForm>(expectations);
        var added = Assemble([Reduce(rule, all, coefficients)], all, keepsZeros: false, skipped: expectations.Count);
        return new NumericModel(
            new LinearModel(
                added.Model.Variables,
                added.Model.Shocks,
                [.. open.Model.Equations, .. added.Model.Equations]
            ),
            [.. open.Constants, .. added.Constants],
            [.. open.Expectations, .. added.Expectations]
        );
    }

    private static LinearForm? Extreme(Call call, Func<Expression, LinearForm> reduce) =>
        call is { Name: "min" or "max", Arguments: [var first, var second] }
        && (reduce(first), reduce(second)) is ({ IsConstant: true } left, { IsConstant: true } right)
            ? LinearForm.Of(
                call.Name == "min" ? Math.Min(left.Constant, right.Constant) : Math.Max(left.Constant, right.Constant)
            )
            : null;

    private NumericModel Assemble(
        IEnumerable<LinearForm> forms,
        List<LinearForm> expected,
        bool keepsZeros,
        int skipped = 0
    )
    {
        ModelTerm[] Terms(LinearForm form) =>
            [
                .. form
                    .Terms.Where(term => keepsZeros || term.Weight != 0)
                    .Select(term =>
                    {
                        var (index, isShock) = symbols.TryGetValue(term.Lagged.Variable, out var symbol)
                            ? symbol
                            : (File.Variables.Count + term.Lagged.Variable.Length - 1, false);
                        return new ModelTerm(index, isShock, -term.Lagged.Lag, term.Weight);
                    }),
            ];

        var definitions = expected
            .Select((form, index) => Tuple.Create(File.Variables.Count + index, Terms(form)))
            .Skip(skipped)
            .ToArray();
        var rows = forms
            .Select(Terms)
            .Concat(
                definitions.Select(definition =>
                    (ModelTerm[])[.. definition.Item2, new ModelTerm(definition.Item1, false, 0, -1)]
                )
            );
        return new NumericModel(
            new LinearModel(File.Variables.Count + expected.Count, File.Shocks.Count, [.. rows]),
            [.. forms.Concat(expected.Skip(skipped)).Select(form => form.Constant)],
            definitions
        );
    }

    private LinearForm Reduce(
        Expression expression,
        List<LinearForm> expected,
        IReadOnlyDictionary<string, double>? coefficients
    )
    {
        LinearForm Inner(Expression part) => Reduce(part, expected, coefficients);

        LinearForm Resolve(string name) =>
            coefficients is not null && coefficients.TryGetValue(name, out var coefficient) ? LinearForm.Of(coefficient)
            : shockMeans.TryGetValue(name, out var mean) ? LinearForm.Of(name) with { Constant = mean }
            : symbols.ContainsKey(name) ? LinearForm.Of(name).Lag(File.Predetermined.Contains(name) ? 1 : 0)
            : locals.TryGetValue(name, out var local) ? local
            : File.Parameters.Any(parameter => parameter.Name == name) ? Value(name)
            : throw new ExpressionException(
                $"'{name}' is not declared. {Spelling.Suggest(name, File.Names.Concat(coefficients?.Keys ?? []))}"
            );

        // E(t-k) x(t) is the k-th lag of a new variable that equals x(t+k). Its name is a run of #, which no symbol can be.
        LinearForm Expectation(int shift, Expression argument)
        {
            var form = Inner(argument);
            if (shift > 0)
                throw new ExpressionException("EXPECTATION must look from the past, as in EXPECTATION(-1)(x).");
            if (form.Terms.All(term => term.Lagged.Lag >= -shift) || shift == 0)
                return form;
            expected.Add(form.Lag(shift));
            return LinearForm.Of(new string('#', expected.Count)).Lag(-shift);
        }

        return LinearForm.From(expression, Resolve, call => call switch
            {
                {
                    Target: Call { Name: "EXPECTATION" or "expectation", Shift: { } shift },
                    Arguments: [var argument]
                } => Expectation(shift, argument),
                { Name: { } name, Arguments: [var argument] } when symbols.ContainsKey(name) => Inner(argument)
                    is { IsConstant: true, Constant: var lead }
                && lead % 1 == 0
                && Math.Abs(lead) < 1e6
                    ? Resolve(name).Lag(-(int)lead)
                    : throw new ExpressionException(
                        $"the lead or lag of '{name}' must be a whole number. To multiply, write *."
                    ),
                { Name: "steady_state" or "STEADY_STATE" } => throw new ExpressionException(
                    "steady_state() is not supported. Write the value, or a parameter."
                ),
                _ => Extreme(call, Inner),
            });
    }

    private LinearForm Value(string name) =>
        values.TryGetValue(name, out var value)
            ? LinearForm.Of(value)
            : throw new ExpressionException(
                $"'{name}' has no value here. Assign it a number first, as in {name} = 0.5;"
            );

    /// <summary>Runs the assignments in order, and returns the shocks' covariance.</summary>
    private double[,] Evaluate(IReadOnlyDictionary<string, double> overrides)
    {
        LinearForm Constant(Expression expression) =>
            LinearForm.From(
                expression,
                name =>
                    name == "pi" && !File.Names.Contains(name) && !values.ContainsKey(name)
                        ? LinearForm.Of(Math.PI)
                        : Value(name),
                call => Extreme(call, Constant)
            );

        foreach (var (name, value) in overrides)
            values[name] = value;
        var covariance = new double[File.Shocks.Count, File.Shocks.Count];
        foreach (
            var (statement, kind, name, other, expression) in File.Assignments.Where(assignment =>
                assignment.Kind != AssignmentKind.Parameter || !overrides.ContainsKey(assignment.Name)
            )
        )
        {
            if (kind == AssignmentKind.Parameter && File.Parameters.All(parameter => parameter.Name != name))
            {
                AssignLoosely(name, () => Constant(expression).Constant);
                continue;
            }

            var value = statement.Explaining(() => Constant(expression).Constant);
            if (kind == AssignmentKind.Parameter)
            {
                values[name] = value;
            }
            else if (kind == AssignmentKind.ShockMean)
            {
                shockMeans[name] = value;
            }
            else if (kind == AssignmentKind.Correlation)
            {
                var (row, column) = (IndexOf(name), IndexOf(other));
                covariance[row, column] = covariance[column, row] =
                    Math.Abs(value) <= 1
                        ? value * Math.Sqrt(covariance[row, row] * covariance[column, column])
                        : throw statement.Error("a correlation must lie between -1 and 1.");
            }
            else if (kind == AssignmentKind.Covariance && name == other && value < 0)
            {
                throw statement.Error("a variance cannot be negative.");
            }
            else
            {
                covariance[IndexOf(name), IndexOf(other)] = covariance[IndexOf(other), IndexOf(name)] =
                    kind == AssignmentKind.StandardError ? value * value : value;
            }
        }

        return covariance;
    }

    /// <summary>A MATLAB variable that is not plain arithmetic has no value, which matters only if something uses it.</summary>
    private void AssignLoosely(string name, Func<double> evaluate)
    {
        try
        {
            values[name] = evaluate();
        }
        catch (ExpressionException)
        {
            values.Remove(name);
        }
    }
}
