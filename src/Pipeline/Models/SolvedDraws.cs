using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Models;

/// <summary>The probability within a stage's bands, and the posterior draws behind them: 0 if they are at one point.</summary>
internal sealed record BandsRow(double Level, int Draws)
{
    public Phrase Note =>
        Draws > 0
            ? Phrase.Of(
                $"{100 * Level:0.#}% bands, over {Draws} posterior draws.",
                $"Bandas de {100 * Level:0.#}%, em {Draws} amostras da posteriori."
            )
            : Phrase.Of(
                $"{100 * Level:0.#}% bands, which take the parameters as known.",
                $"Bandas de {100 * Level:0.#}%, que tomam os parâmetros como conhecidos."
            );
}

/// <summary>A fitted model, solved at its point and at evenly spaced posterior draws.</summary>
internal sealed class SolvedDraws
{
    private const int UsualCount = 200;
    private const int MostCount = 100_000;

    /// <summary><paramref name="count"/> is a setting of `draws`. See <see cref="SolvedModel"/> for the foresight.</summary>
    public SolvedDraws(FittedModel fitted, Workers workers, Setting? count = null, int foresight = 0)
    {
        (Model, Data, var kept) = (fitted.Model, fitted.Data, fitted.Draws);
        SolvedModel Solve(double[] point) => new(Model, Data, point, foresight);
        Count = Math.Min(kept.Count, count?.Integer(1, MostCount) ?? Model.Requests.BandDraws ?? UsualCount);
        Warnings =
            count is not null && Count == 0
                ? [Words.NoEffect(count, new("no chain ran", "nenhuma cadeia foi executada"))]
                : [];
        Central = Solve(fitted.Point);
        All =
            Count == 0
                ? [Central]
                : workers.Map("draws", Count, index => Solve(kept[(int)((index + 0.5) * kept.Count / Count)]));
    }

    public StudyModel Model { get; }

    public ModelData Data { get; }

    /// <summary>The draws used, which is 0 if no chain ran.</summary>
    public int Count { get; }

    public SolvedModel Central { get; }

    /// <summary>What bands are taken over: the draws, or else the central point alone.</summary>
    public SolvedModel[] All { get; }

    public Phrase[] Warnings { get; }

    /// <summary>A setting of `draws`, so that a fault in it is found before any stage runs.</summary>
    public static Setting? Checked(Setting? count) => count?.Integer(1, MostCount) is null ? null : count;
}
