using System.Text.RegularExpressions;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Dynare;

/// <summary>Reads a .mod file up to its first stoch_simul. What cannot change the solution is skipped, and the rest refused.</summary>
internal sealed partial class ModParser
{
    private static readonly HashSet<string> SkippedBlocks = Words(
        "histval steady_state_model estimated_params estimated_params_init estimated_params_bounds observation_trends optim_weights "
            + "osr_params_bounds verbatim epilogue moment_calibration irf_calibration shock_groups conditional_forecast_paths homotopy_setup mshocks filter_initial_state svar_identification matched_moments"
    );

    private static readonly HashSet<string> SkippedCommands = Words(
        "steady resid varobs osr_params planner_objective simul perfect_foresight_setup perfect_foresight_solver model_info model_diagnostics forecast identification "
            + "shock_decomposition calib_smoother dynare_sensitivity model_local_variable rplot write_latex_dynamic_model write_latex_static_model write_latex_original_model"
    );

    private static readonly HashSet<string> Refused = Words(
        "ramsey_model ramsey_policy ramsey_constraints discretionary_policy osr varexo_det trend_var log_trend_var change_type load_params_and_steady_state "
            + "model_replace model_remove var_remove occbin_constraints external_function"
    );

    private static readonly HashSet<string> RefusedOptions = Words(
        "hp_filter one_sided_hp_filter bandpass_filter loglinear partial_information relative_irf"
    );

    private readonly ModScanner scanner;
    private readonly ModFile model;
    private Statement? estimation;
    private int lastMatlabLine;

    private ModParser(string text, string file) => (scanner, model) = (new ModScanner(text, file), new ModFile(file));

    public static ModFile Parse(byte[] content, string file)
    {
        var parser = new ModParser(TextDecoding.Decode(content, file).Text, file);
        while (parser.scanner.PeekLine() is { } line && parser.Read(line))
            continue;
        if (parser.scanner.PeekLine() is { } later)
            parser.model.Note(later, "everything after the first stoch_simul");
        return parser.model.Equations.Count > 0
            ? parser.model
            : throw new InputException($"{file}: there is no equation. Add a block 'model(linear); ... end;'.");
    }

    private static HashSet<string> Words(string list) => [.. list.Split(' ')];

    [GeneratedRegex(
        @"\G[\s,]*(?<name>[A-Za-z_]\w*)\s*(?:\$(?<tex>[^$]*)\$)?\s*(?:\((?<options>(?:'[^']*'|""[^""]*""|[^)'""])*)\))?[\s,]*"
    )]
    private static partial Regex Declaration();

    [GeneratedRegex(
        @"(?<key>[A-Za-z_]\w*)\s*(?:=\s*(?:'(?<value>[^']*)'|""(?<value>[^""]*)""|(?<value>\([^)]*\)|\[[^\]]*\]|[^,)\]]*)))?"
    )]
    private static partial Regex Option();

    [GeneratedRegex(@"^\[(?:'[^']*'|""[^""]*""|[^\]'""])*\]")]
    private static partial Regex Tags();

    [GeneratedRegex(@"^#?\s*(?<name>[A-Za-z_]\w*)\s*=(?!=)")]
    private static partial Regex Assigned();

    private static Dictionary<string, string> Options(string text) =>
        Option()
            .Matches(text)
            .DistinctBy(match => match.Groups["key"].Value)
            .ToDictionary(match => match.Groups["key"].Value, match => match.Groups["value"].Value.Trim());

    private static Dictionary<string, string> OptionsOf(Statement statement) =>
        Options(statement.Rest is ['(', ..] rest ? rest[..(rest.LastIndexOf(')') + 1)] : "");

    private static Assignment Assign(Statement statement, Match target) =>
        new(statement, AssignmentKind.Parameter, target.Groups["name"].Value, "", statement.Parse(target.Length..));

    private bool IsParameter(string name) => model.Parameters.Any(parameter => parameter.Name == name);

    /// <summary>Reads the statement that starts on this line. False once the model is to be solved.</summary>
    private bool Read(Statement line)
    {
        var target = Assigned().Match(line.Text);
        var command = target.Success || IsParameter(line.Word) ? "" : line.Word.ToLowerInvariant();
        if (Refused.Contains(command))
            throw MatlabLines.Refusal(line, line.Word);

        switch (command)
        {
            case "var" or "varexo" or "parameters":
                Declare(
                    scanner.Next(),
                    command == "var" ? model.Variables
                        : command == "varexo" ? model.Shocks
                        : model.Parameters
                );
                break;
            case "predetermined_variables":
                model.Predetermined.UnionWith(
                    Options(scanner.Next().Rest)
                        .Keys.Select(name =>
                            model.Variables.Any(item => item.Name == name)
                                ? name
                                : throw line.Error($"'{name}' is not declared with var.")
                        )
                );
                break;
            case "model":
                scanner.Next();
                scanner.Block().ForEach(ReadEquation);
                break;
            case "shocks":
                if (OptionsOf(scanner.Next()).ContainsKey("overwrite"))
                {
                    model.Assignments.RemoveAll(assignment =>
                        assignment.Kind is not (AssignmentKind.Parameter or AssignmentKind.ShockMean)
                    );
                }

                ShocksBlock.Read(scanner.Block(), model);
                break;
            case "check" or "stoch_simul":
                ReadOptions(scanner.Next());
                return command == "check";
            case "initval" or "endval":
                scanner.Next();
                ReadShockMeans(scanner.Block());
                break;
            case "" when IsParameter(line.Word):
                ReadParameter(scanner.Next());
                break;
            case "" when target.Success:
                ReadMatlabVariable(line, target);
                break;
            default:
                Skip(line, command);
                break;
        }

        return true;
    }

    private void ReadParameter(Statement statement)
    {
        if (statement.Line == lastMatlabLine)
        {
            throw statement.Error(
                $"'{statement.Word}' is set after MATLAB code, and Dynare would not see that. Put it on a line of its own."
            );
        }

        model.Assignments.Add(
            Assigned().Match(statement.Text) is { Success: true } target
                ? Assign(statement, target)
                : throw statement.Error($"expected '{statement.Word} = expression;'.")
        );
    }

    /// <summary>Of initval and endval, only the shocks' values matter: they are the shocks' means.</summary>
    private void ReadShockMeans(List<Statement> statements) =>
        model.Assignments.AddRange(
            from statement in statements
            let target = Assigned().Match(statement.Text)
            where target.Success && model.Shocks.Any(shock => shock.Name == statement.Word)
            select Assign(statement, target) with
            {
                Kind = AssignmentKind.ShockMean,
            }
        );

    private void Skip(Statement line, string command)
    {
        if (SkippedBlocks.Contains(command))
        {
            scanner.Next();
            foreach (var statement in scanner.Block())
            {
                if (command == "verbatim")
                    SkipMatlab(statement);
                else if (command == "steady_state_model")
                    RequireNoParameter(statement, "inside steady_state_model");
            }
        }
        else if (SkippedCommands.Contains(command) || command is "estimation" or "method_of_moments")
        {
            estimation = SkippedCommands.Contains(command) ? estimation : line;
            scanner.Next();
        }
        else
        {
            scanner.SkipLine();
            lastMatlabLine = line.Line;
            SkipMatlab(line);
        }

        model.Note(line, $"'{(line.Word.Length > 0 ? line.Word : line.Text.Trim())}'");
    }

    private void RequireNoParameter(Statement code, string place)
    {
        if (MatlabLines.Targets(code).Any(IsParameter))
            throw code.Error($"a parameter is set {place}, which is not supported. Set it before the model block.");
    }

    /// <summary>The variables that the code sets lose their values, so that a later use is refused.</summary>
    private void SkipMatlab(Statement code)
    {
        MatlabLines.RequireHarmless(code);
        RequireNoParameter(code, "in MATLAB code");
        model.Assignments.AddRange(
            MatlabLines
                .Targets(code)
                .Select(name => new Assignment(code, AssignmentKind.Parameter, name, "", new TextLiteral(code.Text)))
        );
    }

    /// <summary>A MATLAB variable that is plain arithmetic may be used by a later parameter.</summary>
    private void ReadMatlabVariable(Statement line, Match target)
    {
        scanner.SkipLine();
        lastMatlabLine = line.Line;
        MatlabLines.RequireHarmless(line);
        try
        {
            var value = ExpressionParser.Parse(line.Text[target.Length..]);
            model.Assignments.Add(
                new Assignment(line, AssignmentKind.Parameter, target.Groups["name"].Value, "", value)
            );
        }
        catch (ExpressionException)
        {
            SkipMatlab(line);
        }

        model.Notes.Add(
            $"{line.File}:{line.Line}: '{line.Word}' is not a declared parameter, so only later assignments can use it."
        );
    }

    private void Declare(Statement statement, List<Declared> list)
    {
        for (var position = statement.Word.Length; position < statement.Text.Length; )
        {
            var match = Declaration().Match(statement.Text, position);
            var name = match.Groups["name"].Value;
            if (!match.Success || name is "var" or "varexo" or "parameters" or "model")
            {
                throw statement.Error(
                    $"expected a name in this {statement.Word} declaration. Options such as (log) are not supported; or a semicolon is missing.",
                    position
                );
            }

            if (model.Names.Contains(name))
                throw statement.Error($"'{name}' is declared twice. Keep one.", position);
            list.Add(
                new Declared(
                    name,
                    Options(match.Groups["options"].Value).GetValueOrDefault("long_name", name),
                    match.Groups["tex"].Value
                )
            );
            position += match.Length;
        }
    }

    private void ReadEquation(Statement statement)
    {
        var tagged = Tags().Match(statement.Text);
        var tags = Options(tagged.Value);
        if (tags.Keys.FirstOrDefault(key => key is "mcp" or "bind" or "relax") is { } bound)
            throw statement.Error($"the tag '{bound}' makes the model nonlinear. Remove it.");
        if (statement.Text.StartsWith('#'))
        {
            var local = Assigned().Match(statement.Text) is { Success: true } target
                ? Assign(statement, target)
                : throw statement.Error("expected '# name = expression'.");
            if (model.Names.Concat(model.Locals.Select(item => item.Name)).Contains(local.Name))
                throw statement.Error($"'{local.Name}' is already defined. Rename it.");
            model.Locals.Add(new ModEquation(statement, local.Name, local.Value));
        }
        else if (tags.ContainsKey("static"))
        {
            model.Note(statement, "a [static] equation");
        }
        else
        {
            // Errors point at the equation, which often starts on the line after its tags.
            var start = statement.Text.Length - statement.Text[tagged.Length..].TrimStart().Length;
            var own = statement with
            {
                Text = statement.Text[start..],
                Line = statement.Line + statement.Text.AsSpan(0, start).Count('\n'),
            };
            model.Equations.Add(new ModEquation(own, tags.GetValueOrDefault("name"), own.ParseEquation()));
        }
    }

    private void ReadOptions(Statement statement)
    {
        if (estimation is not null && statement.Word != "check")
        {
            throw estimation.Error(
                $"'{estimation.Word}' would change the parameters before stoch_simul, and is not supported. Remove it, and set the parameters to their estimates."
            );
        }

        foreach (var (key, value) in OptionsOf(statement))
        {
            var number = Sheet.ParseNumber(value);
            if (RefusedOptions.Contains(key) && number != 0)
                throw statement.Error($"the option {key} would change the results, and is not supported. Remove it.");
            if (key == "irf")
            {
                model.ResponsePeriods =
                    number is >= 0 and <= 10_000 && number % 1 == 0
                        ? (int)number
                        : throw statement.Error("irf must be a whole number from 0 to 10000.");
            }
            else if (key == "qz_criterium")
            {
                model.Criterion = number is > 0 and < 1e6
                    ? number.Value
                    : throw statement.Error("qz_criterium must be a positive number.");
            }
            else if (key == "periods" && number > 0)
            {
                model.Note(statement, "the option periods: moments are exact, not simulated");
            }
        }
    }
}
