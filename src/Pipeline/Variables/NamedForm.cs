namespace EstimationPipeline.Pipeline.Variables;

/// <summary>A linear expression, with the text that names it in every table.</summary>
internal sealed record NamedForm(string Name, LinearForm Form)
{
    public static NamedForm[] ReadAll(IReadOnlyList<Setting> items, Definitions definitions, bool allowsLeads = false)
    {
        LinearForm Form(Setting item) =>
            allowsLeads
                ? item.Explaining(() => LinearForm.From(item.Expression(), definitions.Form))
                : definitions.Expand(item);
        var forms = items.Select(item => new NamedForm(item.Text().Trim(), Form(item))).ToArray();
        return Repeated(forms.Select(form => form.Name)) is { } twice
            ? throw items[0].Error($"'{twice}' is listed twice. Keep one.")
            : forms;
    }

    public static string? Repeated(IEnumerable<string> names) =>
        names.CountBy(name => name).FirstOrDefault(pair => pair.Value > 1).Key;

    public bool HasTermsOf(NamedForm other) => Form.Terms.SequenceEqual(other.Form.Terms);
}
