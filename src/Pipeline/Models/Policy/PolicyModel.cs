using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The state space, what was observed of it, and the names of its parts.</summary>
internal sealed record PolicyModel(
    string Instrument,
    string[] LossTerms,
    string[] Shocks,
    Period[] Periods,
    Evidence Evidence
)
{
    public Economy Economy => Evidence.Economy;

    public string[] StateNames => [.. Economy.States.Select(state => $"{state}")];

    /// <summary>The columns of [A B].</summary>
    public string[] Inputs => [.. StateNames, Instrument];

    /// <summary>What a projection follows: the instrument, then each modelled variable.</summary>
    public string[] Variables =>
        [Instrument, .. StateSpace.current(Economy).Select(state => Economy.States[state].Variable)];

    public double[] Observe(VariableTable table, LinearForm form) =>
        [.. Periods.Select(period => period - table.Sample.First).Select(table.Evaluate(form).ElementAt)];
}
