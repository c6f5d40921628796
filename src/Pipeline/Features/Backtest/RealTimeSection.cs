using EstimationPipeline.Estimation;
using EstimationPipeline.Pipeline.Features.StructuralFamily;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Features.BacktestFamily;

/// <summary>What the model said of an unobserved variable at each origin, beside what it says of those periods today.</summary>
internal sealed class RealTimeSection(Study study, RunFiles files)
{
    private readonly ILookup<string, RealTimeRow> rows = (
        files.TryRead(BacktestFiles.RealTime)?.ToArray() ?? []
    ).ToLookup(row => row.Variable);

    private Labels Labels => field ??= ModelNames.Labels(study, files);

    public IEnumerable<Phrase> Findings => rows.Select(own => Revisions([.. own]) + Likeness([.. own]));

    public IEnumerable<Chart> Charts =>
        from own in rows
        let name = Labels.Heading(own.Key)
        select Plots.OverTime(
            $"real-time-{Words.Slug(own.Key)}",
            Phrase.Of($"{name}: in real time, and as estimated today", $"{name}: em tempo real e como estimado hoje"),
            Labels[own.Key].ModelUnit,
            Plots.Series(new("In real time", "Em tempo real"), Mark.Line, own, row => (row.Period, row.RealTime), 0),
            Plots.Series(new("Today", "Hoje"), Mark.Line, own, row => (row.Period, row.Final), Trace.Ink)
        );

    /// <summary>Today's estimate is a real-time one too. Its variance is that of past revisions plus that of settled estimates, or its own if larger.</summary>
    private Phrase Revisions(RealTimeRow[] own)
    {
        var (label, today) = (
            Labels[own[0].Variable],
            files.Read(SmoothFiles.States).Last(row => row.Variable == own[0].Variable)
        );
        var (revision, level) = (
            own.Select(row => row.Final - row.RealTime).RootMeanSquare(),
            files.Read(SmoothFiles.Bands)[0].Level
        );
        var settled = files
            .Read(SmoothFiles.States)
            .Where(row => row.Variable == today.Variable && own.Any(past => $"{past.Period}" == row.Period))
            .Select(row => row.StdDev)
            .RootMeanSquare();
        var half = ForecastSpreads.halfWidth(
            level,
            new(Math.Max(today.StdDev, double.Hypot(revision, settled)), double.PositiveInfinity)
        );
        var decimals = Figures.Decimals(today.Smoothed, half);
        var (size, value) = (
            Figures.Number(revision, decimals),
            Figures.Amount(today.Smoothed, decimals, label.ModelUnit)
                + Figures.Range(today.Smoothed - half, today.Smoothed + half, decimals, level)
        );
        return Phrase.Of(
            $"At {own.Length} past origins, the {label.Name} estimate was later revised by {size}, as a root mean square. Allowing for that, it is {value} in {today.Period}.",
            $"Em {own.Length} origens passadas, a estimativa de {label.Name} foi depois revista em {size}, em média quadrática. Levando isso em conta, ela é de {value} em {today.Period}."
        );
    }

    private Phrase Likeness(RealTimeRow[] own)
    {
        if (files.Read(SmoothFiles.Comparisons).Find(row => row.Variable == own[0].Variable) is not { With: var other })
            return "";
        var theirs = VariableTable.Read(files).Series(other).ToDictionary();
        var both = Array.FindAll(own, row => double.IsFinite(theirs[row.Period]));
        double With(Func<RealTimeRow, double> value) =>
            Correlation.Pearson(both.Select(value), both.Select(row => theirs[row.Period]));
        return both.Length < SolvedModel.FewestCorrelated
            ? ""
            : Phrase.Of(
                $" Its correlation with {Labels[other].Name} was {With(row => row.RealTime):F2} in real time, against {With(row => row.Final):F2} with hindsight.",
                $" Sua correlação com {Labels[other].Name} foi de {With(row => row.RealTime):F2} em tempo real, contra {With(row => row.Final):F2} em retrospecto."
            );
    }
}
