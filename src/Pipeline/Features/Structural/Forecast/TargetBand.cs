using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>The limits within which a variable should end each year, and the chances that it does not.</summary>
internal sealed class TargetBand
{
    private readonly Study study;
    private readonly Units units;

    public TargetBand(Study study, Setting setting, Units units)
    {
        (this.study, this.units, Setting) = (study, units, setting.Only("variable", "lower", "upper"));
        Variable = setting.Required("variable").Text();
        foreach (var bound in new[] { setting.Required("lower"), setting.Required("upper") })
        {
            if (bound.Value is string name)
                new Definitions(study).Known(name, bound);
            else
                bound.Number();
        }
    }

    public Setting Setting { get; }

    public string Variable { get; }

    /// <summary>In the section's units. A limit that is a variable of the study keeps its last value.</summary>
    public (double Floor, double Ceiling) In(Period period, RunFiles files)
    {
        double Last(string name) =>
            VariableTable
                .Read(files)
                .Series(name)
                .Where(item => item.When.Time <= period.Time)
                .Select(item => item.Value)
                .LastOrDefault(double.IsFinite, double.NaN);
        double Bound(Setting bound) =>
            bound.Value is not string name ? bound.Number()
            : units == Units.Quoted ? new Labels(study)[name].Quoted(Last(name))
            : Last(name);
        return (Bound(Setting["lower"]!), Bound(Setting["upper"]!));
    }

    /// <summary>The steps of the variable's forecast that end a year, with their periods.</summary>
    public (Period When, int Step)[] YearEnds(ModelData data, ForecastFrame frame)
    {
        var first = data.First + frame.Origin ?? throw Setting.Error("the data have no dates, and so no year's end.");
        var steps = Enumerable.Range(0, frame.Steps).Skip(frame.StartOf(Variable));
        return
            steps.Select(step => (When: first + step, step)).Where(end => end.When.IsYearEnd).ToArray() is [_, ..] ends
            ? ends
            : throw Setting.Error("no year ends within the horizon. Lengthen it.");
    }

    /// <summary><paramref name="cell"/> is the period's row and the variable's column in each of the draws.</summary>
    public ChanceRow Chance(
        string scenario,
        Period period,
        ForecastMoments[] draws,
        (int Row, int Column) cell,
        Label label,
        RunFiles files
    )
    {
        var (floor, ceiling) = In(period, files);
        var (low, high) = (label.Convert(floor, units, Units.Model), label.Convert(ceiling, units, Units.Model));
        if (!(low < high))
            throw Setting.Error($"in {period}, `lower` is not under `upper`, or one has no value.");
        var (below, above) = Fans.probabilitiesOutside(draws, cell.Row, cell.Column, low, high);
        return new(scenario, Variable, $"{period}", floor, ceiling, below, above, below + above, units);
    }
}
