namespace EstimationPipeline.Tests.Support;

/// <summary>A study whose model has an unobserved gap and an expectation, on the bundled data.</summary>
internal static class SmallModel
{
    private const string Model = """
        var h (long_name='output gap') p i gdp;
        varexo eh ep ei u;
        parameters root slope;
        root = 0.8; slope = 0.1;
        model(linear);
          h = root*h(-1) - 0.1*(i(-1) - p(-1) - 6) + eh;
          p - 5.5 = 0.6*(p(-1) - 5.5) + 0.3*(p(+1) - 5.5) + slope*h + ep;
          i - 11.5 = 0.8*(i(-1) - 11.5) + 0.3*(p - 5.5) + ei;
          gdp = h + u;
        end;
        shocks; var eh; stderr 1; var ep; stderr 0.7; var ei; stderr 1; var u; stderr 0.5; end;
        varobs p i gdp;
        estimated_params; root, beta_pdf, 0.7, 0.1; slope, gamma_pdf, 0.1, 0.05; end;
        """;

    private const string Study = """
        data = "../data/raw"
        sample = "2004Q1:2015Q2"

        [series]
        ipca = { file = "ipca.csv" }
        focus = { file = "ipca_expected_12m.csv" }
        selic = { file = "selic_target.csv" }
        output = { file = "gdp_sa.csv" }

        [variables]
        p = "last(rolling_sum(ipca, 12))"
        i = "mean(selic)"
        gdp = "hp_cycle(100 * log(output), 1600)"
        pe = "last(focus)"
        last_selic = "last(selic)"

        [model]
        file = "small.mod"
        draws = 0

        """;

    /// <summary>Makes it the workspace's study, with more sections at its end.</summary>
    public static Workspace WithSmallModel(this Workspace workspace, string sections)
    {
        workspace.Write("studies/small.mod", Model);
        workspace.Write("studies/main.toml", Study + sections);
        return workspace;
    }
}
