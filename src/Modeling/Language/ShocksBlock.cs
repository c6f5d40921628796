namespace EstimationPipeline.Modeling;

/// <summary>Reads the variances, covariances and correlations of one shocks block.</summary>
internal static class ShocksBlock
{
    private const string Forms = "expected 'var e; stderr 1;', 'var e = 1;', 'var e, u = 0.5;' or 'corr e, u = 0.5;'.";

    public static void Read(ModParser parser)
    {
        var (spec, tokens) = (parser.Spec, parser.Tokens);
        if (parser.Options().ContainsKey("overwrite"))
            spec.Assignments.RemoveAll(item => item.Kind is not (AssignmentKind.Parameter or AssignmentKind.ShockMean));

        string Name() =>
            tokens.Name() is var name && (spec.IsShock(name) || spec.IsVariable(name))
                ? name
                : throw new ExpressionException(
                    $"'{name}' is not declared with varexo. {Spelling.Suggest(name, spec.Shocks.Select(shock => shock.Name))}"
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
            if (
                name == other
                    ? kind == AssignmentKind.Correlation
                    : tokens.Peek.Text != "=" || spec.IsShock(name) != spec.IsShock(other)
            )
                throw at.Error(Forms);
            if (tokens.Accept("="))
            {
                entries.Add(new Assignment(at, kind, name, other, parser.Expression()));
            }
            else if (tokens.Accept(";") && tokens.Accept("stderr"))
            {
                entries.Add(new Assignment(at, AssignmentKind.StandardError, name, name, parser.Expression()));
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

        // As in Dynare, a correlation becomes a covariance at the end of its own block.
        spec.Assignments.AddRange(entries.OrderBy(entry => entry.Kind == AssignmentKind.Correlation));
    }
}
