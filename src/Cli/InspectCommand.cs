using System.CommandLine;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Pipeline;
using EstimationPipeline.Pipeline.Features.SeriesFamily;

namespace EstimationPipeline.Cli;

internal static class InspectCommand
{
    private static readonly Dictionary<string, string> Descriptions = new()
    {
        ["column"] = "Only this series: its name, or a code in it.",
        ["sheet"] = "The workbook's sheet.",
        ["date_column"] = "The column of dates.",
        ["unit_column"] = "The column of a panel's forecasters.",
        ["decimal"] = "The decimal mark.",
        ["date_order"] = "The order of day, month and year.",
        ["date_cells"] = "Whether a spreadsheet swapped days and months when it stored the dates.",
        ["frequency"] = "The frequency of the dates.",
        ["duplicates"] = "What to keep of several values in one period.",
        ["dash"] = "What a dash means.",
    };

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("FILE") { Description = "A CSV, JSON, xls or xlsx file." };
        var csv = new Option<bool>("--csv")
        {
            Description = "Print only series,period,value; with --reference, date,reference,value.",
        };
        var filter = new Option<string[]>("--filter")
        {
            Description = "Keep the rows with this value. May be repeated.",
            HelpName = "COLUMN=VALUE",
        };
        var reference = new Option<string>("--reference")
        {
            Description = "Read dated forecasts. This column has the period or meeting that each is about.",
            HelpName = "COLUMN",
        };
        var options = Descriptions.ToDictionary(
            pair => pair.Key,
            pair => new Option<string>($"--{pair.Key.Replace('_', '-')}") { Description = pair.Value }
        );
        foreach (var (key, choices) in ReadOptions.Choices)
            options[key].AcceptOnlyFromAmong(choices);

        const string purpose = "Say how a data file is read. The options match the keys of a series' entry.";
        var command = new Command("inspect", purpose) { file, csv, filter, reference };
        foreach (var option in options.Values)
            command.Add(option);
        command.SetAction(parsed =>
        {
            var filters = (parsed.GetValue(filter) ?? []).Select(text =>
                text.Split('=', 2) is [var name, var value]
                    ? (name, value)
                    : throw new InputException($"--filter {text}: expected COLUMN=VALUE.")
            );
            var path = parsed.GetRequiredValue(file);
            var reading = ReadOptions.From(key => parsed.GetValue(options[key]), [.. filters]);
            void Show(Func<string> values, IEnumerable<string> description, IEnumerable<string> warnings)
            {
                terminal.Out.Write(
                    parsed.GetValue(csv) ? values() : string.Join(Environment.NewLine, description.Append(""))
                );
                foreach (var warning in warnings)
                    terminal.Error.WriteLine($"warning: {warning}");
            }

            if (parsed.GetValue(reference) is { } column)
            {
                var dated = new DatedInspection(path, column, reading);
                Show(dated.Csv, dated.Description(), dated.Warnings);
            }
            else
            {
                var plain = new Inspection(path, reading);
                Show(plain.Csv, plain.Description(), plain.Warnings(DateOnly.FromDateTime(DateTime.Today)));
            }

            return ExitCode.Done;
        });
        return command;
    }
}
