namespace EstimationPipeline.Modeling;

/// <summary>The commands that are carried out when a file is read for estimation, in place of any others of their name.</summary>
internal static class EstimationCommands
{
    private const string Smoothers = "calib_smoother shock_decomposition";

    public static ModCommand[] All { get; } =
    [
        new("varobs", ReadObserved),
        new("estimated_params", EstimatedParameters.ReadBlock),
        new("estimated_params_init", EstimatedParameters.ReadInitial),
        new("estimated_params_bounds", EstimatedParameters.ReadBounds),
        new("observation_trends", ReadTrends),
        new("heteroskedastic_shocks", ReadVariances),
        new($"estimation {Smoothers}", ReadCommands),
        new("stoch_simul", SkipSolution),
        new(
            "filter_initial_state method_of_moments unit_root_vars dsample data prior_function smoother2histval set_time",
            parser =>
                throw parser.Error(
                    $"'{parser.Command.Text}' could change the estimates, and is not supported. Remove it."
                )
        ),
    ];

    private static List<string> Variables(ModParser parser) =>
        parser.Names().ConvertAll(name => parser.Declared(name, parser.Spec.Variables, "var"));

    private static void ReadObserved(ModParser parser)
    {
        var (observed, names) = (parser.Spec.Estimation.Observed, Variables(parser));
        if (observed.Count > 0 || names.Distinct().Count() < names.Count)
            throw parser.Error("give varobs once, with each variable once.");
        observed.AddRange(names);
    }

    private static void ReadTrends(ModParser parser) =>
        parser.Block(at =>
        {
            var (trends, name) = (parser.Spec.Estimation.Trends, parser.Tokens.Name());
            if (trends.Exists(trend => trend.Name == name))
                throw at.Error($"'{name}' has two trends. Keep one.");
            trends.Add(new ModEquation(at, name, parser.Expression()));
        });

    /// <summary>Each entry is 'var e; periods 1:4, 9; values 2, 3;', or the same with scales.</summary>
    private static void ReadVariances(ModParser parser)
    {
        var (spec, tokens) = (parser.Spec, parser.Tokens);
        if (EstimationOptions.Flag(parser, "overwrite"))
            spec.Estimation.Variances.Clear();
        int Row() =>
            int.TryParse(tokens.Peek.Text, out var row) && row > 0 && tokens.Next() is not null
                ? row
                : throw tokens.Expected("a period's number, from 1");

        parser.Block(at =>
        {
            tokens.Expect("var");
            var shock = tokens.Name();
            tokens.Expect(";");
            List<(int First, int Last)> runs = [];
            for (tokens.Expect("periods"); !tokens.Accept(";"); tokens.Accept(","))
                runs.Add(Row() is var first && tokens.Accept(":") ? (first, Row()) : (first, first));
            var isScale = tokens.Accept("scales");
            if (!isScale)
                tokens.Expect("values");
            List<double> sizes = [];
            for (; tokens.Peek.Text != ";" && !tokens.IsAtEnd; tokens.Accept(","))
            {
                List<Token> size = [tokens.Next()];
                if (size[0].Text == "(")
                {
                    size.AddRange(
                        tokens.Until((token, depth) => token.Text == ";" || (depth == 0 && token.Text == ")"))
                    );
                    size.Add(tokens.Next());
                }
                sizes.Add(EstimatedParameters.Number(size, spec));
            }

            if (sizes.Count != runs.Count || runs.Exists(run => run.Last < run.First))
                throw at.Error("give one value or scale for each period or rising range of periods.");
            spec.Estimation.Variances.AddRange(
                runs.Zip(sizes, (run, size) => new VarianceRun(at.Error, shock, run.First, run.Last, size, isScale))
            );
        });
    }

    /// <summary>An earlier stoch_simul leaves some of its options in force.</summary>
    private static void SkipSolution(ModParser parser)
    {
        var options = parser.Options();
        if (options.ContainsKey("partial_information"))
            throw parser.Error("partial_information would change the estimates, and is not supported. Remove it.");

        foreach (var (key, value) in options.Where(option => option.Key is "loglinear" or "qz_criterium" or "irf"))
            EstimationOptions.Apply(parser, key, value);
        parser.Names();
        parser.Spec.Note(parser.Command.At, "'stoch_simul', which `estpipe solve` carries out");
    }

    /// <summary>
    /// Reads the first command that uses the data, and those later ones that use its results. The model is then
    /// fixed, so reading stops at anything that might change it.
    /// </summary>
    private static void ReadCommands(ModParser parser)
    {
        var (spec, tokens, first) = (parser.Spec, parser.Tokens, parser.Command);
        (spec.Estimation.Command, parser.Last) = (first, first);
        spec.Estimation.Estimates = first.Text.Equals("estimation", StringComparison.OrdinalIgnoreCase);
        if (parser.Estimation is { } earlier)
        {
            throw earlier.At.Error(
                $"'{earlier.Text}' would change the parameters before {first.Text}, and is not supported. Remove it."
            );
        }

        ReadCommand(parser, first);
        while (tokens.Peek is { Text: var word } next && tokens.Ahead(1).Text != "=")
        {
            if (Smoothers.Split(' ').Contains(word) || word == "forecast")
            {
                ReadCommand(parser, tokens.Next());
            }
            else if (
                word is "stoch_simul" or "steady" or "check"
                || word.StartsWith("write_latex", StringComparison.Ordinal)
            )
            {
                spec.Note(next.At, $"'{word}'");
                parser.Rest();
            }
            else if (!tokens.Accept(";"))
            {
                break;
            }
        }

        for (var ahead = 0; tokens.Ahead(ahead) is { Kind: not TokenKind.End } later; ahead++)
        {
            if (later.StartsLine && later.Text == "estimation" && !spec.Estimation.Estimates)
            {
                throw later.At.Error(
                    $"estimation follows {first.Text}, and a run has one set of results. Remove one of the two."
                );
            }

            if (later.StartsLine && $"estimation forecast {Smoothers}".Split(' ').Contains(later.Text))
                spec.Estimation.Unanswered.Add($"{later.Text} ({later.At})");
        }
    }

    private static void ReadCommand(ModParser parser, Token command)
    {
        var (estimation, word) = (parser.Spec.Estimation, command.Text.ToLowerInvariant());
        var options = parser.Options();
        if (word == "forecast")
        {
            throw command.At.Error(
                "in Dynare this starts from histval or the steady state, not from the data. Write estimation(forecast=N)."
            );
        }

        if (options.ContainsKey("forecast") && parser.Spec.Deterministic.Count > 0)
            throw command.At.Error("a forecast with varexo_det is not supported. Use varexo, and a scenario.");
        EstimationOptions.Read(parser, command, options);
        var names = Variables(parser);
        estimation.Listed.AddRange([.. names.Except(estimation.Listed)]);
        if (word == "shock_decomposition")
        {
            var decomposed = names.Count > 0 ? names : parser.Spec.Variables.Select(item => item.Name);
            estimation.Decomposed = [.. (estimation.Decomposed ?? []).Union(decomposed)];
        }
    }
}
