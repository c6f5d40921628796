using EstimationPipeline.Policy;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal sealed record SideRunRow(
    string Search,
    bool IsPublished,
    int Run,
    double Discount,
    double[] Weights,
    double Msd,
    double PublishedMsd
);

/// <summary>
/// One entry of [calibration.searches]: runs of the plain genetic algorithm, made here or published elsewhere. They are
/// only reported, and do not change the estimate.
/// </summary>
internal sealed record SideSearch(
    string Name,
    Phrase Title,
    Phrase? Note,
    Calibration.Search? Search,
    (Preferences Preferences, double Msd)[] Published
)
{
    public static readonly StageFile<SideRunRow> File = new("calibrate/searches.csv");

    private static readonly string[] OwnKeys = ["title", "note", "published"];

    public static SideSearch[] ReadAll(Setting calibration, string[] terms) =>
        [.. calibration["searches"]?.Entries.Select(entry => Read(entry.Key, entry.Value, terms)) ?? []];

    public IEnumerable<SideRunRow> Run(StageContext context, Evidence evidence)
    {
        var fit = new RuleFit(evidence);
        foreach (var (index, (own, msd)) in Published.Index())
            yield return new(Name, true, index + 1, own.Discount, own.Weights, fit.Score(own).Msd, msd);
        if (Search is null)
            yield break;
        var outcome = Search.Run(context.Workers, context.Random.Child(Name), evidence);
        context.Warn(CalibrationCheck.TimeLimit(outcome));
        foreach (var (index, run) in outcome.Runs.Index())
            yield return new(Name, false, index + 1, run.Found.Discount, run.Found.Weights, run.Result.Msd, double.NaN);
    }

    public Table Describe(RunFiles files, string[] terms)
    {
        Phrase method = new(
            "Weights are as found, and the msd is on this study's data.",
            "Os pesos estão como encontrados, e o DQM é o dos dados deste estudo."
        );
        var table = Table
            .Of($"search-{Words.Slug(Name)}", Title, File, files.Read(File).Where(row => row.Search == Name))
            .Column(new("Run", "Execução"), row =>
                row.IsPublished ? Phrase.Of($"Published {row.Run}", $"Publicada {row.Run}") : $"{row.Run}"
            )
            .Number(Words.Discount, row => row.Discount, 4)
            .Numbers(terms.Select(term => Words.WeightOn(term)), row => row.Weights, 5)
            .Number(Words.Msd, row => row.Msd, 4)
            .Noting(Note is null ? method : method + " " + Note);
        return Published.Length > 0
            ? table.Number(new("Published msd", "DQM publicado"), row => row.PublishedMsd, 4)
            : table;
    }

    private static SideSearch Read(string name, Setting setting, string[] terms)
    {
        var published =
            from item in setting["published"]?.SomeItems() ?? []
            let msd = item.Only("discount", "weights", "msd").Required("msd").Number(0)
            select (PreferenceSet.ReadPreferences(item, terms), msd);
        var isRun = setting["published"] is null || setting.Entries.Keys.Except(OwnKeys).Any();
        var search = isRun ? CalibrationSettings.ReadPlain(setting, OwnKeys) : null;
        return new(name, setting["title"]?.Phrase() ?? name, setting["note"]?.Phrase(), search, [.. published]);
    }
}
