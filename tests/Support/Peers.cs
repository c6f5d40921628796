namespace EstimationPipeline.Tests.Support;

/// <summary>What gretl, R and statsmodels give for equations on the main study's variables.</summary>
internal static class Peers
{
    public static double[] Gretl(string name) => Read("equations_gretl.csv", name);

    public static double[] R(string name) => Read("equations_r.csv", name);

    public static double[] Python(string name) => Read("equations_python.csv", name);

    /// <summary>Runs the main study's variables with these sections in place of its own.</summary>
    public static Outcome Estimate(this Workspace workspace, string sections, params string[] assignments)
    {
        var study = File.ReadAllText(Workspace.ReferenceFile("meirelles.toml"));
        workspace.Write(
            "studies/main.toml",
            study[..study.IndexOf("[equations.", StringComparison.Ordinal)] + sections
        );
        return workspace.Run(Workspace.Sets(assignments));
    }

    /// <summary>Runs one of tests/Reference/studies.</summary>
    public static Outcome Case(this Workspace workspace, string name, string until, params string[] assignments) =>
        Workspace.Tool([
            "run",
            Workspace.ReferenceFile($"studies/{name}.toml"),
            "--out",
            workspace.Output,
            "--until",
            until,
            .. Workspace.Sets(assignments),
        ]);

    public static List<TRow> Rows<TRow>(
        this Workspace workspace,
        EstimationPipeline.Pipeline.Runs.StageFile<TRow> file
    ) => file.Parse(workspace.Result(file));

    private static double[] Read(string file, string name) =>
        [.. Workspace.Reference(file).Where("name", name).Select(row => row.Number("value"))];
}
