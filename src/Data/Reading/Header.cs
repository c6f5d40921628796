using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>The rows above a table's values, and the names that they give its columns.</summary>
internal sealed class Header
{
    private readonly Grid grid;
    private readonly int dates;
    private readonly int[] columns;

    /// <summary>From the top down. A label that stands once over a group of columns is repeated for each.</summary>
    private readonly List<Tier> tiers = [];

    private readonly List<Tier> naming;
    private readonly bool isLastRowEnough;

    /// <param name="columns">Those that hold anything, besides the dates.</param>
    public Header(Grid grid, int first, int dates, int[] columns, int width)
    {
        (this.grid, this.dates, this.columns) = (grid, dates, columns);
        Row = first - 1;
        while (Row >= 0 && grid[Row, 0].Text.StartsWith('#') && grid.Rows[Row].Length == 1)
            Row--;
        for (var row = Row; row >= 0 && row > Row - Grid.HeadRows; row--)
        {
            if (row < Row && (grid.Rows[row].Length <= 1 || grid[row, 0].Text.StartsWith('#')))
                break;
            var labels = row == Row ? LastRow(width) : [.. grid.Rows[row].Select(field => field.Text)];
            var padded = labels.Concat(Enumerable.Repeat("", width)).Take(width);
            tiers.Insert(0, new Tier(row, [.. padded.Select(label => label.ReplaceLineEndings(" "))]));
        }

        naming = Choose();
        isLastRowEnough = tiers.Count < 2 || Count(tiers[^1..]) == columns.Length;
        Names = [.. Enumerable.Range(0, width).Select(column => Join(naming, column))];
        Names[dates] = DatesTier?.Own[dates] ?? "";
        Title = ReadTitle(first);
    }

    /// <summary>The header's last row, or -1.</summary>
    public int Row { get; }

    public string[] Names { get; }

    public string Title { get; }

    private Tier? DatesTier => tiers.FindLast(HeadsDates) ?? tiers.FindLast(tier => tier.Own[dates].Length > 0);

    /// <summary>The labels that make up a column's name.</summary>
    public IEnumerable<string> Parts(int column) =>
        naming.Select(tier => tier.Spread[column]).Where(part => part.Length > 0);

    /// <summary>Whether a column's lowest label is of this kind.</summary>
    public bool Calls(int column, Regex pattern) => pattern.IsMatch(TextDecoding.Fold(Parts(column).LastOrDefault("")));

    /// <summary>The name from the last row, or the last two if that one repeats itself.</summary>
    public string ShortName(int column) => Join(tiers.TakeLast(isLastRowEnough ? 1 : 2), column);

    /// <summary>All that is written over a column. A row's only label may be centred, so it counts for every column.</summary>
    public string Description(int column) =>
        string.Join(' ', tiers.Select(tier => tier.OnlyLabel ?? tier.Spread[column]).Prepend(Title));

    /// <summary>
    /// Each column's label in the row that has this name, as "Country Code" names a row once a wide table is turned.
    /// Eurostat packs several in a cell: "unit,geo\time" over "PC,DE".
    /// </summary>
    public string[]? LabelsNamed(string name)
    {
        foreach (var tier in tiers)
        {
            var names = TextDecoding.Fold(tier.Own[dates]);
            if (names == TextDecoding.Fold(name))
                return tier.Spread;
            if (Array.IndexOf(names.Split('\\')[0].Split(','), TextDecoding.Fold(name)) is >= 0 and var place)
                return Array.ConvertAll(tier.Spread, label => label.Split(',').ElementAtOrDefault(place) ?? "");
        }

        return null;
    }

    public IEnumerable<string> RowNames() =>
        tiers.SkipLast(tiers is [.., var last] && HeadsDates(last) ? 1 : 0).Select(tier => tier.Own[dates]);

    /// <summary>Marks the cells of a column's name as read, and its codes.</summary>
    public void Use(int column)
    {
        foreach (var tier in tiers.Where(tier => naming.Contains(tier) || IsKey(tier)))
            grid.Use(tier.Row, column);
    }

    private static string Join(IEnumerable<Tier> tiers, int column)
    {
        var parts = tiers.Select(tier => tier.Spread[column]).Where(part => part.Length > 0).ToArray();
        return string.Join(
            " / ",
            parts.Where((part, index) => index == 0 || part is "x" or "X" || !NumberText.Parse(part).IsMissing)
        );
    }

    private bool HeadsDates(Tier tier) => Headers.Date.IsMatch(TextDecoding.Fold(tier.Own[dates]));

    private bool IsKey(Tier tier) => Headers.Key.IsMatch(TextDecoding.Fold(tier.Own[dates]));

    private bool IsFull(Tier tier) => columns.All(column => tier.Own[column].Length > 0);

    /// <summary>A few columns, such as totals, may lack a label.</summary>
    private bool Varies(Tier tier) =>
        columns.Select(column => tier.Own[column]).Where(label => label.Length > 0).ToArray() is var labels
        && 4 * labels.Length >= 3 * columns.Length
        && labels.Any(label => label != labels[0]);

    private bool IsNumbers(Tier tier) =>
        !HeadsDates(tier)
        && !IsKey(tier)
        && columns.Any(column => grid[tier.Row, column].Number.IsNumber)
        && columns.All(column =>
            grid[tier.Row, column].Number is { IsNumber: true, IsScaled: false } or { IsMissing: true }
        );

    /// <summary>How many columns the rows tell apart.</summary>
    private int Count(IEnumerable<Tier> chosen) =>
        columns.Select(column => Join(chosen, column)).Where(name => name.Length > 0).Distinct().Count();

    /// <summary>
    /// A name is made of the rows from the dates' own header down, of any row that varies, and of more only if
    /// names would be equal. Rows of numbers, such as FRED's transformation codes, come last.
    /// </summary>
    private List<Tier> Choose()
    {
        var filled = tiers.FindAll(tier => columns.Any(column => tier.Own[column].Length > 0));
        Spread(filled);
        var words = filled.Any(tier => IsFull(tier) && !IsNumbers(tier))
            ? filled.FindAll(tier => !IsNumbers(tier))
            : filled;
        var top = DatesTier?.Row ?? 0;
        var chosen = words.FindAll(tier =>
            tier == words[^1] || (tier.Row >= top && (tier.OnlyLabel is null || columns.Length == 1)) || Varies(tier)
        );
        foreach (var tier in filled.Except(chosen).OrderBy(tier => (!words.Contains(tier), -tier.Row)).ToArray())
        {
            List<Tier> more = [.. chosen.Append(tier).OrderBy(own => own.Row)];
            chosen = Count(more) > Count(chosen) ? more : chosen;
        }

        return chosen;
    }

    /// <summary>A label reaches rightwards over columns that have a lower label, until a row above starts another group.</summary>
    private void Spread(List<Tier> filled)
    {
        foreach (var (index, tier) in filled.Index())
        {
            var (above, below) = (filled[..index], filled[(index + 1)..]);
            var label = "";
            foreach (var column in columns)
            {
                bool IsLabelled(Tier row) => row.Own[column].Length > 0;
                if (IsLabelled(tier) || above.Any(other => other.OnlyLabel is null && IsLabelled(other)))
                    label = tier.Own[column];
                else if (below.Any(IsLabelled))
                    tier.Spread[column] = label;
            }

            if (columns.Where(column => tier.Own[column].Length > 0).ToArray() is [var only] && below.Count > 0)
                tier.OnlyLabel = tier.Own[only];
        }
    }

    private List<string> LastRow(int width)
    {
        var fields = grid.Rows[Row];
        var names = fields.Select(field => field.Text).ToList();

        // IPEADATA leaves commas inside a name unquoted, which splits it over fields that no row has.
        if (grid.Delimiter == ',' && names.Count > width && !fields[Math.Min(1, names.Count - 1)].StartsWithSpace)
        {
            foreach (var column in grid.Columns(Row).Skip(2).Reverse().Where(column => fields[column].StartsWithSpace))
            {
                names[column - 1] += $", {names[column]}";
                names.RemoveAt(column);
                grid.Use(Row, column);
            }
        }

        // R writes no header for its row numbers.
        if (dates > 0 && names.Count == width - 1 && Headers.Date.IsMatch(fields[dates - 1].Folded))
            names.Insert(0, "");
        return names;
    }

    private string ReadTitle(int first)
    {
        const string variable = "variavel - ";
        var lines = grid.Rows.Take(first).Where(row => row.Length == 1).Select(row => row[0]).ToList();
        lines.RemoveAll(line =>
            Headers.Date.IsMatch(line.Folded) || line.Folded.StartsWith("sep=", StringComparison.Ordinal)
        );
        var named = lines.Find(line => line.Folded.StartsWith(variable, StringComparison.Ordinal));
        return named?.Text.Split('-', 2)[1].Trim() ?? lines.FirstOrDefault()?.Text ?? "";
    }

    private sealed class Tier(int row, string[] own)
    {
        public int Row => row;

        public string[] Own => own;

        public string[] Spread { get; } = [.. own];

        /// <summary>The label of an upper row that has just one.</summary>
        public string? OnlyLabel { get; set; }
    }
}
