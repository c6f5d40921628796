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
        var csv = new Option<bool>("--csv") { Description = "Print only series,period,value." };
        var filter = new Option<string[]>("--filter")
        {
            Description = "Keep the rows with this value. May be repeated.",
            HelpName = "COLUMN=VALUE",
        };
        var options = Descriptions.ToDictionary(
            pair => pair.Key,
            pair => new Option<string>($"--{pair.Key.Replace('_', '-')}") { Description = pair.Value }
        );
        foreach (var (key, choices) in ReadOptions.Choices)
            options[key].AcceptOnlyFromAmong(choices);

        const string purpose = "Say how a data file is read. The options match the keys of a series' entry.";
        var command = new Command("inspect", purpose) { file, csv, filter };
        foreach (var option in options.Values)
            command.Add(option);
        command.SetAction(parsed =>
        {
            var filters = (parsed.GetValue(filter) ?? []).Select(text =>
                text.Split('=', 2) is [var name, var value]
                    ? (name, value)
                    : throw new InputException($"--filter {text}: expected COLUMN=VALUE.")
            );
            var inspection = new Inspection(
                parsed.GetRequiredValue(file),
                ReadOptions.From(key => parsed.GetValue(options[key]), [.. filters])
            );
            terminal.Out.Write(
                parsed.GetValue(csv)
                    ? inspection.Csv()
                    : string.Join(Environment.NewLine, inspection.Description().Append(""))
            );
            foreach (var warning in inspection.Warnings(DateOnly.FromDateTime(DateTime.Today)))
                terminal.Error.WriteLine($"warning: {warning}");
            return ExitCode.Done;
        });
        return command;
    }
}
