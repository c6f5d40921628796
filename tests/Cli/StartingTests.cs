using EstimationPipeline.Cli;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Tests.Cli;

/// <summary>A new user's first steps: one study to start from, and its report on the screen.</summary>
public sealed class StartingTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private (string[] Pages, string Error) RunAndOpen(bool hasBrowser, params string[] arguments)
    {
        var (pages, error) = (new List<string>(), new StringWriter());
        var terminal = new Terminal(TextWriter.Null, error, IsInteractive: false)
        {
            Open = page =>
            {
                pages.Add(page);
                return hasBrowser;
            },
        };
        Assert.Equal(0, Application.Run(["run", .. arguments, "--out", workspace.Output, "--open"], terminal));
        return ([.. pages], error.ToString());
    }

    [Fact]
    public void Init_writes_one_study_with_the_data_that_it_reads_and_no_more()
    {
        Assert.Contains(
            "estpipe run studies/meirelles.toml",
            Workspace.Tool("init", workspace.PathOf("x"), "--study", "meirelles").Succeeds().Out
        );
        var written = workspace.Snapshot("x").Keys.Select(Path.GetFileName).Order().ToArray();
        Workspace.Tool("run", workspace.PathOf("x/studies"), "--out", workspace.Output, "--until", "ingest").Succeeds();
        var read = Directory.GetFiles(workspace.PathOf("out/ingest/inputs")).Select(Path.GetFileName);
        Assert.Equal(read.Append("meirelles.toml").Append("SOURCES.md").Order(), written);
        Workspace.Tool("init", workspace.PathOf("y"), "--study", "meireles").Fails(2, "Choose one of: ", "meirelles");
        Assert.False(Directory.Exists(workspace.PathOf("y")));
    }

    [Fact]
    public void Each_study_comes_with_every_file_that_its_settings_name()
    {
        static IEnumerable<string> Texts(Setting setting) =>
            setting.IsTable ? setting.Entries.Values.SelectMany(Texts)
            : setting.Value is List<Setting> items ? items.SelectMany(Texts)
            : setting.Value is string text ? [text]
            : [];

        Assert.All(new Bundle(typeof(Application).Assembly).Studies, study =>
        {
            var folder = Path.GetFileNameWithoutExtension(study);
            Workspace.Tool("init", workspace.PathOf(folder), "--study", folder).Succeeds();
            var named = Texts(TomlReader.Read(File.ReadAllText(workspace.PathOf($"{folder}/{study}")), study))
                .Where(text => Path.GetExtension(text) is ".csv" or ".mod")
                .Select(Path.GetFileName)
                .Intersect(
                    Directory
                        .GetFiles(Path.Combine(Workspace.Repository, "studies"), "*", SearchOption.AllDirectories)
                        .Concat(Directory.GetFiles(Path.Combine(Workspace.Repository, "data/raw")))
                        .Select(Path.GetFileName)
                );
            Assert.Empty(named.Except(workspace.Snapshot(folder).Keys.Select(Path.GetFileName)));
        });
    }

    [Fact]
    public void Open_shows_the_report_or_the_index_and_says_when_it_cannot()
    {
        var (one, other) = (
            workspace.Write("one.toml", "series.ipca = { file = 'data/raw/ipca.csv' }"),
            workspace.Write("other.toml", "series.gdp = { file = 'data/raw/gdp.csv' }")
        );
        Assert.Contains("stopped before its report", RunAndOpen(true, one, "--until", "ingest").Error);
        Assert.Equal([Path.Combine(workspace.Output, "report", "report.html")], RunAndOpen(true, one).Pages);
        Assert.Contains("no browser could be started", RunAndOpen(false, one).Error);
        Assert.Equal([Path.Combine(workspace.Output, "index.html")], RunAndOpen(true, one, other).Pages);
        Workspace.Tool("run", one, "--dry-run", "--open").Fails(2, "cannot go with");
    }
}
