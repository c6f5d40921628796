using System.Text.RegularExpressions;

namespace EstimationPipeline.Tests.Cli;

public class ManualTests
{
    /// <summary>Does as a page says: adds each block to the file that it last named, and runs each command.</summary>
    private static List<Outcome> Follow(string page)
    {
        using var workspace = new Workspace();
        var (folder, file, outcomes) = ("", "", new List<Outcome>());
        foreach (
            Match part in Regex.Matches(
                File.ReadAllText(Path.Combine(Workspace.Repository, "docs", page)),
                "(?:Save this as|Add this to) `(?<file>[^`]+)`|```(?<language>\\w+)\n(?<text>.*?)```",
                RegexOptions.Singleline
            )
        )
        {
            var text = part.Groups["text"].Value;
            if (part.Groups["file"].Success)
                file = workspace.PathOf(Path.Combine(folder, part.Groups["file"].Value));
            else if (part.Groups["language"].Value != "sh")
                File.AppendAllText(file, text);
            else
                Array.ForEach(text.Split('\n', StringSplitOptions.RemoveEmptyEntries), Execute);
        }

        return outcomes;

        void Execute(string line)
        {
            string[] words = [.. line.Split(' ').Select(word => word.Trim('\''))];
            Assert.True(words is ["cd", _] or ["estpipe", ..], line);
            if (words[0] == "cd")
                folder = words[1];
            else
                outcomes.Add(workspace.Spawn(words[1..], folder: folder).Succeeds());
        }
    }

    [Fact]
    public void The_tutorial_runs_as_printed_and_each_step_adds_its_stages()
    {
        var outcomes = Follow("tutorial.md");
        Assert.Equal(
            ["ingest transform report", "estimate report", "policy calibrate bootstrap project report"],
            outcomes[2..5].Select(outcome => string.Join(" ", outcome.StagesRun))
        );
        Assert.Contains(outcomes, outcome => outcome.Out.Contains("pi h(-1): "));
        Assert.Equal(["report"], outcomes[^1].StagesRun);
    }

    [Fact]
    public void The_tutorial_of_a_model_runs_as_printed()
    {
        var outcomes = Follow("tutorial-model.md");
        Assert.Contains("unique stable solution", outcomes[1].Out);
        Assert.Equal(["ingest", "transform", "posterior", "smooth", "forecast", "report"], outcomes[2].StagesRun);
    }

    [Fact]
    public void The_tutorial_of_a_round_runs_as_printed_and_moves_on_to_the_next_meeting()
    {
        var outcomes = Follow("tutorial-round.md");
        Assert.Contains("starting_dollar is stale", outcomes[1].Error);
        Assert.DoesNotContain("warning", outcomes[2].Error);
        Assert.All(["2026-R7", "A pause", "The dollar at 5.60", "Dearer electricity"], text =>
            Assert.Contains(text, outcomes[2].Out)
        );
        Assert.Contains("meeting 2026-R8", outcomes[3].Out);
        Assert.Contains("Verified.", outcomes[4].Out);
        Assert.Contains("moved most by new values of free", outcomes[5].Out);
        Assert.Contains("meeting 2026-R6", outcomes[6].Out);
        Assert.Contains("revisions of reported_gap", outcomes[7].Out);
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
