using EstimationPipeline.Data.Matlab;
using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Models;

internal static class ModeFile
{
    /// <summary>Starts the unknowns at the file's values: by name if it has names, and otherwise by their order.</summary>
    public static Unknown[] Start(
        Unknown[] unknowns,
        EstimatedParameter[] lines,
        ModelSpec spec,
        Func<string, byte[]?> open
    )
    {
        if (spec.Estimation.ModeFile is not { } given)
            return unknowns;
        var name = given.EndsWith(".mat", StringComparison.OrdinalIgnoreCase) ? given : $"{given}.mat";
        InputException Fault(string message) => new($"{name}: {message}");
        var file = MatFile.Read(
            name,
            open(name)
                ?? throw spec.Estimation.Command!.At.Error(
                    $"the mode_file '{name}' is not beside {spec.File}. Put it there."
                )
        );
        var values = file.Matrix("xparam1").Values;
        var names = file.Variables.ContainsKey("parameter_names")
            ? file.Text("parameter_names").Select(text => text.Replace(" ", "", StringComparison.Ordinal)).ToList()
            : null;
        if (values.Length != (names?.Count ?? unknowns.Length))
        {
            throw Fault(
                $"it holds {values.Length} values, for {names?.Count ?? unknowns.Length} parameters. Use the mode of this model."
            );
        }

        int Place(FreeParameter free) =>
            names.FindIndex(text =>
                free.OtherName is { } other
                    ? text == $"corr{free.Name},{other}" || text == $"CC_{free.Name}_{other}"
                    : text == free.Name || (free.Kind == AssignmentKind.StandardError && text == $"SE_{free.Name}")
            );
        return
        [
            .. unknowns.Select(
                (unknown, index) =>
                    (names is null ? index : Place(lines[index].Free)) is >= 0 and var place
                        ? ModelPriors.StartingAt(unknown, values[place], Fault)
                    : spec.Estimation.SeeksMode ? unknown
                    : throw Fault(
                        $"it has no value for {unknown.Name}. Use the mode of this model, or remove mode_compute=0."
                    )
            ),
        ];
    }
}
