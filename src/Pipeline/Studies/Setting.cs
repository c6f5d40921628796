using System.Text.Json.Nodes;
using static System.FormattableString;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>
/// One value of a study: text, a number, true or false, a list or a table. It knows its key and where it was written,
/// so every reader below fails with a message that names both.
/// </summary>
internal sealed class Setting(object value, string key, string origin, string? written = null)
{
    public object Value => value;

    /// <summary>The dotted path from the top of the study.</summary>
    public string Key => key;

    public bool IsTable => value is OrderedDictionary<string, Setting>;

    public bool IsList => value is List<Setting>;

    public OrderedDictionary<string, Setting> Entries =>
        value as OrderedDictionary<string, Setting> ?? throw Error("expected a table, such as { key = value }.");

    public Setting? this[string name] => Entries.GetValueOrDefault(name);

    public static Setting EmptyTable(string key, string origin) =>
        new(new OrderedDictionary<string, Setting>(), key, origin);

    /// <summary>Another value that errors attribute to this same place.</summary>
    public Setting With(object other) => new(other, key, origin);

    /// <summary>A piece of this text, which is a number if it is written as one.</summary>
    public Setting Part(string text) => long.TryParse(text, out var whole) ? new(whole, key, origin, text) : With(text);

    public string KeyOf(string name) => key.Length == 0 ? name : $"{key}.{name}";

    public SourcePosition Position => new(key.Length == 0 ? origin : $"{origin}: {key}", 0);

    public InputException Error(string message) => Position.Error(message);

    public Setting Required(string name) => this[name] ?? throw Error($"the key '{name}' is missing. Add it.");

    /// <summary>This table, once it is known to have no other keys.</summary>
    public Setting Only(params IReadOnlyList<string> names)
    {
        foreach (var (name, entry) in Entries)
        {
            if (!names.Contains(name))
                throw entry.Error($"unknown key '{name}'. {Spelling.Suggest(name, names)}");
        }

        return this;
    }

    /// <summary>A list's items. A single value counts as a list of one.</summary>
    public IReadOnlyList<Setting> Items() => value as List<Setting> ?? [this];

    public IReadOnlyList<Setting> SomeItems() =>
        Items() is { Count: > 0 } items ? items : throw Error("the list is empty. Give at least one item.");

    /// <summary>A bare number such as 2010 also serves as text, spelt as it was written.</summary>
    public string Text() => value as string ?? written ?? throw Error("expected text in quotes.");

    /// <summary>Text, or { en = "...", pt = "..." }.</summary>
    public Phrase Phrase() =>
        IsTable ? new Phrase(Only("en", "pt").Required("en").Text(), (this["pt"] ?? Required("en")).Text()) : Text();

    public Period Period(Frequency frequency) =>
        Data.Period.TryParse(Text()) is { } period && period.Frequency == frequency
            ? period
            : throw Error($"expected a {frequency.Name()} period, such as {Data.Period.Of(frequency, 2010, 1)}.");

    public DateOnly Day() =>
        Data.Period.TryParse(Text()) is { Frequency: Frequency.Daily } day
            ? day.FirstDay
            : throw Error("expected a day, such as 2026-11-04.");

    public bool Flag() => value as bool? ?? throw Error("expected true or false.");

    public double Number(double minimum = double.MinValue, double maximum = double.MaxValue)
    {
        var number = value switch
        {
            long whole => whole,
            double real when double.IsFinite(real) => real,
            _ => throw Error("expected a number, with a decimal point and no quotes."),
        };
        return number >= minimum && number <= maximum
            ? number
            : throw Error(
                maximum == double.MaxValue
                    ? Invariant($"{number} is too small. Use at least {minimum}.")
                    : Invariant($"{number} is out of range. Use {minimum} to {maximum}.")
            );
    }

    public double Positive() => Number() is > 0 and var number ? number : throw Error("expected a number above zero.");

    public int Integer(int minimum, int maximum) =>
        Number(minimum, maximum) is var number && number == Math.Floor(number)
            ? (int)number
            : throw Error("expected a whole number.");

    /// <summary>A list of numbers, or { from = 0, to = 1, step = 0.1 }, where the step defaults to 1.</summary>
    public double[] Steps(double minimum = -1e9, double maximum = 1e9)
    {
        if (!IsTable)
            return [.. SomeItems().Select(item => item.Number(minimum, maximum)).Distinct()];
        var from = Only("from", "to", "step").Required("from").Number(minimum, maximum);
        var step = this["step"]?.Number(1e-9) ?? 1;
        var count = Math.Floor((Required("to").Number(from, maximum) - from) / step + 1e-9) + 1;
        return count <= 100_000
            ? [.. Enumerable.Range(0, (int)count).Select(index => Math.Round(from + index * step, 12))]
            : throw Error("this makes more than 100,000 values. Use a longer step.");
    }

    public int[] WholeSteps(int minimum, int maximum) =>
        [.. Steps(minimum, maximum).Select(step => step % 1 == 0 ? (int)step : throw Error("expected whole numbers."))];

    public string Choice(params IReadOnlyList<string> choices) =>
        choices.Contains(Text())
            ? Text()
            : throw Error($"unknown choice '{Text()}'. {Spelling.Suggest(Text(), choices)}");

    /// <summary>Runs an action on this setting's expression, and reports a fault in it at this setting.</summary>
    public T Explaining<T>(Func<T> action) => Position.Explaining(action);

    public Expression Expression() => Explaining(() => ExpressionParser.Parse(Text()));

    public JsonNode ToJson() =>
        value switch
        {
            OrderedDictionary<string, Setting> table => new JsonObject(
                table.Select(entry => KeyValuePair.Create(entry.Key, (JsonNode?)entry.Value.ToJson()))
            ),
            List<Setting> list => new JsonArray([.. list.Select(item => item.ToJson())]),
            bool flag => flag,
            long whole => whole,

            // 2001.10 and 2001.1 are the same number, but not the same text.
            double real when double.IsFinite(real) && written == Invariant($"{real}") => real,
            _ => Text(),
        };
}
