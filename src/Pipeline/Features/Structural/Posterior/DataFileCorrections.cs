using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>
/// Earlier releases took every row of a model's data file for the next period, and knew few spellings of dates. The
/// file itself must show the cause, so that a changed posterior/data.csv excuses nothing.
/// </summary>
internal static class DataFileCorrections
{
    private const string Posterior = "posterior";
    private const string Sensitivity = "sensitivity";

    public static IReadOnlyList<Correction> All { get; } =
    [
        Declare(
            "model-data-rows",
            "the model's data file was misread: rows that were out of order, absent, totals, empty at the end or commented out were taken as they stood",
            [],
            HasOtherRows
        ),
        Declare(
            "model-data-doubts",
            "the model's data file or _steadystate.m could be misread, and is now refused; running the model again names the line to mend",
            [],
            reading => reading is null
        ),
        Declare(
            "model-data-dates",
            "the dates in the model's data file were ignored, and its periods numbered",
            ["period", "first", "last"],
            reading => reading is { Table.HasOtherDates: true }
        ),
    ];

    private static Correction Declare(string name, string text, string[] columns, Func<Reading?, bool> touches) =>
        Correction.OfStages(name, text, columns, (run, stage) => Readings(run, stage).Any(touches));

    private static bool HasOtherRows(Reading? reading)
    {
        if (reading is not var (model, table, stored))
            return false;
        if (!table.IsRearranged && (model.Requests.Rows is not null || table.FilledRows == table.Columns[0].Length))
            return false;
        try
        {
            var data = ModelData.OfTable(model, table);
            return stored?.Count != data.Periods
                || stored.Index().Any(row => !data.Row(row.Index).Zip(row.Item.Values, Agree).All(agrees => agrees));
        }
        catch (InputException)
        {
            // As when nobs counted a total.
            return true;
        }
    }

    private static bool Agree(double one, double other) =>
        one.Equals(other) || Math.Abs(one - other) <= 1e-9 * Math.Abs(one);

    /// <summary>Each data file that a stage read, as it is read now; null for one that is refused.</summary>
    private static List<Reading?> Readings(FinishedRun run, string stage)
    {
        var (study, inputs) = (
            run.Study.Fresh(),
            run.InputsOf(run.Manifest.Stage(stage == Sensitivity ? stage : Posterior)!)
        );
        Study[] studies =
            stage == Sensitivity ? [.. ModelVariant.ReadAll(study).Select(own => own.Variant.Study)] : [study];
        var sources = studies
            .Select(own => (Study: own, Settings: new ModelSettings(own)))
            .DistinctBy(own =>
                (
                    own.Settings.ObservesStudy,
                    own.Settings.File.Text(),
                    own.Settings.Table["datafile"]?.Text(),
                    string.Join('\n', own.Settings.Macros)
                )
            );
        List<Reading?> readings = [];
        foreach (var (index, (source, settings)) in sources.Index())
        {
            StudyModel? model = null;
            try
            {
                model = new StudyModel(source, inputs);
                if (!settings.ObservesStudy)
                {
                    readings.Add(
                        new(model, model.ReadTable(), index == 0 ? run.Files.Read(PosteriorFiles.Data) : null)
                    );
                }
            }
            catch (InputException fault) when (IsRefusal(fault.Message, model))
            {
                readings.Add(null);
            }
        }

        return readings;
    }

    /// <summary>A fault in the model's own file, or a data file that is absent, was no less a fault before.</summary>
    private static bool IsRefusal(string message, StudyModel? model) =>
        model is null
            ? message.Contains("_steadystate.m:", StringComparison.Ordinal)
            : !message.StartsWith($"{model.Spec.File}:", StringComparison.Ordinal);

    /// <summary><paramref name="Stored"/> is null for a variant, whose data a run does not keep.</summary>
    private sealed record Reading(StudyModel Model, ModelTable Table, Rows<PosteriorFiles.DataRow>? Stored);
}
