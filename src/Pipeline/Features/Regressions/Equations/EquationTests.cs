using EstimationPipeline.Estimation;
using static EstimationPipeline.Pipeline.Models.HypothesisRow;

namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

/// <summary>An equation's tests of restrictions, hypotheses, breaks and instruments.</summary>
internal sealed class EquationTests
{
    public EquationTests(FittedEquation own, FittedEquation[] all, Estimator estimator)
    {
        var (name, design, equation) = (own.Name, own.Design, own.Design.Equation);
        Inference.Wald? Test(FittedEquation fit, Hypothesis hypothesis) =>
            Restrictions.test(fit.Space, fit.Fit, hypothesis.Claims(design.Names))?.Value;

        if (equation.Imposed is { } imposed)
        {
            var wald = Unrestricted(own, all, estimator) is { } free ? Test(free, imposed) : null;
            Rows.Add(HypothesisRow.Of(name, HypothesisTest.Restriction, imposed.Text, wald));
        }

        foreach (var hypothesis in equation.Tests)
        {
            var wald = Test(own, hypothesis) ?? throw hypothesis.Untestable();
            Rows.Add(HypothesisRow.Of(name, HypothesisTest.Wald, hypothesis.Text, wald));
        }

        foreach (var (setting, first) in equation.Breaks.DistinctBy(item => item.First))
            Rows.Add(first is { } known ? Chow(own, setting, known) : Scan(own));
        if (own.HasInstruments)
            TestInstruments(own);
    }

    public List<HypothesisRow> Rows { get; } = [];

    public BreakRow[] Path { get; private set; } = [];

    public EquationStageRow[] Stages { get; private set; } = [];

    /// <summary>Null if only the restrictions identify the equation.</summary>
    private static FittedEquation? Unrestricted(FittedEquation own, FittedEquation[] all, Estimator estimator)
    {
        var freed = own.Design with { Equation = own.Design.Equation with { Restrictions = [] } };
        var others = all.Where(other => other.Name != own.Name).Select(other => other.Design);
        try
        {
            return estimator.Fit([freed, .. others])[0];
        }
        catch (InputException)
        {
            return null;
        }
    }

    private static HypothesisRow Chow(FittedEquation own, Setting setting, Period first)
    {
        var periods = own.Design.Periods;
        if (first <= periods[0] || first > periods[^1])
        {
            throw setting.Error(
                $"a break in {first} leaves one regime empty: the equation's rows run from {periods[0]} to {periods[^1]}."
            );
        }

        var test = Breaks.chow(own.Specification, periods.Count(period => period < first));
        return HypothesisRow.Of(own.Name, HypothesisTest.Chow, $"{first}", test?.Value);
    }

    private HypothesisRow Scan(FittedEquation own)
    {
        var (scan, periods) = (Breaks.scan(own.Specification)?.Value, own.Design.Periods);
        var tests = scan?.Tests ?? [];
        Path = [.. tests.Select(item => new BreakRow(own.Name, periods[item.Item1], item.Item2.Test.Statistic))];
        var likeliest = scan is null ? "" : $"{periods[scan.Row]}";
        return HypothesisRow.Of(own.Name, HypothesisTest.SupF, likeliest, scan?.Largest);
    }

    private void TestInstruments(FittedEquation own)
    {
        var (specification, names) = (own.Specification, own.Design.Names);
        Stages =
        [
            .. from stage in LinearEquation.firstStages(specification, own.Fit)
            let regressor = names[own.Space.Free[stage.Parameter]]
            select new EquationStageRow(own.Name, regressor, stage.Test.Statistic, stage.Test.PValue),
        ];
        var surplus = specification.Instruments.Length - specification.Columns.Length;
        if (surplus <= 0)
            return;
        Rows.Add(Overidentification(own.Name, specification.IsGmm, surplus, own.Fit.Overidentification));
        if (specification is { IsGmm: false, Lags: not null })
            Rows.Add(Overidentification(own.Name, true, surplus, LinearEquation.hansen(specification, own.Ols)));
    }
}
