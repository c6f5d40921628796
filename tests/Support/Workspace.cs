using System.Diagnostics;
using EstimationPipeline.Cli;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Support;

internal sealed record Outcome(int Code, string Out, string Error)
{
    public Outcome Succeeds()
    {
        Assert.True(Code == 0, $"Exit code {Code}: {Error}");
        return this;
    }

    public void Fails(int code, params string[] fragments)
    {
        Assert.True(Code == code, $"Exit code {Code}: {Error}");
        Assert.DoesNotContain("fault in estpipe", Error);
        Assert.All(fragments, fragment => Assert.Contains(fragment, Error));
    }

    public string[] StagesRun =>
        [.. Error.Split('\n').Where(line => line.Contains(": running (")).Select(line => line.Split(':')[0])];
}

/// <summary>A scratch folder with the bundled data and the main study, in which the tool is run as a user would run it.</summary>
internal sealed class Workspace : IDisposable
{
    public static readonly string Repository = FindRepository();

    public Workspace()
    {
        foreach (var file in Directory.GetFiles(Path.Combine(Repository, "data/raw")))
            Write($"data/raw/{Path.GetFileName(file)}", File.ReadAllBytes(file));
        Write("studies/main.toml", File.ReadAllText(ReferenceFile("meirelles.toml")));
    }

    public string Root { get; } = Directory.CreateTempSubdirectory("estpipe-").FullName;

    public string Study => PathOf("studies/main.toml");

    public string Output => PathOf("out");

    public static string ReferenceFile(string name) => Path.Combine(Repository, "tests/Reference", name);

    public static Sheet Reference(string name) => new(File.ReadAllBytes(ReferenceFile(name)));

    public static Outcome Tool(params string[] arguments)
    {
        using StringWriter output = new(),
            error = new();
        var code = Application.Run(
            arguments,
            new Terminal(output, TextWriter.Synchronized(error), IsInteractive: false)
        );
        return new Outcome(code, output.ToString(), error.ToString());
    }

    public static string[] Sets(params string[] assignments) =>
        [.. assignments.SelectMany(assignment => new[] { "--set", assignment })];

    public string PathOf(string relative) => Path.Combine(Root, relative);

    public string Write(string relative, string text) => Write(relative, System.Text.Encoding.UTF8.GetBytes(text));

    public string Write(string relative, byte[] content)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(PathOf(relative))!);
        File.WriteAllBytes(PathOf(relative), content);
        return PathOf(relative);
    }

    public void Edit(string relative, string old, string replacement)
    {
        var text = File.ReadAllText(PathOf(relative));
        Assert.Contains(old, text);
        Write(relative, text.Replace(old, replacement));
    }

    public Workspace Using(string bundledStudy)
    {
        foreach (var file in Directory.GetFiles(Path.Combine(Repository, "studies"), "*", SearchOption.AllDirectories))
            Write(Path.GetRelativePath(Repository, file), File.ReadAllBytes(file));
        File.Copy(PathOf($"studies/{bundledStudy}.toml"), Study, overwrite: true);
        return this;
    }

    public Outcome Run(params string[] options) => Tool(["run", Study, "--out", Output, .. options]);

    public Outcome RunUntil(string stage, params string[] assignments) => Run(["--until", stage, .. Sets(assignments)]);

    public Sheet Result(string file) => new(File.ReadAllBytes(Path.Combine(Output, file)));

    public string Text(string file) => File.ReadAllText(Path.Combine(Output, file));

    /// <summary>The hash of every visible file of a run.</summary>
    public Dictionary<string, string?> Snapshot(string folder = "out") =>
        Directory
            .GetFiles(PathOf(folder), "*", SearchOption.AllDirectories)
            .Where(file => !file.Contains(".estpipe"))
            .ToDictionary(file => Path.GetRelativePath(PathOf(folder), file), Manifest.HashOf);

    /// <summary>The tool as a process of its own, working in this folder.</summary>
    public Process Start(string[] arguments, string? locale = null, string folder = "")
    {
        var start = new ProcessStartInfo("dotnet", [typeof(Application).Assembly.Location, .. arguments])
        {
            WorkingDirectory = PathOf(folder),
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        if (locale is not null)
            start.Environment["LANG"] = start.Environment["LC_ALL"] = locale;
        return Process.Start(start)!;
    }

    public Outcome Spawn(string[] arguments, string? locale = null, string folder = "")
    {
        using var process = Start(arguments, locale, folder);
        var error = process.StandardError.ReadToEndAsync();
        var output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output, error.Result);
    }

    public void Dispose() => Directory.Delete(Root, recursive: true);

    private static string FindRepository()
    {
        var folder = AppContext.BaseDirectory;
        while (!File.Exists(Path.Combine(folder, "EstimationPipeline.sln")))
            folder = Path.GetDirectoryName(folder)!;
        return folder;
    }
}
