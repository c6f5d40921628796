namespace EstimationPipeline.Pipeline.Runs;

/// <summary>The chain from one number of a run back to the raw files, as an indented tree.</summary>
internal sealed class Explanation(FinishedRun run, IReadOnlyList<IStage> stages)
{
    public IEnumerable<string> Of(string name)
    {
        var trail = new Trail(run);
        var subjects = stages.SelectMany(stage => stage.Subjects(trail)).ToArray();
        bool Matches(string text) =>
            text.Replace(" ", "", StringComparison.Ordinal) == name.Replace(" ", "", StringComparison.Ordinal);

        // A term or a parameter alone will do, and so will a colon for the dot.
        bool IsExact(string text) =>
            Matches(text) || (text.Split('.', 2) is [var head, var tail] && Matches($"{head}:{tail}"));
        var exact = subjects.Where(subject => IsExact(subject.Name)).Take(1).ToArray();
        var partial = subjects.Where(subject => subject.Name.Split('.', 2) is [_, var tail] && Matches(tail)).ToArray();
        if (exact.Length + partial.Length == 0)
        {
            var all = subjects.Select(subject => subject.Name).ToArray();
            var kin = Array.FindAll(all, other =>
                other.Contains('.', StringComparison.Ordinal) && other.Split('.')[0] == name.Split('.')[0]
            );
            var hint =
                kin.Length > 0
                    ? $"It has: {string.Join(", ", kin.Select(other => $"'{other}'"))}."
                    : "Name a variable, a coefficient as EQUATION.TERM, or a weight as weight.TERM.";
            throw new InputException($"the run has nothing named '{name}'. {Spelling.Suggest(name, all)} {hint}");
        }

        string[] lines = [.. (exact.Length > 0 ? exact : partial).SelectMany(subject => subject.Lines())];
        return exact.Length > 0 && partial.Length > 0
            ? lines.Append($"See also: {string.Join(", ", partial.Select(subject => subject.Name))}")
            : lines;
    }
}
