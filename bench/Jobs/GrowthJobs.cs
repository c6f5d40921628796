using EstimationPipeline.Pipeline.Runs;
using static System.FormattableString;

namespace EstimationPipeline.Bench.Jobs;

/// <summary>Whole runs on one thread, at the usual size and at ten times that. The native build keeps start-up out of the ratios.</summary>
internal static class GrowthJobs
{
    public static void All(Bench bench)
    {
        void Grow(string job, string study, Func<int, string> setting)
        {
            Usage At(int factor) => bench.RunWith(Bench.Native, study, "--threads", "1", "--set", setting(factor));
            Bench.Growth(job, At(1), At(10));
        }

        Bench.Growth("Preferences, 200 rows", Simulated(bench, 200, 4), Simulated(bench, 2000, 4));
        Bench.Growth("Preferences, 9 states", Simulated(bench, 600, 4), Simulated(bench, 600, 44));
        Grow("Bootstrap, 200 draws", "meirelles", factor => $"bootstrap.draws={200 * factor}");
        Grow("Rules, 4,719 in each of five models", "rules", factor =>
            Invariant($"rules.grid.theta={{from=0,to=2.5,step={2.5 / (11 * factor - 1)}}}")
        );
        Grow("Predictor switching, 144 agents", "expectations", factor => $"expectations.agents={144 * factor}");
        Grow("Generations, 100 agents", "generations", factor => $"generations.agents={100 * factor}");
        Grow("Consumption, 100 agents who borrow", "consumption", factor =>
            $"consumption={{agents={100 * factor},wealth=0.1,shares=[20,40,60,80]}}"
        );
        Grow("Network inference, 500 draws", "drivers", factor => $"drivers.draws={500 * factor}");
    }

    /// <summary>Against the first release, which multiplied dense matrices. Both are native builds.</summary>
    public static void ManyStates(Bench bench)
    {
        var release = bench.Measure("scripts/build-first-release.sh").Output.Trim().Split('\n')[^1];
        Timing Calibrate(int lags, string program, int repetitions)
        {
            var seconds = Enumerable.Range(0, repetitions).Min(_ => Simulated(bench, 600, lags, program).Seconds);
            var found = new Sheet(File.ReadAllBytes(Path.Combine(bench.Folder, "simulated/calibrate/preferences.csv")));
            return new(seconds, found.Numbers("value"));
        }

        bench.Compare(
            "Preferences, 90 states, whole process",
            Calibrate(44, Bench.Native, 2),
            "the first release",
            Calibrate(44, release, 1),
            10,
            1e-4
        );
        bench.Compare(
            "Preferences, 9 states, whole process",
            Calibrate(4, Bench.Native, 5),
            "the first release",
            Calibrate(4, release, 5),
            1,
            1e-4
        );
    }

    /// <summary>A simulated monthly economy, estimated with that many lags of inflation and the gap.</summary>
    private static Usage Simulated(Bench bench, int rows, int lags, string program = Bench.Native)
    {
        var (random, pi, h, i) = (new Numerics.RandomStream(1), 0.0, 0.0, 0.0);
        File.WriteAllLines(
            Path.Combine(bench.Folder, "simulated.csv"),
            Enumerable
                .Range(0, rows)
                .Select(row =>
                {
                    (pi, h) = (
                        0.7 * pi + 0.3 * h + 0.005 * random.Normal(),
                        0.8 * h - 0.3 * (i - pi) + 0.005 * random.Normal()
                    );
                    i = 0.5 * i + 0.8 * pi + 0.5 * h + 0.002 * random.Normal();
                    return Invariant($"{1900 + row / 12}-{row % 12 + 1:00},{pi:F8},{h:F8},{i:F8}");
                })
                .Prepend("date,inflation,gap,rate")
        );
        string Lags(string name) => string.Join(", ", Enumerable.Range(1, lags).Select(lag => $"'{name}(-{lag})'"));
        var study = Path.Combine(bench.Folder, "simulated.toml");
        File.WriteAllText(
            study,
            $$"""
            sample = "1900-01:"
            series.inflation = { file = "simulated.csv", column = "inflation" }
            series.gap = { file = "simulated.csv", column = "gap" }
            series.rate = { file = "simulated.csv", column = "rate" }
            variables = { pi = "inflation", h = "gap", i = "rate" }
            equations.pi.terms = [{{Lags("pi")}}, "h(-1)"]
            equations.h.terms = [{{Lags("h")}}, "i(-1) - pi(-1)"]
            policy = { instrument = "i", loss = ["pi", "h", "i - i(-1)"] }
            calibration = {}
            """
        );
        return bench.Measure(
            program,
            "run",
            study,
            "--force",
            "--threads",
            "1",
            "--out",
            Path.Combine(bench.Folder, "simulated")
        );
    }
}
