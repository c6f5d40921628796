namespace EstimationPipeline.Modeling;

/// <summary>Dynare's commands that are not carried out. Only those known to leave the solution alone are skipped.</summary>
internal static class OtherCommands
{
    public static ModCommand[] All { get; } =
    [
        new(
            "histval estimated_params estimated_params_init estimated_params_bounds observation_trends heteroskedastic_shocks epilogue "
                + "moment_calibration irf_calibration shock_groups conditional_forecast_paths mshocks filter_initial_state svar_identification matched_moments",
            parser => Skip(parser).Block(_ => parser.Rest())
        ),
        new(
            "varobs simul perfect_foresight_setup perfect_foresight_solver extended_path model_info model_diagnostics forecast "
                + "model_local_variable rplot periods set_dynare_seed dynatype dynasave save_params_and_steady_state collect_latex_files write_latex_dynamic_model "
                + "write_latex_static_model write_latex_original_model write_latex_steady_state_model write_latex_definitions write_latex_parameter_table write_latex_prior_table",
            parser => Skip(parser, isLine: true)
        ),
        // These may move the parameters, to their estimates or their priors' means, which matters if a solution follows.
        new(
            "estimation method_of_moments identification dynare_sensitivity calib_smoother shock_decomposition realtime_shock_decomposition plot_shock_decomposition "
                + "initial_condition_decomposition conditional_forecast plot_conditional_forecast",
            parser => Skip(parser).Estimation ??= MayMove(parser) ? parser.Command : null
        ),
        new("verbatim", ReadVerbatim),
        // Any other unknown word is refused as a script. For these, the message can say more.
        new(
            "ramsey_constraints homotopy_setup trend_var log_trend_var change_type load_params_and_steady_state "
                + "initval_file model_replace model_remove var_remove occbin_constraints",
            parser => throw MatlabLines.Refusal(parser.Command.At, parser.Command.Text)
        ),
    ];

    private static bool MayMove(ModParser parser) =>
        parser.Command.Text.ToLowerInvariant() is "estimation" or "method_of_moments"
        || parser.Seen.Contains("estimated_params");

    /// <summary>A plain command may end with its line, since some are MATLAB functions.</summary>
    public static ModParser Skip(ModParser parser, bool isLine = false)
    {
        parser.Spec.Note(parser.Command.At, $"'{parser.Command.Text}'");
        if (isLine && parser.Tokens.Peek.Text == "(")
        {
            parser.Tokens.Until(
                (token, depth) => token.Text == ";" || (depth <= 0 && token.StartsLine && token.Text != "(")
            );
        }
        else if (!isLine || !parser.Tokens.Peek.StartsLine || parser.Command.Text is "varobs")
        {
            parser.Rest();
        }
        return parser;
    }

    private static void ReadVerbatim(ModParser parser)
    {
        for (parser.Tokens.Expect(";"); !parser.Tokens.Accept("end"); )
        {
            if (parser.Tokens.IsAtEnd)
                throw parser.Error("the file ends inside this block. Add 'end;'.");
            if (!parser.Tokens.Accept(";"))
                parser.Matlab.Read();
        }
    }
}
