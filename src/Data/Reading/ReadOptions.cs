using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>Which part of a file to read, and the answers to what the file leaves open. Null lets the content decide.</summary>
internal sealed partial record ReadOptions
{
    /// <summary>The keys that take one of a few words, the same in a study and for `inspect`.</summary>
    public static IReadOnlyDictionary<string, string[]> Choices { get; } =
        new Dictionary<string, string[]>
        {
            ["decimal"] = ["point", "comma"],
            ["date_order"] = ["dmy", "mdy", "ymd"],
            ["date_cells"] = ["stored", "swapped"],
            ["frequency"] = ["daily", "monthly", "quarterly", "annual"],
            ["duplicates"] = ["first", "last", "mean"],
            ["dash"] = ["missing", "zero"],
        };

    public static IReadOnlyList<string> Names { get; } = ["column", "sheet", "date_column", "unit_column"];

    public string? Column { get; init; }

    public string? Sheet { get; init; }

    public string? DateColumn { get; init; }

    /// <summary>The column that names a panel's forecasters.</summary>
    public string? UnitColumn { get; init; }

    /// <summary>A panel is expected, so a column of forecasters counts even if it has one period or one forecaster.</summary>
    public bool IsPanel { get; init; }

    /// <summary>The unit column holds references. Dates stay as written, and <see cref="DatedTable"/> merges repeated rows.</summary>
    public bool IsDated { get; init; }

    /// <summary>Keeps the rows that have these values in these columns.</summary>
    public IReadOnlyList<(string Column, string Value)> Filter { get; init; } = [];

    public bool? DecimalComma { get; init; }

    public bool? DayFirst { get; init; }

    /// <summary>In dates such as 20-01-13.</summary>
    public bool YearFirst { get; init; }

    /// <summary>Whether a spreadsheet took days for months when it stored the dates.</summary>
    public bool? AreCellsSwapped { get; init; }

    public Frequency? Frequency { get; init; }

    public string? Duplicates { get; init; }

    public bool? DashIsZero { get; init; }

    /// <summary>From a lookup of the keys in <see cref="Names"/> and <see cref="Choices"/>.</summary>
    public static ReadOptions From(Func<string, string?> value, IReadOnlyList<(string, string)> filter) =>
        new()
        {
            Column = value("column"),
            Sheet = value("sheet"),
            DateColumn = value("date_column"),
            UnitColumn = value("unit_column"),
            Filter = filter,
            DecimalComma = value("decimal")?.Equals("comma", StringComparison.Ordinal),
            DayFirst = value("date_order") is null or "ymd" ? null : value("date_order") == "dmy",
            YearFirst = value("date_order") == "ymd",
            AreCellsSwapped = value("date_cells")?.Equals("swapped", StringComparison.Ordinal),
            Frequency = value("frequency") is { } name ? FrequencyNames.ByName[name] : null,
            Duplicates = value("duplicates"),
            DashIsZero = value("dash")?.Equals("zero", StringComparison.Ordinal),
        };

    /// <summary>The sentence that tells how to settle a doubt.</summary>
    public static string Remedy(string key, params string[] values) =>
        $"Set {key} = {string.Join(" or ", (values.Length > 0 ? values : Choices[key]).Select(value => $"\"{value}\""))} in the series' entry (for inspect, --{key.Replace('_', '-')}).";

    /// <summary>A model has none of these keys, so each <see cref="Remedy"/> in a message becomes an edit to the file.</summary>
    public static string ForModel(string message) =>
        StatedRemedy()
            .Replace(message, remedy => remedy.Groups["key"].Value switch
                {
                    "sheet" => $"Set xls_sheet to {remedy.Groups["values"]}.",
                    "decimal" => "Write all numbers with a decimal point and no thousands marks.",
                    "date_column" => "Keep one.",
                    _ when remedy.Value.StartsWith('D') => "Escreva as datas como 2010Q2 ou 2010-06-30.",
                    _ => "Write the dates as 2010Q2 or 2010-06-30.",
                });

    /// <summary>For a file that has none of these keys, puts the edit for its key in place of each <see cref="Remedy"/>.</summary>
    public static string WithEdits(string message, Func<string, string> edit) =>
        StatedRemedy().Replace(message, remedy => edit(remedy.Groups["key"].Value));

    [GeneratedRegex(
        @"(?:Set|Defina) (?<key>\w+) = (?<values>"".*?"") (?:in the series' entry \(.*?\)|na entrada da série)\."
    )]
    private static partial Regex StatedRemedy();
}
