using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Modeling;

namespace EstimationPipeline.Cli;

/// <summary>The options of the commands that take a .mod file.</summary>
internal sealed class ModelOptions
{
    private readonly Option<string[]> defines = new("--define", "-D")
    {
        Description = "Define a macro variable, as @#define does. May be repeated.",
        HelpName = "NAME=VALUE",
    };

    private readonly Option<string> order = new("--order")
    {
        Description = "Use the first order, though a nonlinear model asks for a higher one.",
    };

    private readonly Option<int?> seed = Count("--seed", "The seed of an estimation's random numbers. Default: 1.");

    private readonly Option<int?> threads = Count(
        "--threads",
        "Threads to use. Results do not depend on it. Default: all."
    );

    public ModelOptions(Command command)
    {
        command.Add(seed);
        command.Add(threads);
        command.Add(defines);
        command.Add(order.AcceptOnlyFromAmong("1"));
    }

    public static Option<int?> Count(string name, string description) =>
        new(name) { Description = description, HelpName = "N" };

    /// <summary>Null if the option is not given.</summary>
    public static int? AtLeast(int least, Option<int?> option, ParseResult parsed) =>
        parsed.GetValue(option) < least
            ? throw new InputException($"{option.Name} must be at least {least}.")
            : parsed.GetValue(option);

    public int? Seed(ParseResult parsed) => AtLeast(0, seed, parsed);

    public int Threads(ParseResult parsed) => AtLeast(1, threads, parsed) ?? Environment.ProcessorCount;

    public ModOptions Read(ParseResult parsed) =>
        new()
        {
            Defines = parsed.GetValue(defines) ?? [],
            IsFirstOrder = parsed.GetValue(order) is not null,
            Open = file => File.Exists(file) ? Limits.ReadFile(file) : null,
        };
}
