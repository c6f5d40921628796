using EstimationPipeline.Data.Reading;
using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>
/// What a model observes. <paramref name="First"/> is null for undated data. <paramref name="FirstRow"/> is the first
/// period's row in its source, from 1, which is where trends and the periods of heteroskedastic_shocks count from.
/// </summary>
internal sealed record ModelData(Observations Observations, Period? First, int FirstRow, Phrase[] Warnings)
{
    /// <summary>Worth a warning for the whole sample, but not for each shorter one of a backtest.</summary>
    public Phrase[] IdleSettings { get; private init; } = [];

    /// <summary>The study's variables that it was taken from; null for a data file.</summary>
    public VariableTable? Source { get; private init; }

    public int Periods => Observations.Values.GetLength(0);

    /// <summary>Null for undated data.</summary>
    public Sample? Sample => First is { } first ? new(first, first + (Periods - 1)) : null;

    /// <summary>Of a period counted from 0, which may lie past the data. Undated periods are 1, 2, 3.</summary>
    public string Label(int period) => First is { } first ? $"{first + period}" : $"{period + 1}";

    /// <summary>The inverse of <see cref="Label"/>.</summary>
    public int IndexOf(string label) =>
        First is { } first ? Period.Parse(label) - first : (int)Sheet.ParseNumber(label)!.Value - 1;

    /// <summary>Other values of the same series, from the same first period.</summary>
    public ModelData With(double[,] values) =>
        this with
        {
            Observations = new(
                values,
                Observations.Start,
                Observations.Presample,
                [.. Observations.Changes.Where(change => change.Period < values.GetLength(0))]
            ),
        };

    /// <summary>The period that a setting names, counted from 0. Those of a data file may be given as 1, 2, 3, dated or not.</summary>
    public int PeriodOf(Setting setting) =>
        First is { } first
        && (
            Source is not null
            || setting.Value is string
            || Period.TryParse(setting.Text())?.Frequency == first.Frequency
        )
            ? setting.Period(first.Frequency) - first
            : setting.Integer(1, 100_000_000) - 1;

    public double[] Row(int period) =>
        [
            .. Enumerable
                .Range(0, Observations.Values.GetLength(1))
                .Select(series => Observations.Values[period, series]),
        ];

    /// <summary>The last period in which a series has a value; -1 if there is none.</summary>
    public int LastValue(int series) => Array.FindLastIndex(Series(series), double.IsFinite);

    public double[] Series(int series) =>
        [.. Enumerable.Range(0, Periods).Select(period => Observations.Values[period, series])];

    /// <summary>These periods alone, counted from 0. The filter starts afresh in the first of them.</summary>
    public ModelData Slice(int first, int count)
    {
        var (whole, width) = (Observations, Observations.Values.GetLength(1));
        var values = new double[count, width];
        Array.Copy(whole.Values, first * width, values, 0, values.Length);
        var changes =
            from change in whole.Changes
            where change.Period >= first && change.Period < first + count
            select new VarianceChange(change.Shock, change.Period - first, change.Size, change.IsScale);
        return new(new(values, whole.Start, whole.Presample, [.. changes]), First + first, FirstRow + first, []);
    }

    /// <summary>Whether likelihoods on the two can be compared.</summary>
    public bool IsSameAs(ModelData other) =>
        (Observations.Presample, Observations.Start).Equals((other.Observations.Presample, other.Observations.Start))
        && Observations.Values.Cast<double>().SequenceEqual(other.Observations.Values.Cast<double>());

    public static ModelData OfTable(StudyModel model, ModelTable table)
    {
        // Without nobs, the sample ends at the last row with any value.
        var count =
            model.Requests.Rows is null && table.FilledRows >= model.Requests.FirstRow
                ? table.FilledRows
                : table.Columns[0].Length;
        var data = Window(model, table.Columns, table.First, Stated(model, count), []);
        return data with
        {
            Warnings =
            [
                .. table.Notices.Select(notice => new Phrase(notice.English, notice.Portuguese)),
                .. data.Warnings,
            ],
        };
    }

    /// <summary>It ends by <paramref name="last"/>, or with <paramref name="reachesLast"/> there, whatever the model's sample says.</summary>
    public static ModelData OfStudy(StudyModel model, VariableTable table, Period? last, bool reachesLast = false)
    {
        var (settings, whole) = (model.Settings, table.Sample);
        double[][] columns = [.. model.ObservedAmong(table.Columns.Keys).Select(name => table.Columns[name])];

        // Rows count from 1, and an open end is the last row with any value.
        var end = 1 + columns.Max(column => Array.FindLastIndex(column, double.IsFinite));
        (int First, int Last) Rows(Setting span) =>
            Studies.Sample.Bounds(span) is var (from, to) && from.Frequency == whole.Frequency
                ? (from - whole.First + 1, to is { } closed ? closed - whole.First + 1 : end)
                : throw span.Error($"expected {whole.Frequency.Name()} periods, as in the study's sample.");
        var rows = settings.Table["sample"] is { } sample ? Rows(sample) : Stated(model, end);
        if (last is { } limit)
            rows = (Math.Max(1, rows.First), Math.Min(reachesLast ? whole.Count : rows.Last, limit - whole.First + 1));
        if (rows.First < 1 || rows.Last > whole.Count || rows.Last < rows.First)
        {
            throw (settings.Table["sample"] ?? settings.Table).Error(
                $"the model's sample, from {whole.First + (rows.First - 1)} to {whole.First + (rows.Last - 1)}, must lie within the study's, {whole}, and hold data. Change model.sample or sample."
            );
        }

        var dated = settings.Variances.Select(run => new VarianceRun(
            run.Shock.Error,
            run.Shock.Text(),
            Rows(run.Span).First,
            Rows(run.Span).Last,
            run.Size,
            run.IsScale
        ));
        return Window(model, columns, whole.First, rows, [.. dated]) with { Source = table };
    }

    private static (int First, int Last) Stated(StudyModel model, int count)
    {
        var (first, rows) = (model.Requests.FirstRow, model.Requests.Rows);
        return first - 1L + (rows ?? 1) <= count
            ? (first, rows is null ? count : first - 1 + rows.Value)
            : throw model.Error(
                $"the data have {count} rows, too few for first_obs={first}{(rows is null ? "" : $" and nobs={rows}")}."
            );
    }

    private static ModelData Window(
        StudyModel model,
        double[][] columns,
        Period? origin,
        (int First, int Last) rows,
        VarianceRun[] dated
    )
    {
        var (requests, count) = (model.Requests, rows.Last - rows.First + 1);
        if (requests.Presample >= count)
        {
            throw model.Error(
                $"a presample of {requests.Presample} leaves none of the {count} periods for the likelihood."
            );
        }

        var values = new double[count, columns.Length];
        foreach (var (series, column) in columns.Index())
        {
            for (var period = 0; period < count; period++)
            {
                var value = column[rows.First - 1 + period];
                values[period, series] =
                    !model.TakesLogs ? value
                    : value <= 0
                        ? throw model.Error(
                            $"loglinear takes the log of the data, and '{requests.Observed[series]}' is not positive in row {rows.First + period}. If the data are in logs, add logdata."
                        )
                    : Math.Log(value);
            }
        }

        // A study's own variables may start late, so that an early sample has none of one.
        var empty = requests
            .Observed.Where((_, series) => columns[series][(rows.First - 1)..rows.Last].All(double.IsNaN))
            .ToArray();
        if (empty.Length == columns.Length || (empty.Length > 0 && (requests.Demeans || !model.Settings.ObservesStudy)))
        {
            throw model.Error(
                $"the observed variable '{empty[0]}' has no value in the sample. Supply its data, or remove it from varobs."
            );
        }

        List<Phrase> warnings =
        [
            .. empty.Select(name =>
                Phrase.Of(
                    $"The observed variable {name} has no value in the model's sample.",
                    $"A variável observada {name} não tem valor na amostra do modelo."
                )
            ),
        ];

        var isStated = requests.IsHeteroskedastic || requests.Command is null;
        if (!isStated && requests.Variances.Count > 0)
        {
            warnings.Add(
                new Phrase(
                    "As in Dynare, heteroskedastic_shocks has no effect without the option heteroskedastic_filter.",
                    "Como no Dynare, heteroskedastic_shocks não tem efeito sem a opção heteroskedastic_filter."
                )
            );
        }

        var changes = Changes(model, [.. isStated ? requests.Variances : [], .. dated], rows);
        if (changes.Any(change => change.Period == 0))
        {
            warnings.Add(
                new Phrase(
                    "As in Dynare, a change of variance in the first period has no effect: that period is drawn from the filter's start.",
                    "Como no Dynare, uma mudança de variância no primeiro período não tem efeito: esse período vem da distribuição inicial do filtro."
                )
            );
        }

        var start =
            requests.Start == 1 ? Start.Stationary
            : requests.Start == 2 ? Start.Wide
            : Start.Diffuse;
        return new ModelData(
            new Observations(values, start, requests.Presample, changes),
            origin + (rows.First - 1),
            rows.First,
            [.. warnings]
        )
        {
            IdleSettings =
            [
                .. dated
                    .Where(run => run.Last < rows.First || run.First > rows.Last)
                    .Select(run =>
                        Phrase.Of(
                            $"A change in the variance of {run.Shock} lies outside the model's sample, and has no effect.",
                            $"Uma mudança na variância de {run.Shock} fica fora da amostra do modelo e não tem efeito."
                        )
                    ),
            ],
        };
    }

    private static VarianceChange[] Changes(StudyModel model, VarianceRun[] runs, (int First, int Last) rows)
    {
        Dictionary<(int, int), VarianceChange> changes = [];
        foreach (var run in runs)
        {
            var shock = model.ShockNamed(run.Shock, run.Error);
            if (!(run.Size >= 0 && double.IsFinite(run.Size)))
                throw run.Error($"the deviation or scale of '{run.Shock}' must be a number, of zero or more.");
            for (var row = Math.Max(run.First, rows.First); row <= Math.Min(run.Last, rows.Last); row++)
            {
                if (!changes.TryAdd((shock, row), new VarianceChange(shock, row - rows.First, run.Size, run.IsScale)))
                    throw run.Error($"the variance of '{run.Shock}' is changed twice in one period. Keep one change.");
            }
        }

        return [.. changes.Values];
    }
}
