using System.Text.RegularExpressions;

namespace EstimationPipeline.Tests.Cli;

public class ManualTests
{
    [Fact]
    public void Each_step_of_the_tutorial_runs_and_adds_its_stages()
    {
        using var workspace = new Workspace();
        var steps = Regex
            .Matches(
                File.ReadAllText(Path.Combine(Workspace.Repository, "docs/tutorial.md")),
                "```toml\n(.*?)```",
                RegexOptions.Singleline
            )
            .Select(match => match.Groups[1].Value)
            .ToArray();
        string[][] expected =
        [
            ["ingest", "transform", "report"],
            ["estimate", "report"],
            ["policy", "calibrate", "bootstrap", "project", "report"],
        ];
        Assert.Equal(
            expected,
            steps
                .Select(
                    (_, step) =>
                    {
                        workspace.Write("studies/main.toml", string.Concat(steps[..(step + 1)]));
                        return workspace.Run().Succeeds().StagesRun;
                    }
                )
                .ToArray()
        );
    }

    [Fact]
    public void Links_in_the_manual_lead_to_files()
    {
        var targets = Directory
            .GetFiles(Path.Combine(Workspace.Repository, "docs"), "*.md")
            .Append(Path.Combine(Workspace.Repository, "README.md"))
            .SelectMany(page =>
                Regex
                    .Matches(File.ReadAllText(page), @"\]\((?!https:)([^)#]+)")
                    .Select(match => Path.Combine(Path.GetDirectoryName(page)!, match.Groups[1].Value))
            )
            .ToArray();
        Assert.NotEmpty(targets);
        Assert.All(targets, target => Assert.True(Path.Exists(target), target));
    }
}
