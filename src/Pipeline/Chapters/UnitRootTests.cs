using EstimationPipeline.Estimation;

namespace EstimationPipeline.Pipeline.Chapters;

internal sealed record UnitRootRow(
    string Variable,
    string Deterministic,
    double? Statistic,
    double? PValue,
    int? Lags,
    int? N
);

/// <summary>Dickey-Fuller tests, as the file and the table of any stage.</summary>
internal static class UnitRootTests
{
    private static readonly (string Code, UnitRoot.Deterministic Terms, Phrase Name)[] Cases =
    [
        ("n", UnitRoot.Deterministic.NoConstant, new("No constant", "Sem constante")),
        ("c", UnitRoot.Deterministic.Constant, new("Constant", "Constante")),
        ("ct", UnitRoot.Deterministic.ConstantAndTrend, new("Trend", "Tendência")),
    ];

    public static StageFile<UnitRootRow> FileOf(string stage) => new($"{stage}/unit_roots.csv");

    public static IEnumerable<UnitRootRow> Of(string variable, double[] values, int maxLags) =>
        from kind in Cases
        let test = UnitRoot.dickeyFuller(kind.Terms, maxLags, [.. values.Where(double.IsFinite)])?.Value
        select new UnitRootRow(variable, kind.Code, test?.Statistic, test?.PValue, test?.Lags, test?.Rows);

    public static Table Table(RunFiles files, string stage, Func<string, Phrase> label)
    {
        static Cell Show(double? value, int decimals) => Cell.Number(value ?? double.NaN, decimals);
        static Cell[] Cells(UnitRootRow row) => [Show(row.Statistic, 2), Show(row.PValue, 3), Show(row.Lags, 0)];
        static Phrase[] Headers(Phrase name) => [name, name + ": p", name + new Phrase(": lags", ": defas.")];
        var variables = files.Read(FileOf(stage)).GroupBy(row => row.Variable);
        Phrase title = new("Augmented Dickey-Fuller tests", "Testes de Dickey-Fuller aumentados");
        return Reporting
            .Table.Of($"unit-roots-{stage}", title, FileOf(stage), variables)
            .Column(Words.Variable, rows => label(rows.Key))
            .Columns(Cases.SelectMany(kind => Headers(kind.Name)), rows => rows.SelectMany(Cells))
            .Noting(
                $"A small p rejects a unit root. Lags by SIC; MacKinnon's p-values.",
                $"Um p pequeno rejeita a raiz unitária. Defasagens pelo SIC; valores-p de MacKinnon."
            );
    }
}
