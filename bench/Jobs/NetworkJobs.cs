using EstimationPipeline.Estimation;
using EstimationPipeline.Numerics;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Bench.Jobs;

internal static class NetworkJobs
{
    private const int Rows = 4000;
    private const int Inputs = 10;
    private const int Hidden = 5;

    /// <summary>Simulated from a network of the same size. From the same ten starts, both sides train until they fit as well as it does.</summary>
    public static void Train(Bench bench)
    {
        var random = new RandomStream(1);
        double[] Normals(int count, double deviation) =>
            [.. Enumerable.Range(0, count).Select(_ => deviation * random.Normal())];
        double[][] data = [.. Enumerable.Range(0, Inputs).Select(_ => Normals(Rows, 1))],
            starts = [.. Enumerable.Range(0, 10).Select(_ => Perceptron.randomStart(random, Inputs, Hidden))];
        var (truth, noise) = (Normals(starts[0].Length, 0.7), Normals(Rows, 0.3));
        double[] targets = [.. Perceptron.predict(truth, data).Zip(noise, (value, error) => value + error)];
        var target = Dense.dot(noise, noise) + 0.01 * Dense.dot(truth, truth);
        var problem = new Training.Problem(data, targets, 0.01, new(Descent.Method.QuasiNewton, 1000, 1e-7, target));
        var ours = Bench.Time(() => [.. starts.Select(start => Training.train(problem, start).Minimum.Value / target)]);

        void Save(string name, IEnumerable<IEnumerable<double>> rows) =>
            File.WriteAllLines(
                Path.Combine(bench.Folder, name),
                rows.Select(row => string.Join(',', row.Select(value => Sheet.Format(value))))
            );
        Save("rows.csv", targets.Select((value, row) => data.Select(column => column[row]).Prepend(value)));

        // nnet lists the hidden units' biases and weights, and then the output's.
        Save(
            "starts.csv",
            starts.Select(start =>
                start[..^1].Chunk(Inputs + 2).ToArray() is var units
                    ? units.SelectMany(unit => unit[..^1]).Append(start[^1]).Concat(units.Select(unit => unit[^1]))
                    : []
            )
        );
        bench.Compare(
            "Network training, 4,000 rows, ten starts",
            ours,
            "nnet",
            bench.Peer("network.R", bench.Folder, Sheet.Format(target)),
            10,
            0.01
        );
    }
}
