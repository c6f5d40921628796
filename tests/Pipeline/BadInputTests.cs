namespace EstimationPipeline.Tests.Pipeline;

public sealed class BadInputTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Theory]
    [InlineData("series.gdp.file=gdp_s.csv", "gdp_s.csv is missing", "Did you mean")]
    [InlineData("data=nowhere", "is missing", "--data")]
    [InlineData("variables.h=log(gpd)", "unknown series or variable 'gpd'", "'gdp'")]
    [InlineData("variables.h=hp_cicle(gdp, 1600)", "unknown function", "'hp_cycle'")]
    [InlineData("variables.h=hp_cycle(gdp)", "hp_cycle(x, smoothing)")]
    [InlineData("variables.h=log(gdp", "variables.h", "expected ',' or ')'")]
    [InlineData("variables.c=log(reer)", "is monthly", "last(...)")]
    [InlineData("variables.c=log(reer + gdp)", "mixes monthly and quarterly")]
    [InlineData("variables.c=mean(log(ipca))", "non-positive value -0.15", "2003-06")]
    [InlineData("variables.c=c + 1", "circular: c -> c")]
    [InlineData("calibraton.discount=0.9", "unknown key 'calibraton'", "'calibration'")]
    [InlineData("projection.horizn=4", "unknown key 'horizn'", "'horizon'")]
    [InlineData("equations.pi.terms=['pii(-1)']", "unknown variable 'pii'", "'pi'")]
    [InlineData("equations.pi.terms=['pi(1)']", "is a lead")]
    [InlineData("equations.pi.terms=['pi']", "the explained variable itself")]
    [InlineData("equations.pi.dummies=['2002-12']", "not a quarterly dummy")]
    [InlineData("identities={dc='di',di='r + 1',r='dc(-1)'}", "circular: dc -> di -> r -> dc")]
    [InlineData("identities.r=i * pe", "nonlinear", "multiplies i by pe")]
    [InlineData("identities.r=log(i)", "nonlinear", "log")]
    [InlineData("sample=2002Q1:2003Q2", "too few rows", "equations.pi")]
    [InlineData("sample=2010Q2:2001Q3", "before it starts")]
    [InlineData("sample=1980Q1:1985Q4", "no value in the sample")]
    [InlineData(
        "equations.h={terms=['const','h(-1)','r(-1)'],dummies=['Q1','Q2','Q3','Q4']}",
        "const, dummy(Q1), dummy(Q2), dummy(Q3) and dummy(Q4) are collinear"
    )]
    [InlineData("equations.h.terms=['h(-1)','r(-1)','i(-1)','pe(-1)']", "r(-1), i(-1) and pe(-1) are collinear")]
    [InlineData(
        "equations={pi={terms=['pi(-1)','h(-1)']},h={terms=['h(-1)']},c={terms=['c(-1)','i(-1)']}}",
        "'i' moves nothing"
    )]
    [InlineData("equations.c=false", "'c' is in the model, but no equation")]
    [InlineData("equations.h.terms=['h(-1)','r']", "without a lag")]
    [InlineData("policy.preferences.a={discount=0.9,weights=[1,2]}", "2 weights for the 3 loss terms")]
    [InlineData("calibration.discount=[0.5,1.5]", "1.5 is out of range")]
    [InlineData("calibration.runs=3", "does not use this key")]
    [InlineData("policy.loss=[pi,h]", "not a TOML list")]
    [InlineData("nonsense", "key.path=value")]
    public void A_bad_setting_is_named_and_earlier_results_stay_whole(string assignment, params string[] fragments)
    {
        workspace.RunUntil("policy").Succeeds();
        var before = workspace.Snapshot();
        workspace.Run("--set", assignment).Fails(2, fragments);
        Assert.Equal(before, workspace.Snapshot());
    }

    [Theory]
    [InlineData(
        "ipca.csv",
        "2005-03",
        "'pi' has a gap inside the sample, in 2005Q1",
        "'ipca' has no value for 2005-03"
    )]
    [InlineData("selic_target.csv", "2005-02", "'i' has a gap inside the sample", "'selic' has no value for 2005-02")]
    [InlineData("gdp_sa.csv", "2005-Q1", "'h' cannot be computed", "'gdp' has no value for 2005Q1")]
    public void A_gap_names_its_series_and_period(string file, string period, params string[] fragments)
    {
        File.WriteAllLines(
            workspace.PathOf($"data/raw/{file}"),
            File.ReadAllLines(workspace.PathOf($"data/raw/{file}")).Where(line => !line.StartsWith(period))
        );
        workspace.Run().Fails(2, fragments);
    }

    [Theory]
    [InlineData("horizon = 6", "horizon = 6.5", "main.toml:55: projection.horizon: expected a whole number")]
    [InlineData("seed = 1", "seed = ", "main.toml:4: this is not valid TOML")]
    [InlineData(
        "terms = [\"h(-1)\"",
        "term = [\"h(-1)\"",
        "main.toml:34: equations.h.term: unknown key 'term'. Did you mean 'terms'?"
    )]
    public void An_error_in_the_file_gives_its_line(string old, string replacement, string message)
    {
        workspace.Edit("studies/main.toml", old, replacement);
        workspace.Run().Fails(2, message);
        Assert.False(Directory.Exists(workspace.Output));
    }
}
