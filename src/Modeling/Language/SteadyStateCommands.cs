using System.Text;
using System.Text.RegularExpressions;
using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Modeling;

/// <summary>The commands that give a steady state, or a guess at one.</summary>
internal static partial class SteadyStateCommands
{
    public static ModCommand[] All { get; } =
    [
        new("initval endval", ReadLevels),
        new("steady_state_model", ReadClosedForm),
        new("steady", ReadSteady),
        new("resid", parser => KeepParameters(OtherCommands.Skip(parser, isLine: true))),
        new("check", ReadCheck),
    ];

    /// <summary>Dynare runs MODEL_steadystate.m if it lies beside the model, and it may set parameters.</summary>
    public static void CheckScript(ModParser parser)
    {
        var (spec, script) = (parser.Spec, $"{Path.ChangeExtension(parser.Spec.File, null)}_steadystate.m");
        if (parser.Settings.Open(script) is not { } content)
            return;
        string[] lines = [.. MatlabComments.CodeLines(Encoding.Latin1.GetString(content))];
        if (Array.FindIndex(lines, SetsParameters().IsMatch) is >= 0 and var line)
        {
            throw new SourcePosition(script, line + 1).Error(
                "this MATLAB file sets parameters, and is not run. Write its assignments as a steady_state_model block, and remove it."
            );
        }

        spec.SteadyStateScript = new SourcePosition(script, 1);
        spec.Notes.Add($"{script} is not run. The means come from the equations.");
    }

    /// <summary>A variable's value is a guess at its steady state, and a shock's is its mean.</summary>
    private static void ReadLevels(ModParser parser)
    {
        parser.RequireHarmless(parser.Options().Keys, "all_values_required");
        parser.Block(at =>
        {
            var level = parser.Assignment(AssignmentKind.Level);
            if (!parser.Spec.IsVariable(level.Name) && !parser.Spec.IsExogenous(level.Name))
            {
                throw at.Error(
                    $"'{level.Name}' is not declared with var or varexo, so {parser.Command.Text} cannot set it."
                );
            }

            parser.Spec.Assignments.Add(level);
        });
    }

    private static void ReadClosedForm(ModParser parser) =>
        parser.Block(at =>
        {
            if (parser.Tokens.Peek.Text == "[")
            {
                throw at.Error(
                    "steady_state_model calls a MATLAB function, which is not run. Write out its formulas, or give initval instead."
                );
            }

            var name = parser.Tokens.Name();
            parser.Tokens.Expect("=");
            if (parser.Spec.IsExogenous(name))
                throw at.Error($"'{name}' is exogenous. Set it in initval.");
            parser.Spec.ClosedForm.Add(new(at, name, parser.Expression()));
        });

    /// <summary>In Dynare, steady and resid keep the parameters that steady_state_model sets, and check does not.</summary>
    private static void KeepParameters(ModParser parser) =>
        parser.Spec.Assignments.Add(new(parser.Command.At, AssignmentKind.SteadyState, "", "", Stored.Unknown));

    private static void ReadCheck(ModParser parser)
    {
        SolveOptions.Apply(parser, parser.Options());
        parser.Tokens.Expect(";");
    }

    private static void ReadSteady(ModParser parser)
    {
        var options = parser.Options();
        parser.Tokens.Expect(";");
        KeepParameters(parser);
        parser.Spec.ChecksSteadyState &= !options.Remove("nocheck");
        if (options.Remove("tolf", out var value))
        {
            parser.Spec.SteadyTolerance = SolveOptions.Number(value) is > 0 and var tolerance
                ? Math.Max(tolerance, 1e-10)
                : throw parser.Error("tolf must be a positive number.");
        }

        parser.RequireHarmless(options.Keys, "maxit tolx solve_algo markowitz");
    }

    [GeneratedRegex(
        @"^(?!\s*function\b).*(\bset_param_value\b|\bassignin\b|\bparams\b(?!\.)[^;=]*=(?!=)|\bM_\.Sigma_e\b)"
    )]
    private static partial Regex SetsParameters();
}
