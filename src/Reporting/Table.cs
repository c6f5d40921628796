namespace EstimationPipeline.Reporting;

/// <summary>The id names the table's files. The source is the stage file behind it, relative to the run's folder.</summary>
internal record Table(string Id, Phrase Title, IReadOnlyList<Phrase> Headers, IReadOnlyList<Cell[]> Rows, string Source)
    : Block
{
    /// <summary>No two are equal: the second "p" becomes "p (2)".</summary>
    public IReadOnlyList<Phrase> Headers
    {
        get;
        init => field = Numbered(value);
    } = Numbered(Headers);

    public Phrase? Note { get; init; }

    /// <summary>It asks for the place above the findings.</summary>
    public bool IsHeadline { get; init; }

    /// <summary>The names or formulas behind it, where they are fewer than its stage's. Its note credits their sources.</summary>
    public IReadOnlyList<string>? Uses { get; init; }

    /// <summary>A table with a row for each item, and as yet no columns.</summary>
    public static Table<TItem> Of<TItem>(string id, Phrase title, string source, IEnumerable<TItem> items) =>
        new(id, title, source, [.. items]);

    public Table Using(params IEnumerable<string> names) => this with { Uses = [.. names] };

    public bool IsNumeric(int column) => Rows.Any(row => row[column].Text is null);

    private static Phrase[] Numbered(IEnumerable<Phrase> headers)
    {
        static string Free(string name, HashSet<string> taken) =>
            Enumerable.Range(1, int.MaxValue).Select(copy => copy == 1 ? name : $"{name} ({copy})").First(taken.Add);
        var (english, portuguese) = (new HashSet<string>(), new HashSet<string>());
        return [.. headers.Select(text => new Phrase(Free(text.English, english), Free(text.Portuguese, portuguese)))];
    }
}

/// <summary>A table that is built by columns, each with its header beside its cells.</summary>
internal sealed record Table<TItem>(string Id, Phrase Title, string Source, TItem[] Items)
    : Table(Id, Title, [], [.. Items.Select(_ => Array.Empty<Cell>())], Source)
{
    public Table<TItem> Column(Phrase header, Func<TItem, Cell> cell) =>
        this with
        {
            Headers = [.. Headers, header],
            Rows = [.. Rows.Zip(Items, (row, item) => row.Append(cell(item)).ToArray())],
        };

    public Table<TItem> Number(Phrase header, Func<TItem, double> value, int decimals = 0) =>
        Column(header, item => Cell.Number(value(item), decimals));

    /// <summary>A column for each header, from each item's cells in the same order.</summary>
    public Table<TItem> Columns(IEnumerable<Phrase> headers, Func<TItem, IEnumerable<Cell>> cells) =>
        headers
            .Index()
            .Aggregate(this, (table, own) => table.Column(own.Item, item => cells(item).ElementAt(own.Index)));

    public Table<TItem> Numbers(IEnumerable<Phrase> headers, Func<TItem, IEnumerable<double>> values, int decimals) =>
        Columns(headers, item => values(item).Select(value => Cell.Number(value, decimals)));

    public Table<TItem> Noting(Phrase note) => this with { Note = note };

    public Table<TItem> Noting(FormattableString english, FormattableString portuguese) =>
        Noting(Phrase.Of(english, portuguese));
}

/// <summary>Text, or a number that keeps its full value for the writers that can use it.</summary>
internal sealed record Cell(Phrase? Text, double Value = double.NaN, int Decimals = 0)
{
    /// <summary>As a standard error is printed.</summary>
    public bool InParentheses { get; init; }

    /// <summary>Printed with an exponent, as 5.0e-11.</summary>
    public bool IsScientific { get; init; }

    public int Stars { get; init; }

    /// <summary>In a workbook, what computes the value.</summary>
    public string? Formula { get; init; }

    /// <summary>In a workbook, it is shaded for the user to type in.</summary>
    public bool IsInput { get; init; }

    public static Phrase StarsNote { get; } =
        new(
            "Standard errors in parentheses. * p < 0.10, ** p < 0.05, *** p < 0.01.",
            "Erros-padrão entre parênteses. * p < 0,10, ** p < 0,05, *** p < 0,01."
        );

    public static implicit operator Cell(string text) => new((Phrase)text);

    public static implicit operator Cell(Phrase text) => new(text);

    public static Cell Number(double value, int decimals = 0) => new(null, value, decimals);

    /// <summary>Four decimals, or as many more as show two digits of a small value.</summary>
    public static Cell Precise(double value) =>
        Number(value, Math.Abs(value) is > 1e-11 and < 1e-3 ? 1 - (int)Math.Floor(Math.Log10(Math.Abs(value))) : 4);

    /// <summary>A weight can matter however small it is, so only zero prints as zero.</summary>
    public static Cell Weight(double value, int decimals = 4) =>
        value > 0 && value < 10 * Math.Pow(10, -decimals)
            ? new(null, value, 2) { IsScientific = true }
            : Number(value, decimals);

    public static Cell Estimate(double value, double pValue) =>
        Precise(value) with
        {
            Stars = new[] { 0.1, 0.05, 0.01 }.Count(level => pValue < level),
        };

    public static Cell StandardError(double value) => Precise(value) with { InParentheses = true };

    /// <summary>As it is printed in each language, for a sentence.</summary>
    public Phrase Printed() => new(Print(Language.English), Print(Language.Portuguese));

    /// <summary>The cell as it is printed, without its stars.</summary>
    public string Print(Language language)
    {
        if (Text is not null)
            return Text.In(language);
        if (!double.IsFinite(Value))
        {
            return double.IsNaN(Value) ? "–"
                : Value > 0 ? "∞"
                : "-∞";
        }

        if (IsScientific)
            return Value.ToString("0.00e+0", Phrase.Numbers(language));

        // A tiny negative value would print as -0.00.
        var shown = Math.Round(Value, Decimals) == 0 ? 0.0 : Value;
        var digits = shown.ToString(Math.Abs(Value) < 1e15 ? $"F{Decimals}" : "0.000e+0", Phrase.Numbers(language));
        return InParentheses ? $"({digits})" : digits;
    }
}
