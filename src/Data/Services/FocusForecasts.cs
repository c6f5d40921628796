using System.Globalization;
using System.Text.Json;
using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Data.Services;

/// <summary>One of the Focus survey's tables of forecasts by month, year or meeting.</summary>
/// <param name="Reference">Spells a reference as we print it; null if it cannot be read.</param>
internal sealed record FocusForecasts(
    string Entity,
    string ReferenceField,
    string[] Indicators,
    Func<string, string?> Reference
)
{
    private static readonly string[] Monthly = ["IPCA", "IPCA Livres", "IPCA Administrados", "Câmbio", "Selic"];

    public static IReadOnlyDictionary<string, FocusForecasts> ByName { get; } =
        new Dictionary<string, FocusForecasts>
        {
            ["monthly"] = new("ExpectativaMercadoMensais", "DataReferencia", Monthly, text =>
                Spell(text, "MM/yyyy", Frequency.Monthly)
            ),
            ["annual"] = new("ExpectativasMercadoAnuais", "DataReferencia", [.. Monthly, "PIB Total"], text =>
                Spell(text, "yyyy", Frequency.Annual)
            ),
            ["meetings"] = new("ExpectativasMercadoSelic", "Reuniao", ["Selic"], text =>
                Meeting.TryParse(text)?.ToString()
            ),
        };

    /// <summary>The service's spelling of an indicator, whatever its case and accents; null if the table lacks it.</summary>
    public string? Indicator(string name) =>
        Array.Find(Indicators, own => TextDecoding.Fold(own) == TextDecoding.Fold(name));

    /// <summary>Every survey day up to today. A repeated row must repeat its value.</summary>
    public DatedValue[] Fetch(ServiceClient client, string indicator, string statistic)
    {
        var (values, today) = (new Dictionary<(DateOnly Day, string Reference), double>(), client.Today);
        foreach (var row in Focus.Rows(client, Entity, indicator, "", $"Data,{ReferenceField}"))
        {
            var (day, reference) = (Focus.Day(row), ReferenceOf(row));
            if (day > today || row.Number(Focus.Statistics[statistic]) is not { } value)
                continue;
            if (!values.TryAdd((day, reference), value) && values[(day, reference)] != value)
            {
                throw new FetchException(
                    $"the service gave two values for {reference} on {day:O}. Download the series by hand, and choose between them."
                );
            }
        }

        return DatedValue.InOrder(values.Select(pair => new DatedValue(pair.Key.Day, pair.Key.Reference, pair.Value)));
    }

    private static string? Spell(string text, string format, Frequency frequency) =>
        DateOnly.TryParseExact(text, format, CultureInfo.InvariantCulture, DateTimeStyles.AllowWhiteSpaces, out var day)
        && day.Year is >= 1500 and <= 2200
            ? Period.Containing(day, frequency).ToString()
            : null;

    private string ReferenceOf(JsonElement row) =>
        Reference(row.Text(ReferenceField)) ?? throw Records.Malformed(row, ReferenceField);
}
