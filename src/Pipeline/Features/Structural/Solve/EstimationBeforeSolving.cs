using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>As in Dynare, a stoch_simul that follows estimation solves the model at the mode, or at the chains' mean.</summary>
internal static class EstimationBeforeSolving
{
    /// <summary>The same options, under which reading a file carries out such an estimation.</summary>
    public static ModOptions With(ModOptions options) =>
        options with
        {
            Commands = [.. options.Commands, new("estimation", parser => Read(parser, options))],
        };

    private static void Read(ModParser parser, ModOptions options)
    {
        var (spec, command) = (parser.Spec, parser.Command);
        parser.Rest();
        var isSolved = Enumerable
            .Range(0, int.MaxValue)
            .Select(parser.Tokens.Ahead)
            .TakeWhile(token => token.Kind != TokenKind.End)
            .Any(token => token.Text == "stoch_simul");
        if (!isSolved || parser.Seen.Contains(command.Text))
        {
            spec.Note(command.At, "'estimation', which `estpipe estimate` carries out");
            parser.Estimation ??= command;
            return;
        }

        var (model, workers) = (
            ModelStudy.Load(spec.File, [.. ModelStudy.Overrides(options)]),
            new Workers(Environment.ProcessorCount, (_, _, _) => { })
        );
        var random = new RandomStream(1).Child("posterior");
        var estimate = ModelEstimate.AtMode(model, model.ReadDataFile(), workers, random).Sampled(workers, random);
        double[] point =
        [
            .. estimate.Mode.Point.Select((mode, index) => estimate.Pooled(index).DefaultIfEmpty(mode).Average()),
        ];
        void Set(AssignmentKind kind, string name, string other, double value) =>
            spec.Assignments.Add(new Assignment(command.At, kind, name, other, new NumberLiteral(value)));

        foreach (
            var (line, value) in model.Lines.Zip(point).Where(pair => pair.First.Free.Kind == AssignmentKind.Parameter)
        )
        {
            Set(AssignmentKind.Parameter, line.Name, line.Name, value);
        }

        var covariance = new ModelWorkspace(model.Compiled).Require(point).Covariance;
        foreach (var (row, shock) in model.Shocks.Index())
        {
            for (var column = 0; column <= row; column++)
                Set(AssignmentKind.Covariance, shock, model.Shocks[column], covariance[row, column]);
        }

        spec.IsLogLinear |= model.Spec.IsLogLinear;
        var values = model.Lines.Zip(point, (line, value) => FormattableString.Invariant($"{line.Name} = {value:G6}"));
        spec.Notes.Add(
            $"{command.At}: estimated, and solved at the {(estimate.Sample is null ? "mode" : "posterior mean")}: {string.Join(", ", values)}. `estpipe estimate` says how far to trust these."
        );
    }
}
