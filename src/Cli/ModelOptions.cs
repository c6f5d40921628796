using System.CommandLine;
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

    public ModelOptions(Command command)
    {
        command.Add(defines);
        command.Add(order.AcceptOnlyFromAmong("1"));
    }

    public ModOptions Read(ParseResult parsed) =>
        new()
        {
            Defines = parsed.GetValue(defines) ?? [],
            IsFirstOrder = parsed.GetValue(order) is not null,
            Open = file => File.Exists(file) ? Limits.ReadFile(file) : null,
        };
}
