using EstimationPipeline.Reporting.Writers;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.ForecastFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>A workbook whose formulas turn other paths of the assumptions into forecasts: each median, plus its weights times the changes.</summary>
internal sealed class WhatIfWorkbook(
    IReadOnlyList<WeightRow> weights,
    Phrase scenario,
    Labels labels,
    Func<string, ForecastPath> medians
)
{
    private const string Front = "what-if";
    private const string Back = "weights";

    /// <summary>The back sheet's columns before those of the inputs, and its rows before those of the forecasts.</summary>
    private const int FirstInput = 3;
    private const int FirstForecast = 2;

    private readonly WeightRow[] inputs = [.. weights.DistinctBy(row => (row.Assumption, row.AssumedPeriod))];
    private readonly IGrouping<ForecastCell, WeightRow>[] forecasts =
    [
        .. weights.GroupBy(row => new ForecastCell(row.Variable, row.Period)),
    ];

    private List<string> Assumptions => field ??= [.. inputs.Select(row => row.Assumption).Distinct()];

    private List<string> Periods =>
        field ??= [
            .. inputs
                .Select(row => row.AssumedPeriod)
                .Union(forecasts.Select(own => own.Key.Period))
                .Order(Timeline.Order),
        ];

    public Workbook Write() =>
        new(
            $"{Front}.xlsx",
            Phrase.Of(
                $"Try other paths of {Phrase.List(Assumptions)} in a spreadsheet:",
                $"Teste outras trajetórias de {Phrase.List(Assumptions)} em uma planilha:"
            ),
            [FrontSheet(), BackSheet(), Limits()]
        );

    private static Table Limits() =>
        Table
            .Of<Phrase>(
                "limits",
                new("Where the sheet is approximate", "Onde a planilha é aproximada"),
                Weights,
                [
                    new(
                        "The model is linear, so the sheet is exact where a series enters in levels or in logs. Other formulas are linearised.",
                        "O modelo é linear; a planilha é exata onde a série entra em nível ou em log. Outras fórmulas são linearizadas."
                    ),
                    new(
                        "The weights are those at the central estimates. With posterior draws, a run's medians respond a little differently.",
                        "Os pesos são os das estimativas centrais. Com amostras da posteriori, as medianas de uma execução respondem de modo um pouco diferente."
                    ),
                    new(
                        "An input is the mean of its period, including any part that is known already.",
                        "Cada entrada é a média de seu período, incluindo a parte já conhecida."
                    ),
                    new(
                        "The other assumptions stay, and so do completed values. Where a path ends, the model takes over.",
                        "As outras hipóteses ficam, assim como os valores completados. Onde uma trajetória termina, o modelo assume."
                    ),
                    new(
                        "It gives no bands. For those, state the paths as a scenario and run the study.",
                        "Ela não dá bandas. Para tê-las, declare as trajetórias como cenário e execute o estudo."
                    ),
                ]
            )
            .Column(new("Limit", "Limite"), limit => limit);

    private double Median(ForecastCell cell) =>
        Array.Find(medians(cell.Variable).Steps, step => step.Period == cell.Period)!.Value;

    private Table FrontSheet()
    {
        var table = Table
            .Of(
                Front,
                Phrase.Of(
                    $"What if? Type over the shaded cells, which start from \"{scenario}\"",
                    $"E se? Digite nas células sombreadas, que partem de \"{scenario}\""
                ),
                Weights,
                Periods
            )
            .Column(Words.Period, period => period);
        foreach (var name in Assumptions)
        {
            table = table.Column(name, period =>
                Array.Find(inputs, row => (row.Assumption, row.AssumedPeriod) == (name, period)) is { } row
                    ? Cell.Number(row.AssumedValue, Figures.Decimals(row.AssumedValue)) with
                    {
                        IsInput = true,
                    }
                    : ""
            );
        }

        foreach (var variable in forecasts.Select(own => own.Key.Variable).Distinct())
        {
            Cell Forecast(string period, bool isChange)
            {
                var row = Array.FindIndex(forecasts, own => own.Key == new ForecastCell(variable, period));
                if (row < 0)
                    return "";
                var (sheet, median) = (XlsxWriter.Sheet(2, Back), Median(forecasts[row].Key));
                string Across(int line) =>
                    $"{sheet}{XlsxWriter.Address(FirstInput, line)}:{XlsxWriter.Address(FirstInput + inputs.Length - 1, line)}";
                var start = isChange ? "" : $"{sheet}{XlsxWriter.Address(FirstInput - 1, FirstForecast + row)}+";
                return Cell.Number(isChange ? 0 : median, Figures.Decimals(median)) with
                {
                    Formula = $"{start}SUMPRODUCT({Across(FirstForecast + row)},{Across(1)})",
                };
            }

            table = table
                .Column(labels.Heading(variable) + Words.InUnit(labels[variable].Unit), period =>
                    Forecast(period, isChange: false)
                )
                .Column(labels.Heading(variable) + new Phrase(", change", ", variação"), period =>
                    Forecast(period, isChange: true)
                );
        }

        return table.Noting(
            $"The last sheet says where this is approximate.",
            $"A última aba diz onde isto é aproximado."
        );
    }

    private Table BackSheet()
    {
        Cell Change(WeightRow input, int place)
        {
            var (typed, own) = (
                XlsxWriter.Sheet(1, Front)
                    + XlsxWriter.Address(
                        1 + Assumptions.IndexOf(input.Assumption),
                        Periods.IndexOf(input.AssumedPeriod)
                    ),
                XlsxWriter.Address(FirstInput + place, 0)
            );
            return Cell.Number(0, 4) with { Formula = input.InLogs ? $"LN({typed}/{own})" : $"{typed}-{own}" };
        }

        return new(
            Back,
            new(
                "Each forecast's response to a unit of each input, or of its log",
                "Resposta de cada previsão a uma unidade de cada entrada, ou de seu log"
            ),
            [
                Words.Variable,
                Words.Period,
                scenario,
                .. inputs.Select(row => (Phrase)$"{(row.InLogs ? "log " : "")}{row.Assumption} {row.AssumedPeriod}"),
            ],
            [
                [scenario, "", "", .. inputs.Select(row => Cell.Precise(row.AssumedValue))],
                [new Phrase("Change", "Variação"), "", "", .. inputs.Select(Change)],
                .. forecasts.Select(own =>
                    (Cell[])
                        [
                            labels.Heading(own.Key.Variable),
                            own.Key.Period,
                            Cell.Precise(Median(own.Key)),
                            .. own.Select(row => Cell.Number(row.Weight, 4)),
                        ]
                ),
            ],
            Weights
        );
    }
}
