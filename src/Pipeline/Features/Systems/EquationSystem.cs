using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Features;

internal sealed record FirstStage(string Equation, string Regressor, Diagnostics.Test Test);

internal sealed record SystemFit(Systems.Estimate Estimate, Period[] Periods, FirstStage[] FirstStages);

/// <summary>One entry of [systems]: equations written out with named parameters, which they may share.</summary>
internal sealed class EquationSystem
{
    private readonly Definitions definitions;
    private readonly (Setting Setting, Expression Error)[] equations;
    private readonly NamedForm[] instruments;
    private readonly double[] start;

    public EquationSystem(string name, Setting setting, Definitions definitions)
    {
        (Name, Setting, this.definitions) = (
            name,
            setting.Only("title", "note", "method", "equations", "parameters", "fixed", "instruments"),
            definitions
        );
        _ = (Title, setting["note"]?.Phrase());
        Method = setting["method"]?.Choice("ols", "sur", "2sls", "3sls") ?? "3sls";
        if (Method is "ols" or "sur" && setting["instruments"] is { } idle)
            throw idle.Error($"the method '{Method}' uses no instruments. Remove them, or use 2sls or 3sls.");
        instruments = Method is "ols" or "sur"
            ? []
            : NamedForm.ReadAll(setting.Required("instruments").SomeItems(), definitions);

        var free = setting.Required("parameters");
        var given = (
            free.IsTable
                ? free.Entries.Select(entry => (entry.Key, Setting: entry.Value, Value: entry.Value.Number()))
                : free.Items().Select(item => (Key: item.Text(), Setting: item, Value: 0.5))
        ).ToArray();
        (Parameters, start) = ([.. given.Select(item => item.Key)], [.. given.Select(item => item.Value)]);
        Fixed = (setting["fixed"]?.Entries ?? []).ToDictionary(entry => entry.Key, entry => entry.Value.Number());
        if (
            Parameters
                .Concat(Fixed.Keys)
                .Concat(definitions.Names)
                .CountBy(key => key)
                .FirstOrDefault(pair => pair.Value > 1)
                .Key is
            { } twice
        )
        {
            throw setting.Error($"'{twice}' names more than one parameter or variable. Rename one.");
        }

        var written = setting.Required("equations").Entries;
        if (written.Count == 0 || Parameters.Length == 0)
            throw setting.Error("a system needs at least one equation and one parameter.");
        EquationNames = [.. written.Keys];
        equations =
        [
            .. written.Values.Select(entry =>
                entry.Text().Split('=') is [var left, var right]
                    ? entry.Explaining(() =>
                        (
                            entry,
                            (Expression)new Chain(ExpressionParser.Parse(left), [('-', ExpressionParser.Parse(right))])
                        )
                    )
                    : throw entry.Error("expected one equals sign, as in \"y = a + b*x\".")
            ),
        ];
        foreach (var equation in equations)
            equation.Setting.Explaining(() => Form(equation.Error, start));
    }

    public string Name { get; }

    public Setting Setting { get; }

    public Phrase Title => Setting["title"]?.Phrase() ?? Name;

    public string Method { get; }

    public string[] Parameters { get; }

    public string[] EquationNames { get; }

    public Dictionary<string, double> Fixed { get; }

    public static EquationSystem[] ReadAll(Study study)
    {
        var definitions = new Definitions(study);
        return [.. study.Entries("systems").Select(entry => new EquationSystem(entry.Key, entry.Value, definitions))];
    }

    /// <summary>A lead is replaced by its realised value.</summary>
    public SystemFit Fit(VariableTable table)
    {
        var terms = equations
            .Select(equation => Form(equation.Error, start).Terms.Select(term => term.Lagged).ToArray())
            .ToArray();
        var data = terms
            .Select(own =>
                own.Select(term => table.Evaluate(LinearForm.Of(term.Variable).Lag(term.Lag)))
                    .Append(table.Evaluate(LinearForm.Of(1)))
                    .ToArray()
            )
            .ToArray();
        var tools = instruments.Select(instrument => table.Evaluate(instrument.Form)).ToArray();
        var rows = table.CompleteRows([.. data.SelectMany(columns => columns), .. tools]);
        double[][] Complete(double[][] columns) =>
            [.. columns.Select(column => rows.Select(row => column[row]).ToArray())];

        var problem = new Systems.Problem(
            [.. data.Select(Complete)],
            point => Weights(point, terms),
            start,
            Complete(tools),
            Method is "sur" or "3sls"
        );
        var estimate = Accept(Systems.estimate(problem), rows.Length);
        var stages = instruments.Length == 0 ? [] : FirstStages(problem, estimate.Parameters, terms);
        return new SystemFit(estimate, [.. rows.Select(row => table.Sample.First + row)], [.. stages]);
    }

    /// <summary>"i - i(-1)": a sum of terms, scaled so that the first has weight 1. Null if it is too long to read.</summary>
    private static string? Describe(Lagged[] terms, double[] weights)
    {
        var parts = terms.Zip(weights).Where(part => Math.Abs(part.Second) > 1e-9 * weights.Max(Math.Abs)).ToArray();
        return parts.Length > 2
            ? null
            : string.Concat(
                parts.Select(
                    (part, index) =>
                    {
                        var size = FormattableString.Invariant($"{Math.Abs(part.Second / parts[0].Second):G3}*");
                        return $"{(index == 0 ? "" : part.Second * parts[0].Second > 0 ? " + " : " - ")}{(size == "1*" ? "" : size)}{part.First}";
                    }
                )
            );
    }

    /// <summary>A regressor is what a parameter multiplies: the derivative of the equation's error in that parameter.</summary>
    private IEnumerable<FirstStage> FirstStages(Systems.Problem problem, double[] estimate, Lagged[][] terms)
    {
        double[][] Moved(int parameter, double step) =>
            Weights(
                [
                    .. estimate.Select(
                        (value, other) => other == parameter ? value + step * (Math.Abs(value) + 0.01) : value
                    ),
                ],
                terms
            );

        foreach (var (index, columns) in problem.Columns.Index())
        {
            var slopes = Enumerable
                .Range(0, estimate.Length)
                .Select(parameter =>
                    (
                        Name: Parameters[parameter],
                        Weights: Moved(parameter, 1e-3)[index]
                            .Zip(Moved(parameter, -1e-3)[index], (up, down) => up - down)
                            .ToArray()
                    )
                )
                .Where(slope => slope.Weights.All(double.IsFinite) && slope.Weights.Any(weight => weight != 0))
                .Select(slope => slope with { Name = Describe(terms[index], slope.Weights) ?? $"∂/∂{slope.Name}" })
                .DistinctBy(slope => slope.Name)
                .ToArray();
            double[][] regressors =
            [
                .. slopes.Select(slope =>
                    columns[0]
                        .Select((_, row) => columns.Zip(slope.Weights, (column, weight) => weight * column[row]).Sum())
                        .ToArray()
                ),
            ];
            foreach (var (slope, test) in slopes.Zip(Systems.firstStages(problem.Instruments, regressors)))
            {
                if (test is not null && slope.Name.Length > 0)
                    yield return new FirstStage(EquationNames[index], slope.Name, test.Value);
            }
        }
    }

    private static Phrase Named(int[] indices, IEnumerable<string> names) =>
        Phrase.List(indices.Select(index => (Phrase)names.ElementAt(index)));

    private Systems.Estimate Accept(Systems.Outcome outcome, int rows) =>
        outcome switch
        {
            Systems.Outcome.Estimated done => done.estimate,
            Systems.Outcome.CollinearInstruments collinear => throw Setting.Error(
                $"the instruments {Named(collinear.instruments, instruments.Select(item => item.Name))} are collinear. Drop one of them."
            ),
            Systems.Outcome.DependentEquations { equations: [var only] } => throw Setting.Error(
                $"the equation {EquationNames[only]} fits exactly, so it is an identity. Remove it from the system."
            ),
            Systems.Outcome.DependentEquations dependent => throw Setting.Error(
                $"the equations {Named(dependent.equations, EquationNames)} have linearly dependent errors: one duplicates the others. Drop it."
            ),
            Systems.Outcome.Unidentified weak => throw Setting.Error(
                $"the parameters {Named(weak.parameters, Parameters)} are not identified: their terms are collinear or absent, or the instruments are too few. Fix one, add instruments, or change the starting values."
            ),
            { IsTooFewObservations: true } => throw Setting.Error(
                $"too few rows: {rows} are complete, for {Parameters.Length} parameters and {instruments.Length} instruments. Lengthen the sample."
            ),
            _ => throw new AnalysisException(
                $"The system '{Name}' did not converge. Try other starting values under its parameters, or fix a weakly identified one."
            ),
        };

    private LinearForm Form(Expression expression, double[] point) => LinearForm.From(expression, name => Array.IndexOf(
                Parameters,
                name
            )
                is >= 0
                    and var index
                ? LinearForm.Of(point[index])
            : Fixed.TryGetValue(name, out var value) ? LinearForm.Of(value)
            : definitions.Form(name));

    /// <summary>NaN where the equations are undefined, which turns the search back.</summary>
    private double[][] Weights(double[] point, Lagged[][] terms) =>
        [
            .. equations.Select(
                (equation, index) =>
                {
                    try
                    {
                        var form = Form(equation.Error, point);
                        return [.. form.Terms.Select(term => term.Weight), form.Constant];
                    }
                    catch (ExpressionException)
                    {
                        return Enumerable.Repeat(double.NaN, terms[index].Length + 1).ToArray();
                    }
                }
            ),
        ];
}
