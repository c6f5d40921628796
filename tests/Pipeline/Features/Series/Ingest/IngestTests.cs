using System.Text;

namespace EstimationPipeline.Tests.Pipeline;

public sealed class IngestTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Files_that_cover_successive_spans_are_joined_and_must_agree()
    {
        var lines = File.ReadAllLines(workspace.PathOf("data/raw/ipca.csv"));
        workspace.Write("data/raw/a/part.csv", string.Join("\n", lines[..130]));
        workspace.Write("data/raw/b/part.csv", string.Join("\n", lines[120..]).Replace(',', ';').Replace('.', ','));
        const string parts = "series.ipca.file=['b/part.csv','a/part.csv']";
        workspace.RunUntil("ingest", parts).Succeeds();
        Assert.Equal(MainRun.Workspace.Text("ingest/series.csv"), workspace.Text("ingest/series.csv"));

        workspace.Edit("data/raw/a/part.csv", lines[125], lines[125] + "1");
        workspace.RunUntil("ingest", parts).Fails(2, "a/part.csv:126", "b/part.csv:6", "duplicates");
    }

    [Fact]
    public void Several_series_in_a_file_need_a_column()
    {
        workspace.Write("data/raw/two.csv", "Data;188 - INPC;433 - IPCA\n01/2001;1;2\n02/2001;x y;3");
        workspace
            .RunUntil("ingest", "series.ipca.file=two.csv")
            .Fails(2, "series.ipca", "there are 2 series", "column");
        workspace.RunUntil("ingest", "series.ipca={file='two.csv',column=433}").Succeeds();
        Assert.Equal(
            ["2", "3"],
            workspace.Result("ingest/series.csv").Where("series", "ipca").Select(row => row["value"])
        );
    }

    [Theory]
    [InlineData("reer.csv", "2005-03,", "2005-03,99", "The series 'reer' jumps")]
    [InlineData("reer.csv", "2005-03,125.3", "2005-03,1253", "The series 'reer' jumps")]
    [InlineData("selic_target.csv", "2005-03,19.25", "2005-03,0.1925", "The series 'selic' jumps")]
    [InlineData("ipca.csv", "2026-09,", "2199-09,", "which is not over")]
    public void Suspect_values_draw_a_warning(string file, string old, string replacement, string warning)
    {
        Assert.DoesNotContain("warning", workspace.RunUntil("ingest").Succeeds().Error);
        workspace.Edit($"data/raw/{file}", old, replacement);
        Assert.Contains(warning, workspace.RunUntil("ingest").Succeeds().Error);
    }

    [Fact]
    public void A_study_saved_by_Windows_is_the_same_study()
    {
        var text = File.ReadAllText(workspace.Study).Replace("Preferences", "Preferências").ReplaceLineEndings("\r\n");
        foreach (var encoding in new[] { Encoding.UTF8, Encoding.Unicode, Encoding.Latin1 })
        {
            workspace.Write("studies/main.toml", [.. encoding.GetPreamble(), .. encoding.GetBytes(text)]);
            Assert.StartsWith("Preferências", workspace.RunUntil("transform").Succeeds().Out);
        }
    }

    [Fact]
    public void A_panels_newest_wave_keeps_its_forecasters()
    {
        const string panel = "panels.p={file=['old.csv','new.csv'],column='v',duplicates='last'}";
        workspace.Write("data/raw/old.csv", "date,id,v\n2001-01,1,4\n2001-01,2,5\n2001-02,1,6");
        workspace.Write("data/raw/new.csv", "date,id,v\n2001-03,1,7\n2001-03,2.0,8");
        Assert.Contains("forecasters '2' and '2.0'", workspace.RunUntil("ingest", panel).Succeeds().Error);
        Assert.Equal(
            ["1", "2", "1", "1", "2.0"],
            workspace.Result("ingest/panels.csv").Rows.Select(row => row["unit"])
        );

        workspace.Edit("data/raw/new.csv", "id", "who");
        workspace.RunUntil("ingest", panel).Fails(2, "new.csv:3: no column of forecasters");
    }
}
