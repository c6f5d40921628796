using System.Text;
using EstimationPipeline.Data;

namespace EstimationPipeline.Tests.Modeling;

/// <summary>A model file named m.mod, and any files beside it, all held in memory.</summary>
internal sealed record ModelText(string Text, params (string Name, string Text)[] Others)
{
    public ModOptions Options =>
        new()
        {
            Open = name =>
                Others.FirstOrDefault(file => file.Name == name).Text is { } text ? Encoding.UTF8.GetBytes(text) : null,
        };

    public ModelSpec Spec => ModParser.Parse(Encoding.UTF8.GetBytes(Text), "m.mod", Options);

    public ModelWorkspace Workspace => ModelWorkspace.Of(new CalibratedModel(Spec));

    public string Refusal => Assert.Throws<InputException>(() => Workspace).Message;

    public ModelWorkspace WithFree(params string[] names) =>
        new(
            new CompiledModel(
                new CalibratedModel(Spec),
                new() { Free = [.. names.Select(name => new FreeParameter(name))] }
            )
        );

    public string Expanded(params string[] defines) =>
        string.Join(
                ' ',
                MacroExpander
                    .Expand(Encoding.UTF8.GetBytes(Text), new("m.mod"), Options with { Defines = defines })
                    .Select(line => line.Text)
            )
            .Trim();
}
