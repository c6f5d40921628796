using System.Text;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Data;

/// <summary>Real downloads, against the readings in the corpus's own MANIFEST.csv.</summary>
public class CorpusTests
{
    [CorpusFact]
    public void Inspect_reads_every_series_file_without_options()
    {
        var files = new Sheet(File.ReadAllBytes(Corpus.File("MANIFEST.csv")))
            .By("file")
            .Where(file => !file.Key.EndsWith(".dat"))
            .ToArray();
        Assert.True(files.Length > 25);
        Assert.All(files, file =>
        {
            var found = new Sheet(
                Encoding.UTF8.GetBytes(Workspace.Tool("inspect", Corpus.File(file.Key), "--csv").Succeeds().Out)
            )
                .By("series")
                .Where(series => series.Key != "INDUSTRY")
                .ToList();
            Assert.Equal(file.Count(), found.Count);
            foreach (var row in file)
            {
                var matches = found.RemoveAll(series =>
                    (series.Count(), series.First()["period"], series.Last()["period"])
                        == (row.Number("n_obs"), row["first_date"], row["last_date"])
                    && Close(series.First().Number("value"), row.Number("first_value"))
                    && Close(series.Last().Number("value"), row.Number("last_value"))
                    && Close(series.Sum(item => item.Number("value")), row.Number("sum_of_values"))
                );
                Assert.True(matches == 1, $"{file.Key}: {row["series"]}");
            }
        });
    }

    [CorpusFact]
    public void Daily_Selic_gives_the_same_coefficients()
    {
        using var workspace = new Workspace();
        workspace
            .RunUntil("estimate", $"series.selic.file='{Corpus.File("sgs_web/pt_432_selic_daily.csv")}'")
            .Succeeds();
        Check.Near(
            Workspace.Reference("meirelles_coefficients.csv").Numbers("estimate"),
            workspace.Result("estimate/coefficients.csv").Numbers("estimate"),
            1e-8
        );
    }

    [CorpusFact]
    public void The_main_study_runs_on_IPEADATAs_files()
    {
        using var workspace = new Workspace();
        workspace
            .Run(
                Workspace.Sets(
                    $"series.focus.file='{Corpus.File("ipeadata/focus12m_comma.csv")}'",
                    $"series.gdp.file='{Corpus.File("ipeadata/gdp_sa_quarterly.csv")}'"
                )
            )
            .Succeeds();

        // Its expectations start a quarter earlier, which gives the equation one more row.
        Assert.Equal("34", workspace.Result("estimate/coefficients.csv").Where("equation", "pe")[0]["n"]);
    }

    private static bool Close(double own, double expected) => Math.Abs(own - expected) <= 1e-10 * Math.Abs(expected);
}
