using System.Globalization;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>How the report names and draws a model's variables: by [labels], or else by the file's long names.</summary>
internal sealed class ModelLabels
{
    private readonly Labels labels;
    private readonly Dictionary<string, NameRow> names;
    private readonly bool isDated;

    public ModelLabels(Study study, RunFiles files)
    {
        var definitions = new Definitions(study);
        (labels, names) = (new Labels(study, definitions), files.Read(Names).ToDictionary(row => row.Name));
        isDated = files.Read(States)[0].Period != "1";
        var parameters = files.Read(PosteriorFiles.Parameters).Select(row => row.Parameter);
        foreach (var (name, entry) in study.Entries("labels"))
            entry.With(name).Choice([.. definitions.Names.Union(names.Keys).Union(parameters)]);
    }

    public static string[] ShownIn(RunFiles files) =>
        [.. files.Read(Names).Where(row => row.Shown is not null).OrderBy(row => row.Shown).Select(row => row.Name)];

    /// <summary>What a band holds, and what it leaves out.</summary>
    public static Phrase BandNote(BandsRow bands) =>
        bands.Draws > 0
            ? Phrase.Of(
                $"{100 * bands.Level:0.#}% bands, over {bands.Draws} posterior draws.",
                $"Bandas de {100 * bands.Level:0.#}%, em {bands.Draws} amostras da posteriori."
            )
            : Phrase.Of(
                $"{100 * bands.Level:0.#}% bands, which take the parameters as known.",
                $"Bandas de {100 * bands.Level:0.#}%, que tomam os parâmetros como conhecidos."
            );

    /// <summary>Two decimals, or enough for three digits of the largest value.</summary>
    public static int Decimals(params IEnumerable<double> values) =>
        values.Where(double.IsFinite).Select(Math.Abs).DefaultIfEmpty().Max() is > 1e-9 and < 0.1 and var size
            ? 2 - (int)Math.Floor(Math.Log10(size))
            : 2;

    public static Phrase Number(double value, int decimals) =>
        new(
            Cell.Number(value, decimals).Print(Language.English),
            Cell.Number(value, decimals).Print(Language.Portuguese)
        );

    /// <summary>" (0.40 to 2.00)", which names its level if one is given. Nothing if the band has no width.</summary>
    public static Phrase Range(double lower, double upper, int decimals, double? level = null)
    {
        var (low, high) = (Number(lower, decimals), Number(upper, decimals));
        var name = level is null ? "" : Phrase.Of($"{100 * level:0.#}% band ", $"banda de {100 * level:0.#}%: ");
        return low == high ? "" : Phrase.Of($" ({name}{low} to {high})", $" ({name}{low} a {high})");
    }

    /// <summary>"1.20 (0.40 to 2.00) in 2026Q3", for the terminal.</summary>
    public static string Plainly(string period, double value, double lower, double upper)
    {
        var decimals = Decimals(value, lower, upper);
        return $"{Number(value, decimals)}{Range(lower, upper, decimals)} in {period}";
    }

    /// <summary>"1.20% a year".</summary>
    public Phrase Amount(string name, double value, int decimals) =>
        Number(value, decimals) + (Unit(name).English is "" or ['%', ..] ? "" : " ") + Unit(name);

    /// <summary>"2026Q3", or "period 68".</summary>
    public Phrase When(string period) => isDated ? period : new Phrase($"period {period}", $"o período {period}");

    public bool IsObserved(string name) => names[name].Role == Role.Observed;

    public Phrase Name(string name) =>
        labels[name].Name == (Phrase)name && names.GetValueOrDefault(name)?.LongName is { Length: > 0 } own
            ? own
            : labels[name].Name;

    /// <summary>"Output gap", or just "h".</summary>
    public Phrase Title(string name) => Labels.Heading(name, Name(name));

    /// <summary>Values stay as the model has them, so a unit that needs converting to is not given.</summary>
    public Phrase Unit(string name) => labels[name].Scale == Scale.None ? labels[name].Unit : "";

    /// <summary>"Output gap (%)", or just the title.</summary>
    public Phrase TitleInUnit(string name) =>
        Title(name) + (Unit(name).English.Length == 0 ? "" : Phrase.Of($" ({Unit(name)})"));

    public static bool IsYearEnd(Period period) => period.Season == (int)period.Frequency;

    public Point At(string period, double y, double z = double.NaN) =>
        new(isDated ? Period.Parse(period).Time : int.Parse(period, CultureInfo.InvariantCulture), y, z)
        {
            Label = period,
        };

    public Chart OverTime(string id, Phrase title, Phrase unit, Phrase note, params Trace[] traces) =>
        (
            isDated
                ? Plots.OverTime(id, title, unit, traces)
                : new Chart(id, title, new Axis(Words.Period), new Axis(unit), traces)
        ) with
        {
            Note = note,
        };
}
