using static System.FormattableString;

namespace EstimationPipeline.Bench.Jobs;

internal static class ReadingJobs
{
    /// <summary>Simulated daily Focus files in Olinda's layout, with 200 rows a survey day.</summary>
    public static void Growth(Bench bench)
    {
        Usage Read(int rows)
        {
            var file = Path.Combine(bench.Folder, "focus.csv");
            var random = new Numerics.RandomStream(1);
            string Value() => Invariant($"\"{random.Below(12)},{random.Below(10_000):0000}\"");
            File.WriteAllLines(
                file,
                Enumerable
                    .Range(0, rows)
                    .Select(row =>
                        Invariant(
                            $"Indicador {row % 50},{new DateOnly(2001, 1, 1).AddDays(row / 200):O},{"SN"[row / 50 % 2]},{Value()},{Value()},{Value()},{random.Below(140)},{row / 100 % 2}"
                        )
                    )
                    .Prepend("Indicador,Data,Suavizada,Media,Mediana,DesvioPadrao,numeroRespondentes,baseCalculo")
            );
            return bench.Measure("bin/estpipe", "inspect", file, "--column", "Mediana");
        }

        Bench.Growth("Reading 100,000 Focus rows", Read(100_000), Read(1_000_000));
    }
}
