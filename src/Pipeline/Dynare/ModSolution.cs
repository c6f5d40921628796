using EstimationPipeline.Pipeline.Features;
using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Dynare;

internal sealed record ResultTable(string File, string Title, string[] Columns, object?[][] Rows);

/// <summary>A model file solved, for `estpipe solve`.</summary>
internal sealed class ModSolution
{
    private readonly ModModel model;
    private readonly NumericModel numbers;
    private readonly Solved solved;

    public ModSolution(ModFile file)
    {
        model = new ModModel(file, new Dictionary<string, double>());
        numbers = model.Whole();
        solved = Klein.solve(file.Criterion, FirstOrder.ofModel(numbers.Model));
    }

    public bool IsUnique => solved.Solution.IsUnique;

    public string Verdict =>
        solved.Solution switch
        {
            Solution.Unique => $"The model has a unique stable solution: {Counts(Unstable, Unstable)}.",
            Solution.Indeterminate many =>
                $"The model is indeterminate: {Counts(many.unstableRoots, many.required)}. Many stable solutions exist; a stronger policy response may single one out.",
            Solution.Explosive none =>
                $"The model is explosive: {Counts(none.unstableRoots, none.required)}. No stable solution exists; check the parameters and the timing.",
            Solution.RankFailure failure =>
                $"The rank condition fails: {Counts(failure.unstableRoots, failure.unstableRoots)}, but the unstable roots belong to predetermined variables. Check the timing.",
            { IsSingular: true } =>
                "The rank condition fails: the equations are not independent, so they do not determine the variables. Look for a repeated or redundant equation.",
            _ => "No solution passed the residual check. The model is too close to singular; rescale its variables.",
        };

    public IEnumerable<string> Warnings
    {
        get
        {
            if (solved.IsAtBoundary)
            {
                yield return FormattableString.Invariant(
                    $"A root lies at the boundary of stability, so the outcome depends on qz_criterium ({model.File.Criterion})."
                );
            }

            if (IsUnique && Numerics.Dense.largest(model.Covariance) == 0)
                yield return "No shock has a variance, so all moments are zero. Add a shocks block.";
        }
    }

    private int Unstable => solved.Roots.Count(root => !(root.Magnitude < model.File.Criterion));

    public static string Status(Solution solution) =>
        solution switch
        {
            { IsUnique: true } => "unique",
            { IsIndeterminate: true } => "indeterminate",
            { IsExplosive: true } => "explosive",
            { IsInaccurate: true } => "inaccurate",
            _ => "rank_failure",
        };

    /// <summary>Writes the tables in place of an earlier solution's. A list of hashes tells those from the user's own files.</summary>
    public ResultTable[] Write(string folder)
    {
        var tables = Tables().ToArray();
        var contents = tables.ToDictionary(table => table.File, table => Sheet.Format(table.Columns, table.Rows));
        var list = Path.Combine(folder, ".estpipe-solve.csv");
        var earlier = (File.Exists(list) ? new Sheet(File.ReadAllBytes(list)).Rows : [])
            .Select(row => row.Fields)
            .Where(fields => fields.Length == 2)
            .Select(fields => (File: Path.Combine(folder, Path.GetFileName(fields[0])), Hash: fields[1]))
            .Where(own => Manifest.HashOf(own.File) == own.Hash)
            .Select(own => own.File)
            .ToArray();
        if (
            File.Exists(folder)
            || contents.Keys.Select(name => Path.Combine(folder, name)).Except(earlier).Any(Path.Exists)
        )
        {
            throw new InputException(
                $"{folder} holds a file that estpipe did not write, or that was edited, and the solution would overwrite it. Move it, or give --out another folder."
            );
        }

        Directory.CreateDirectory(folder);
        Array.ForEach(earlier, File.Delete);
        File.WriteAllBytes(
            list,
            Sheet.Format(
                ["file", "sha256"],
                contents.Select(pair => new object?[] { pair.Key, Manifest.Hash(pair.Value) })
            )
        );
        foreach (var (name, content) in contents)
            File.WriteAllBytes(Path.Combine(folder, name), content);
        return tables;
    }

    /// <summary>The roots and, if the solution is unique, all the rest.</summary>
    private IEnumerable<ResultTable> Tables()
    {
        yield return new(
            "roots.csv",
            "Roots",
            ["modulus", "real", "imaginary", "stable"],
            [
                .. solved.Roots.Select(root =>
                    new object?[] { root.Magnitude, root.Real, root.Imaginary, root.Magnitude < model.File.Criterion }
                ),
            ]
        );
        if (solved.Solution is not Solution.Unique { rule: var rule })
            yield break;

        var (variables, shocks) = (
            model.File.Variables.Index().ToArray(),
            model.File.Shocks.Select(shock => shock.Name).ToArray()
        );
        var names = variables.Select(variable => variable.Item.Name).ToArray();
        yield return new(
            "decision_rule.csv",
            "Decision rule, in deviations from the steady state",
            ["variable", .. rule.States.Select(state => StateName(rule.Meanings[state])), .. shocks],
            [
                .. variables.Select(variable =>
                    (object?[])
                        [
                            variable.Item.Name,
                            .. rule.Transition.Row(variable.Index).Boxed(),
                            .. rule.Impact.Row(variable.Index).Boxed(),
                        ]
                ),
            ]
        );

        var (current, lagged) = Moments.covariances(rule, model.Covariance);
        var means = Responses.steadyState(numbers.Model, numbers.Constants)?.Value;
        double Variance(int index) => Math.Max(0, current[index, index]);
        yield return new(
            "moments.csv",
            "Moments",
            ["variable", "variance", "std_deviation", "mean", "autocorrelation", "long_name"],
            [
                .. variables.Select(variable =>
                    new object?[]
                    {
                        variable.Item.Name,
                        Variance(variable.Index),
                        Math.Sqrt(Variance(variable.Index)),
                        means?[variable.Index],
                        lagged[variable.Index, variable.Index] / Variance(variable.Index),
                        variable.Item.LongName,
                    }
                ),
            ]
        );
        yield return new(
            "correlations.csv",
            "Correlations",
            ["variable", .. names],
            [
                .. variables.Select(row =>
                    (object?[])
                        [
                            row.Item.Name,
                            .. variables
                                .Select(column =>
                                    current[row.Index, column.Index]
                                    / Math.Sqrt(Variance(row.Index) * Variance(column.Index))
                                )
                                .Boxed(),
                        ]
                ),
            ]
        );

        var shares = Moments.decomposition(rule, model.ShockFactor);
        yield return new(
            "variance_decomposition.csv",
            "Variance decomposition, in percent",
            ["variable", .. shocks],
            [
                .. variables.Select(variable =>
                    (object?[])[variable.Item.Name, .. shares.Select(share => 100 * share[variable.Index]).Boxed()]
                ),
            ]
        );

        var impulses = Numerics.Dense.transpose(model.ShockFactor);
        yield return new(
            "impulse_responses.csv",
            "Responses to a shock of one standard deviation",
            ["shock", "period", .. names],
            [
                .. shocks
                    .Index()
                    .Where(shock => model.Covariance[shock.Index, shock.Index] > 0)
                    .SelectMany(shock =>
                        Responses
                            .impulse(rule, impulses.Row(shock.Index), model.File.ResponsePeriods)
                            .Select(
                                (values, period) =>
                                    (object?[])[shock.Item, period + 1, .. values.Take(names.Length).Boxed()]
                            )
                    ),
            ]
        );
    }

    private static string Counts(int unstable, int required) =>
        $"{unstable} unstable root(s) for {required} forward-looking variable(s)";

    private string StateName(ModelTerm meaning)
    {
        var declared = meaning.IsShock ? model.File.Shocks : model.File.Variables;
        return $"{new Lagged(meaning.Index < declared.Count ? declared[meaning.Index].Name : $"expectation{meaning.Index - declared.Count + 1}", 1 - meaning.Lead)}";
    }
}
