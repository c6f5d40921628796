namespace EstimationPipeline.Modeling;

/// <summary>Dynare's commands that are not carried out. What cannot change the solution is skipped, and the rest refused.</summary>
internal static class OtherCommands
{
    public static ModCommand[] All { get; } =
    [
        new(
            "histval estimated_params estimated_params_init estimated_params_bounds observation_trends optim_weights osr_params_bounds epilogue moment_calibration "
                + "irf_calibration shock_groups conditional_forecast_paths homotopy_setup mshocks filter_initial_state svar_identification matched_moments",
            parser => Skip(parser, _ => { })
        ),
        new("verbatim", parser => Skip(parser, code => MatlabLines.Skip(parser.Spec, code))),
        new("steady_state_model", parser =>
            Skip(parser, code => MatlabLines.RequireNoParameter(parser.Spec, code, "inside steady_state_model"))
        ),
        new(
            "steady resid varobs osr_params planner_objective simul perfect_foresight_setup perfect_foresight_solver model_info model_diagnostics forecast identification "
                + "shock_decomposition calib_smoother dynare_sensitivity model_local_variable rplot write_latex_dynamic_model write_latex_static_model write_latex_original_model",
            parser => Skip(parser)
        ),
        new("estimation method_of_moments", parser => Skip(parser).Estimation = parser.Command),
        new(
            "ramsey_model ramsey_policy ramsey_constraints discretionary_policy osr varexo_det trend_var log_trend_var change_type load_params_and_steady_state "
                + "model_replace model_remove var_remove occbin_constraints external_function",
            parser => throw MatlabLines.Refusal(parser.Command.At, parser.Command.Text)
        ),
    ];

    /// <summary>Skips a command, or a block if there is something to do with each entry.</summary>
    private static ModParser Skip(ModParser parser, Action<List<Token>>? entry = null)
    {
        parser.Spec.Note(parser.Command.At, $"'{parser.Command.Text}'");
        parser.Rest();
        if (entry is not null)
            parser.Block(_ => entry(parser.Rest()));
        return parser;
    }
}
