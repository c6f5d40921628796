namespace EstimationPipeline.Modeling;

/// <summary>The options of the commands that solve a model. One that is neither carried out nor known to be harmless is refused.</summary>
internal static class SolveOptions
{
    /// <summary>These choose what Dynare shows, or the algorithm by which it reaches the same answer.</summary>
    public const string Harmless =
        "ar drop nograph graph nodisplay graph_format noprint print nomoments nocorr nodecomposition nofunctions tex irf_shocks irf_plot_threshold "
        + "replic simul_replic pruning k_order_solver solve_algo qz_zero_threshold dr dr_cycle_reduction_tol dr_logarithmic_reduction_tol "
        + "dr_logarithmic_reduction_maxiter dr_display_tol aim_solver sylvester sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol "
        + "lyapunov_doubling_tol contemporaneous_correlation hp_ngrid filtered_theoretical_moments_grid linear";

    /// <summary>Takes those of stoch_simul, from which a command has removed any of its own, and its variables. That ends the reading.</summary>
    public static void Read(ModParser parser, OrderedDictionary<string, List<Token>> options)
    {
        parser.Last = parser.Command;
        if (parser.Estimation is { } earlier)
        {
            throw earlier.At.Error(
                $"'{earlier.Text}' would change the parameters before {parser.Command.Text}, and is not supported. Remove it, and set the parameters to the values that you want."
            );
        }

        // Unless told otherwise, Dynare solves at order 2.
        parser.Spec.HigherOrder = parser.Command.At;
        Apply(parser, options);
        parser.Spec.Charted.Variables.AddRange(parser.Names());
    }

    public static void Apply(ModParser parser, OrderedDictionary<string, List<Token>> options)
    {
        var (spec, at) = (parser.Spec, parser.Command.At);
        foreach (var (key, value) in options)
        {
            var number = Number(value);
            switch (key.ToLowerInvariant())
            {
                case "irf":
                    spec.ResponsePeriods =
                        number is >= 0 and <= 10_000 && number % 1 == 0
                            ? (int)number
                            : throw at.Error("irf must be a whole number from 0 to 10000.");
                    break;
                case "order":
                    spec.HigherOrder =
                        number == 1 ? null
                        : number > 1 && number % 1 == 0 ? at
                        : throw at.Error("order must be a whole number from 1.");
                    break;
                case "qz_criterium":
                    SetCriterion(parser, value);
                    break;
                case "loglinear":
                    spec.IsLogLinear = true;
                    break;
                case "periods" when number > 0:
                    spec.Note(at, "the option periods: moments are exact, not simulated");
                    break;
                case "conditional_variance_decomposition" or "spectral_density":
                    spec.Note(at, $"the option {key}");
                    break;
                case "hp_filter":
                    spec.HpSmoothing =
                        number == 0 ? null
                        : number is >= 0.01 and <= 1e8 ? number
                        : throw at.Error("hp_filter must be a number from 0.01 to 1e8, or 0 for no filter.");
                    break;
                case "irf_shocks":
                    spec.Charted.Shocks.AddRange(value.Select(token => token.Text).Where(spec.IsShock));
                    break;
                case "periods" or "one_sided_hp_filter" when number == 0:
                    break;
                default:
                    parser.RequireHarmless([key], Harmless);
                    break;
            }
        }
    }

    /// <summary>NaN unless the option is a plain number.</summary>
    public static double Number(List<Token> value) =>
        PlainNumber.Parse(Token.Join(value).Replace('d', 'e').Replace('D', 'e')) ?? double.NaN;

    public static void SetCriterion(ModParser parser, List<Token> value)
    {
        var blank = new CalibratedModel(new(parser.Spec.File));
        var number = parser.Command.At.Explaining(() => blank.Evaluate(ExpressionParser.Parse(value)));
        parser.Spec.Criterion = number is > 0 and < 1e6
            ? number
            : throw parser.Error("qz_criterium must be a positive number.");
    }
}
