namespace EstimationPipeline.Modeling;

/// <summary>Reads the variances, covariances and correlations of one shocks block.</summary>
internal static class ShocksBlock
{
    private const string Forms = "expected 'var e; stderr 1;', 'var e = 1;', 'var e, u = 0.5;' or 'corr e, u = 0.5;'.";

    public static void Read(ModParser parser)
    {
        var (spec, tokens) = (parser.Spec, parser.Tokens);
        var options = parser.Options();
        parser.RequireHarmless(options.Keys, "overwrite");
        if (options.Count > 0)
            spec.Assignments.RemoveAll(item => item.IsOfCovariance);

        string Name() =>
            tokens.Name() is var name && (spec.IsExogenous(name) || spec.IsVariable(name))
                ? name
                : throw new ExpressionException(
                    $"'{name}' is not declared with varexo. {Spelling.Suggest(name, spec.Shocks.Select(item => item.Name))}"
                );

        List<Assignment> entries = [];
        parser.Block(at =>
        {
            var kind =
                tokens.Accept("corr") ? AssignmentKind.Correlation
                : tokens.Accept("var") ? AssignmentKind.Covariance
                : throw at.Error(Forms);
            var name = Name();
            var other = tokens.Accept(",") ? Name() : name;
            var isPair = name != other && tokens.Peek.Text == "=" && spec.IsShock(name) == spec.IsShock(other);
            if (!isPair && (name != other || kind == AssignmentKind.Correlation))
                throw at.Error(Forms);
            if (tokens.Accept("="))
            {
                entries.Add(new Assignment(at, kind, name, other, parser.Value()));
            }
            else if (tokens.Accept(";") && tokens.Accept("stderr"))
            {
                entries.Add(new Assignment(at, AssignmentKind.StandardError, name, name, parser.Value()));
            }
            else
            {
                _ = tokens.Accept("periods") ? parser.Rest() : throw at.Error(Forms);
                tokens.Expect(";");
                tokens.Expect("values");
                parser.Rest();
                spec.Note(at, "a deterministic shock");
            }
        });

        if (entries.Find(entry => spec.Deterministic.Exists(item => item.Name == entry.Name)) is { } random)
        {
            throw random.At.Error(
                $"'{random.Name}' is deterministic, and can have no variance. Declare it with varexo."
            );
        }

        if (parser.Settings.Commands.Count == 0 && entries.Find(entry => spec.IsVariable(entry.Name)) is { } error)
            spec.Notes.Add($"{error.At}: a measurement error matters only to an estimation.");

        // As in Dynare, a correlation becomes a covariance at the end of its own block.
        spec.Assignments.AddRange(entries.OrderBy(entry => entry.Kind == AssignmentKind.Correlation));
    }
}
