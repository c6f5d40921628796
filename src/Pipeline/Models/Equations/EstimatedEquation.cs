namespace EstimationPipeline.Pipeline.Models;

/// <summary>An equation's estimated terms. Of its dummies, only their long-run mean is kept.</summary>
internal sealed record EstimatedEquation(string Name, LinearForm Dependent, NamedForm[] Terms, double[] Coefficients)
{
    /// <summary>The explained variable less its fitted part.</summary>
    public LinearForm Error =>
        LinearForm.Sum(Terms.Select((term, index) => term.Form.Times(-Coefficients[index])).Prepend(Dependent));

    public static EstimatedEquation[] ReadAll(RunFiles files, IEnumerable<Equation> stated) =>
        [
            .. from equation in stated
            let rows = EstimateFiles.CoefficientsOf(files, equation.Name)
            select Of(equation, [.. rows.Select(row => (row.Term, row.Estimate))]),
        ];

    /// <summary>Seasons and lasting shifts join the intercept, so that the model does not depend on how they are coded.</summary>
    public static EstimatedEquation Of(Equation equation, (string Term, double Value)[] estimates)
    {
        var terms = estimates
            .Join(equation.Possible, item => item.Term, term => term.Name, (item, term) => (Term: term, item.Value))
            .ToList();
        var lasting = estimates.Where(item => Indicator.IsTerm(item.Term) && Indicator.LongRunMean(item.Term) > 0);
        if (lasting.Any())
        {
            var mean = lasting.Sum(item => item.Value * Indicator.LongRunMean(item.Term));
            terms.Add((new NamedForm(Definitions.Intercept, LinearForm.Of(1)), mean));
        }

        return new(
            equation.Name,
            equation.Dependent,
            [.. terms.Select(item => item.Term)],
            [.. terms.Select(item => item.Value)]
        );
    }
}
