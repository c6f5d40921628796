using System.Text.RegularExpressions;

namespace EstimationPipeline.Pipeline.Dynare;

/// <summary>Reads the variances, covariances and correlations of one shocks block.</summary>
internal static partial class ShocksBlock
{
    public static void Read(List<Statement> statements, ModFile model)
    {
        List<Assignment> entries = [];
        for (var index = 0; index < statements.Count; index++)
        {
            var (statement, next) = (statements[index], statements.ElementAtOrDefault(index + 1));
            if (ShockEntry().Match(statement.Text) is not { Success: true, Groups: var parts } entry)
            {
                throw statement.Error(
                    "expected 'var e; stderr 1;', 'var e = 1;', 'var e, u = 0.5;' or 'corr e, u = 0.5;'."
                );
            }

            var (name, other) = (
                parts["name"].Value,
                parts["other"].Success ? parts["other"].Value : parts["name"].Value
            );
            var kind =
                parts["kind"].Value == "corr" ? AssignmentKind.Correlation
                : parts["equals"].Length > 0 ? AssignmentKind.Covariance
                : AssignmentKind.StandardError;
            var isDeterministic = kind == AssignmentKind.StandardError && next?.Word == "periods";
            index +=
                isDeterministic ? 2
                : kind == AssignmentKind.StandardError ? 1
                : 0;
            if (isDeterministic || model.Variables.Any(item => item.Name == name))
            {
                model.Note(statement, isDeterministic ? "a deterministic shock" : "a measurement error");
                continue;
            }

            if (new[] { name, other }.Except(model.Shocks.Select(shock => shock.Name)).FirstOrDefault() is { } unknown)
            {
                throw statement.Error(
                    $"'{unknown}' is not declared with varexo. {Spelling.Suggest(unknown, model.Shocks.Select(shock => shock.Name))}"
                );
            }

            if (
                kind == AssignmentKind.StandardError
                    ? next?.Word != "stderr" || name != other
                    : kind == AssignmentKind.Correlation && name == other
            )
            {
                throw statement.Error("expected 'var e; stderr 1;', or two different shocks and a value.");
            }

            entries.Add(
                new Assignment(
                    statement,
                    kind,
                    name,
                    other,
                    kind == AssignmentKind.StandardError
                        ? next!.Parse(next.Word.Length..)
                        : statement.Parse(entry.Length..)
                )
            );
        }

        // As in Dynare, a correlation becomes a covariance at the end of its own block.
        model.Assignments.AddRange(entries.OrderBy(entry => entry.Kind == AssignmentKind.Correlation));
    }

    [GeneratedRegex(@"^(?<kind>var|corr)\s+(?<name>\w+)\s*(?:,\s*(?<other>\w+)\s*)?(?<equals>=|$)")]
    private static partial Regex ShockEntry();
}
