using System.Runtime.CompilerServices;

namespace EstimationPipeline.Pipeline.Variables;

/// <summary>Computes the study's variables from its series, for one sample.</summary>
internal sealed class VariableEvaluator(
    Definitions definitions,
    IReadOnlyDictionary<string, Series> series,
    Sample sample
)
{
    private readonly Dictionary<string, Signal> computed = [];

    /// <summary>What each variable's outermost filter took in, and the trend that it found.</summary>
    public OrderedDictionary<string, (Signal Input, Signal Trend)> Trends { get; } = [];

    /// <summary>What looks mistaken in the formulas computed so far.</summary>
    public List<Phrase> Warnings { get; } = [];

    /// <summary>
    /// The sample that a setting names. An open one ends in the last period for which every variable has a value, and a
    /// ragged one in the last that any series completes, apart from coarser series such as announced targets.
    /// </summary>
    public static Sample Resolve(Setting setting, Definitions definitions, IReadOnlyDictionary<string, Series> series)
    {
        var (first, last) = Sample.Bounds(setting);
        if (last is not null)
            return new Sample(first, last.Value);

        var ends = series.Values.Select(item => item.LastOutcome).OfType<Period>();
        if (Sample.IsRagged(setting))
        {
            return new Sample(
                first,
                ends.Where(end => end.Frequency >= first.Frequency)
                    .Select(end => Period.Containing(end.LastDay.AddDays(1), first.Frequency) - 1)
                    .Append(first)
                    .Max()
            );
        }

        var widest = new Sample(
            first,
            Period.Containing(ends.Select(end => end.LastDay).Append(first.FirstDay).Max(), first.Frequency)
        );
        var evaluator = new VariableEvaluator(definitions, series, widest);
        var signals = definitions
            .Variables.Keys.Select(evaluator.Variable)
            .Where(signal => !definitions.IsCut || signal.Known.Length > 0)
            .ToArray();
        return new Sample(
            first,
            widest.Periods.LastOrDefault(
                period => signals.All(signal => signal[period].Gap is null or { IsFault: true }),
                first
            )
        );
    }

    /// <summary>These variables and identities, with what the identities use; by default, all.</summary>
    public VariableTable Table(IEnumerable<string>? names = null)
    {
        var wanted = (names ?? definitions.Names).ToHashSet();
        var identities = definitions.Identities.Keys.Where(wanted.Contains).ToArray();
        wanted.UnionWith(
            identities.SelectMany(name => definitions.Expand(name).Terms).Select(term => term.Lagged.Variable)
        );
        var table = new VariableTable(
            sample,
            new(
                definitions
                    .Variables.Keys.Where(wanted.Contains)
                    .Select(name =>
                        KeyValuePair.Create(
                            name,
                            sample.Periods.Select(period => Variable(name)[period].Value).ToArray()
                        )
                    )
            )
        );
        foreach (var name in identities)
            table.Columns[name] = table.Evaluate(definitions.Expand(name));
        return table;
    }

    /// <summary>As <see cref="Table"/>, but a value may be missing only at the sample's ends, and never by a fault.</summary>
    public VariableTable CheckedTable()
    {
        foreach (var (name, formula) in definitions.Variables)
        {
            var data = sample.Periods.Select(period => Variable(name)[period]).ToArray();
            if (Datum.WorstGap(data) is { IsFault: true } fault)
            {
                throw formula.Setting.Error(
                    $"'{name}' cannot be computed: {fault.Cause}. Mend the data or the formula, or change the sample."
                );
            }

            var (first, last) = (
                Array.FindIndex(data, datum => datum.Gap is null),
                Array.FindLastIndex(data, datum => datum.Gap is null)
            );
            if (first < 0 && definitions.IsCut)
                continue;
            if (first < 0)
            {
                throw formula.Setting.Error(
                    $"'{name}' has no value in the sample {sample}: {data[0].Gap!.Cause}. Change the sample or add data."
                );
            }

            if (Array.FindIndex(data, first, last - first, datum => datum.Gap is not null) is >= 0 and var hole)
            {
                throw formula.Setting.Error(
                    $"'{name}' has a gap inside the sample, in {sample.First + hole}: {data[hole].Gap!.Cause}. Supply the value, or change the sample."
                );
            }
        }

        return Table();
    }

    public Signal Variable(string name)
    {
        if (computed.TryGetValue(name, out var known))
            return known;
        if (
            definitions.IsCut
            && definitions.SeriesBehind(name).FirstOrDefault(own => !series.ContainsKey(own)) is { } absent
        )
        {
            return computed[name] = Signal.Over(sample, _ => new Gap($"the series '{absent}' has no value yet"));
        }

        var formula = definitions.Variables[name];
        var operand = formula.Setting.Explaining(() => Evaluate(formula.Expression, name));
        var signal = operand.Signal ?? Signal.Over(sample, _ => new Datum(operand.Number));
        return signal.Frequency == sample.Frequency
            ? computed[name] = signal
            : throw formula.Setting.Error(
                $"'{name}' is {signal.Frequency.Name()}, but the sample is {sample.Frequency.Name()}. Wrap it in "
                    + (
                        signal.Frequency > sample.Frequency
                            ? "last(...), mean(...) or sum(...)."
                            : "repeat(...) or interpolate(...)."
                    )
            );
    }

    private Series SeriesNamed(string name) =>
        series.GetValueOrDefault(name)
        ?? throw new ExpressionException(
            $"the series '{name}' has no data, but this formula needs it. Supply its file, or run with --fetch."
        );

    private void Warn(Phrase? warning)
    {
        if (warning is not null)
            Warnings.Add(warning);
    }

    private Operand Evaluate(Expression expression, string variable)
    {
        var gross = expression switch
        {
            Call { Name: "log" or "ln" or "log10", Arguments: [var argument] } => argument,
            Chain { Rest: [('^', _)] } power => power.First,
            _ => null,
        };
        if (
            gross
                is Chain { First: NumberLiteral { Value: 1 }, Rest: [('+', _)] }
                    or Chain { Rest: [('+', NumberLiteral { Value: 1 })] }
            && Compute(gross, variable).Signal is { } signal
        )
        {
            Warn(FormulaWarnings.GrossRate(variable, signal));
        }

        return Compute(expression, variable);
    }

    private Operand Compute(Expression expression, string variable) =>
        expression switch
        {
            _ when !RuntimeHelpers.TryEnsureSufficientExecutionStack() => throw new ExpressionException(
                "formulas are nested too deeply. Shorten them."
            ),
            NumberLiteral number => Operand.Of(number.Value),
            Symbol symbol => definitions.MeansSeries(symbol.Name, variable)
                ? Signal.From(SeriesNamed(symbol.Name))
                : Variable(symbol.Name),
            Negation negation => Evaluate(negation.Operand, variable).Map("-", value => -value),
            Chain chain => chain.Rest.Aggregate(Evaluate(chain.First, variable), (left, link) =>
                left.Combine(link.Operator, Evaluate(link.Operand, variable))
            ),
            Call call when definitions.IsShift(call) => Evaluate(call.Target, variable).Signal?.Lag(-call.Shift!.Value)
                ?? throw new ExpressionException("a number has no lags. To multiply, write *."),
            Call call => Functions
                .All[call.Name!]
                .Evaluate(
                    new Arguments(
                        variable,
                        call,
                        sample,
                        argument => Evaluate(argument, variable),
                        (input, trend) => Trends[variable] = (input, trend),
                        Warn
                    )
                ),
            _ => throw new ExpressionException(
                "text or a period can only be a function's argument, as in dummy('2008Q4')."
            ),
        };
}
