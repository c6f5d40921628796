using System.Globalization;

namespace EstimationPipeline.Modeling;

/// <summary>The options of estimation and the smoothers. Each is carried out, known to be harmless, or refused.</summary>
internal static class EstimationOptions
{
    /// <summary>They set how Dynare searches, samples, computes or displays, or ask for what a run always gives.</summary>
    private static readonly HashSet<string> Harmless = Words(
        "nograph graph nodisplay graph_format posterior_nograph posterior_graph plot_priors tex noprint print dirname nodiagnostic "
            + "silent_optimizer optim huge_number cova_compute analytic_derivation use_penalized_objective_for_hessian mode_check "
            + "mode_check_neighbourhood_size mode_check_symmetric_plots mode_check_number_of_points mh_jscale mh_init_scale "
            + "mh_tune_jscale mh_tune_guess mcmc_jumping_covariance posterior_sampling_method posterior_sampler_options "
            + "no_posterior_kernel_density taper_steps geweke_interval raftery_lewis_diagnostics raftery_lewis_qrs "
            + "fast_kalman_filter rescale_prediction_error_covariance no_init_estimation_check_first_obs "
            + "use_univariate_filters_if_singularity_is_detected keep_kalman_algo_if_singularity_is_detected solve_algo aim_solver "
            + "dr sylvester sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol lyapunov_doubling_tol irf_plot_threshold "
            + "smoother_redux selected_variables_only colormap"
    );

    private static readonly HashSet<string> AlwaysGiven = Words("smoother smoothed_state_uncertainty");

    /// <summary>They change no result, but ask for more.</summary>
    private static readonly HashSet<string> Unanswered = Words(
        "moments_varendo contemporaneous_correlation conditional_variance_decomposition ar filtered_vars filter_step_ahead "
            + "filter_covariance filter_decomposition use_shock_groups mh_posterior_mode_estimation"
    );

    private static readonly HashSet<string> ParameterSets = Words(
        "calibration prior_mean posterior_mode posterior_mean posterior_median mle_mode"
    );

    /// <summary>Whether a block's only option is given.</summary>
    public static bool Flag(ModParser parser, string name)
    {
        var options = parser.Options();
        return options.Keys.FirstOrDefault(key => !key.Equals(name, StringComparison.OrdinalIgnoreCase)) is { } other
            ? throw parser.Error($"the option {other} is not supported here. Remove it.")
            : options.Count > 0;
    }

    public static void Read(ModParser parser, Token command, OrderedDictionary<string, List<Token>> options)
    {
        var estimation = parser.Spec.Estimation;
        var before = DataOptions(estimation);
        List<string> skipped = [];
        foreach (var (written, value) in options)
        {
            var key = written.ToLowerInvariant();
            if (Harmless.Contains(key))
                skipped.Add(key);
            else if (Unanswered.Contains(key))
                estimation.Unanswered.Add(key);
            else if (!AlwaysGiven.Contains(key))
                command.At.Explaining(() => Apply(parser, key, value));
        }

        if (options.ContainsKey("diffuse_filter"))
            estimation.Start = 3;
        if (options.GetValueOrDefault("kalman_algo") is [{ Text: "3" or "4" }] && estimation.Start != 3)
            throw command.At.Error("kalman_algo names a diffuse filter. Add diffuse_filter, or remove it.");
        if (command != estimation.Command && DataOptions(estimation) != before)
        {
            throw command.At.Error(
                $"{command.Text} reads other data than {estimation.Command!.Text}, or starts its filter otherwise. A run has one sample: give both the same options."
            );
        }

        if (skipped.Count > 0)
            parser.Spec.Note(command.At, $"the options {string.Join(", ", skipped)}");
    }

    /// <summary>Carries out one option, and returns the setting that it made.</summary>
    public static object Apply(ModParser parser, string key, List<Token> value)
    {
        var (spec, estimation) = (parser.Spec, parser.Spec.Estimation);
        var text = string.Concat(value.Select(token => token.Unquoted));
        var number = double.TryParse(text, CultureInfo.InvariantCulture, out var parsed) ? parsed : double.NaN;
        ExpressionException Fault(string wanted) => new($"{key}={text} is not supported: it must be {wanted}.");
        int Whole(int least, int most = int.MaxValue) =>
            number >= least && number <= most && number % 1 == 0 ? (int)number
            : most == int.MaxValue ? throw Fault($"one whole number, of {least} or more")
            : throw Fault($"a whole number from {least} to {most}");
        double Share(double least, double limit = 1) =>
            number >= least && number < limit
                ? number
                : throw Fault(FormattableString.Invariant($"from {least} to under {limit}"));
        string Name() => text.Length > 0 ? text : throw Fault("a name");

        return key switch
        {
            "datafile" => estimation.DataFile = Name(),
            "xls_sheet" => estimation.Sheet = Name(),
            "xls_range" => estimation.Range = Name(),
            "first_obs" => estimation.FirstRow = Whole(1),
            "nobs" => estimation.Rows = Whole(1),
            "presample" => estimation.Presample = Whole(0),
            "prefilter" => estimation.Demeans = Whole(0, 1) == 1,
            "logdata" => estimation.IsDataLogged = true,
            "lik_init" => estimation.Start = Whole(1, 3),
            "diffuse_filter" => estimation.Start = 3,
            "kalman_algo" => Whole(0, 4),
            "order" => (spec.HigherOrder = Whole(1) > 1 ? parser.Command.At : null) is null,
            "loglinear" => spec.IsLogLinear = true,
            "qz_criterium" => spec.Criterion = Share(0.5, 2),
            "heteroskedastic_filter" => estimation.IsHeteroskedastic = true,
            "mode_file" => estimation.ModeFile = Name(),
            "mode_compute" => estimation.SeeksMode = number != 0,
            "prior_trunc" => estimation.PriorTail = Share(0, 0.5),
            "mh_replic" => estimation.Draws = Whole(0),
            "mh_nblocks" or "mh_nblck" => estimation.Chains = Whole(1, 256),
            "mh_drop" => estimation.Drop = Share(0),
            "mh_conf_sig" => estimation.Level = Share(0.01),
            "conf_sig" => estimation.ForecastLevel = Share(0.01),
            "sub_draws" or "posterior_max_subsample_draws" => estimation.BandDraws = Whole(1),
            "forecast" => estimation.Horizon = Whole(0, 1000),
            "bayesian_irf" => estimation.WantsResponses = true,
            "irf" => spec.ResponsePeriods = Whole(0, 10_000),
            "irf_shocks" => Add(
                estimation.ResponseShocks,
                value
                    .Where(token => token.Kind == TokenKind.Name)
                    .Select(token => spec.IsShock(token.Text) ? token.Text : throw Fault("a list of shocks"))
            ),
            "consider_only_observed" => Add(estimation.Listed, estimation.Observed),
            "consider_all_endogenous" => Add(estimation.Listed, spec.Variables.Select(item => item.Name)),
            "parameter_set" when ParameterSets.Contains(text) && text == (estimation.ParameterSet ?? text) =>
                estimation.ParameterSet = text,
            "parameter_set" => throw Fault(
                "the same in every command: calibration, prior_mean, posterior_mode, posterior_mean, posterior_median or mle_mode"
            ),
            _ => throw new ExpressionException(
                $"the option {key} could change the results, and is not supported. Remove it."
            ),
        };
    }

    private static List<string> Add(List<string> list, IEnumerable<string> names)
    {
        list.AddRange([.. names.Except(list)]);
        return list;
    }

    private static string DataOptions(EstimationSpec given) =>
        $"{(given.DataFile, given.Sheet, given.Range, given.FirstRow, given.Rows, given.Demeans, given.Start, given.IsHeteroskedastic)}";

    private static HashSet<string> Words(string list) => [.. list.Split(' ')];
}
