using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>As in Dynare, a stoch_simul that follows estimation solves the model at the mode, or at the chains' mean.</summary>
internal static class EstimationBeforeSolving
{
    /// <summary>
    /// Reads a file for solving. If it needs an estimation, the reading stops there, and starts again once
    /// <paramref name="estimate"/> has carried that out.
    /// </summary>
    public static ModelSpec Read(
        byte[] content,
        string file,
        ModOptions options,
        Func<StudyModel, ModelEstimate> estimate
    )
    {
        ModelSpec Parse(Action<ModParser> atEstimation) =>
            ModParser.Parse(
                content,
                file,
                options with
                {
                    Commands = [.. options.Commands, new("estimation", parser => Meet(parser, atEstimation))],
                }
            );
        var isNeeded = false;
        var spec = Parse(parser => (isNeeded, parser.Last) = (true, parser.Command));
        if (!isNeeded)
            return spec;
        var found = estimate(ModelStudy.Load(file, [.. ModelStudy.Overrides(options)]));
        return Parse(parser => Assign(parser.Spec, parser.Command, found));
    }

    /// <summary>With the random numbers that `estpipe estimate` takes for this seed.</summary>
    public static ModelEstimate Estimate(StudyModel model, int seed, Workers workers)
    {
        var random = new RandomStream((ulong)seed).Child("posterior");
        return ModelEstimate.AtMode(model, model.ReadDataFile(), workers, random).Sampled(workers, random);
    }

    private static void Meet(ModParser parser, Action<ModParser> atEstimation)
    {
        parser.Rest();
        var isSolved = Enumerable
            .Range(0, int.MaxValue)
            .Select(parser.Tokens.Ahead)
            .TakeWhile(token => token.Kind != TokenKind.End)
            .Any(token => token.Text == "stoch_simul");
        if (isSolved && !parser.Seen.Contains(parser.Command.Text))
        {
            atEstimation(parser);
            return;
        }

        parser.Spec.Note(parser.Command.At, "'estimation', which `estpipe estimate` carries out");
        parser.Estimation ??= parser.Command;
    }

    private static void Assign(ModelSpec spec, Token command, ModelEstimate estimate)
    {
        var model = estimate.Model;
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
