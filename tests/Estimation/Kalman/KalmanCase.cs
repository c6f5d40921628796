using System.Globalization;
using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using Microsoft.FSharp.Core;

namespace EstimationPipeline.Tests.Estimation;

/// <summary>The matrices that another program stored for one case, under tests/Reference/kalman.</summary>
internal sealed class KalmanCase(string file, string label)
{
    private readonly ILookup<string, double[]> rows = File.ReadLines(Locate(file))
        .Select(line => line.Split(','))
        .Where(fields => fields[0] == label)
        .ToLookup(fields => fields[1], fields => Numbers(fields[2], ' '));

    public double[,] this[string name] => Matrix([.. rows[name]]);

    public double[] Row(string name, int index = 0) => rows[name].ElementAt(index);

    public static double[,] Matrix(params double[][] rows) => Dense.transpose(Dense.ofColumns(rows).ToArray());

    public static double[] Column(double[,] matrix, int column) =>
        [.. Enumerable.Range(0, matrix.GetLength(0)).Select(row => matrix[row, column])];

    public static T Value<T, TError>(FSharpResult<T, TError> result)
    {
        Assert.True(result.IsOk);
        return result.ResultValue;
    }

    /// <summary>gap.mod with Dynare's own decision rule, as each case of peers/kalman_dynare.m sets it up.</summary>
    public static (StateSpaceModel Space, Observations Data) Gap(string label)
    {
        var (start, errors, presample) = label switch
        {
            "stationary" => (Start.Stationary, 0, 0),
            "correlated" => (Start.Stationary, 2, 3),
            "wide" => (Start.Wide, 1, 2),
            "diffuse" => (Start.Diffuse, 1, 0),
            "diffuse_presample" => (Start.Diffuse, 0, 1),
            "changing" => (Start.Stationary, 1, 0),
            _ => (Start.Diffuse, 0, 0),
        };
        var stored = new KalmanCase("dynare.csv", label);
        var isChanging = label.StartsWith("changing", StringComparison.Ordinal);
        var (shocks, noise) = (new double[5, 5], new double[4, 4]);
        foreach (var (shock, deviation) in new[] { 0.6, 0.4, 0.3, 0.2, 0.15 }.Index())
            shocks[shock, shock] = deviation * deviation;
        shocks[0, 1] = shocks[1, 0] = isChanging ? 0 : 0.3 * 0.6 * 0.4;
        (noise[0, 0], noise[1, 1]) = errors > 0 ? (0.09, 0.04) : (0, 0);
        noise[0, 1] = noise[1, 0] = errors > 1 ? 0.4 * 0.3 * 0.2 : 0;
        VarianceChange[] changes =
        [
            .. Changes(0, 2, true, 1, 2),
            .. Changes(0, 3, true, 9, 10, 11),
            .. Changes(1, 1.5, false, 10),
            .. Changes(1, 0.9, false, 24),
            .. Changes(4, 0, false, 15, 16, 17, 18),
        ];
        var values = File.ReadLines(Workspace.ReferenceFile("kalman/gap_data.csv")).Skip(1);
        return (
            new StateSpaceModel(
                stored["transition"],
                stored["impact"],
                [.. stored.Row("states").Select(state => (int)state)],
                shocks,
                [5, 1, 2, 3],
                noise,
                [0, 0, 0, 0, 0, 0.5, 0],
                new double[7]
            ),
            new Observations(
                Matrix([.. values.Select(line => Numbers(line, ','))]),
                start,
                presample,
                isChanging ? changes : []
            )
        );

        static IEnumerable<VarianceChange> Changes(int shock, double size, bool isScale, params int[] periods) =>
            periods.Select(period => new VarianceChange(shock, period - 1, size, isScale));
    }

    /// <summary>Independent shocks of variance 1, no means, and every variable a state.</summary>
    public static StateSpaceModel Plain(double[,] transition, double[,] impact, int[] observed, double error = 0) =>
        new(
            transition,
            impact,
            [.. Enumerable.Range(0, transition.GetLength(1))],
            Dense.identity(impact.GetLength(1)),
            observed,
            Dense.scale(error, Dense.identity(observed.Length)),
            new double[transition.GetLength(0)],
            new double[transition.GetLength(0)]
        );

    /// <summary>`make dynare` supplies fresh results in place of the stored ones.</summary>
    private static string Locate(string file) =>
        file == "dynare.csv" && Environment.GetEnvironmentVariable("ESTPIPE_DYNARE") is { } folder
            ? Path.Combine(folder, "kalman", file)
            : Workspace.ReferenceFile($"kalman/{file}");

    private static double[] Numbers(string text, char separator) =>
        [.. text.Split(separator).Select(field => double.Parse(field, CultureInfo.InvariantCulture))];
}
