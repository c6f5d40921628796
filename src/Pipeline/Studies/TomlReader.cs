using Tomlyn;
using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace EstimationPipeline.Pipeline.Studies;

/// <summary>Turns TOML into settings that remember their lines.</summary>
internal static class TomlReader
{
    public static Setting Read(string text, string file)
    {
        var document = Parse(text, out var fault) ?? throw new InputException($"{file}:{fault}");
        string Origin(SyntaxNode node) => $"{file}:{node.Span.Start.Line + 1}";

        var root = Setting.EmptyTable("", file);
        Fill(root, document.KeyValues, Origin);
        foreach (var table in document.Tables)
        {
            if (table is TableArraySyntax)
            {
                throw new InputException(
                    $"{Origin(table)}: a study has no [[double]] tables. Give each table a name, as in [equations.pi]."
                );
            }

            Fill(Descend(root, Path(table.Name!), Origin(table)), table.Items, Origin);
        }

        return root;
    }

    /// <summary>Applies key.path=value, where the value is TOML or else bare text. False removes a table.</summary>
    public static void Override(Setting root, string assignment)
    {
        var origin = $"--set {assignment}";
        if (assignment.Split('=', 2) is not [var key, var text] || Single($"{key} = 0") is not { } named)
        {
            throw new InputException(
                $"{origin}: {TomlMistakes.In(assignment.Split('=')[0]) ?? "expected key.path=value, as in --set calibration.discount=0.98."}"
            );
        }

        var path = Path(named.Key!);
        var parent = Descend(root, path[..^1], origin);
        var name = path[^1];
        var pair = Single($"value = {text}");
        if (
            pair is null
            && text.TrimStart() is ['[' or '{' or '"' or '“' or '‘', ..]
            && TomlMistakes.InQuotes(text) is { } slip
        )
        {
            throw new InputException($"{origin}: {slip}");
        }

        if (pair is null && text.TrimStart() is ['[' or '{', ..])
        {
            throw new InputException(
                $"{origin}: this is not a TOML list or table. Put text in quotes, and the whole argument in single quotes, as in --set 'policy.loss=[\"pi\",\"di\"]'."
            );
        }

        var setting = pair is null
            ? new Setting(text.Trim(), parent.KeyOf(name), origin)
            : Convert(pair.Value!, parent.KeyOf(name), _ => origin);
        if (setting.Value is false && parent[name] is { IsTable: true })
            parent.Entries.Remove(name);
        else
            parent.Entries[name] = setting;
    }

    private static KeyValueSyntax? Single(string text) =>
        Parse(text, out _) is { Tables.ChildrenCount: 0, KeyValues.ChildrenCount: 1 } document
            ? document.KeyValues.First()
            : null;

    private static DocumentSyntax? Parse(string text, out string fault)
    {
        try
        {
            var document = SyntaxParser.Parse(text, "", validate: true);
            var error = document.Diagnostics.FirstOrDefault(message => message.Kind == DiagnosticMessageKind.Error);
            fault = error is null ? "" : TomlMistakes.Explain(text, error.Span.Start.Line + 1, error.Message);
            return error is null ? document : null;
        }
        catch (TomlException error)
        {
            fault = TomlMistakes.Explain(text, error.Line ?? 0, error.Message);
            return null;
        }
    }

    private static string[] Path(KeySyntax key) =>
        [
            .. key
                .DotKeys.Select(item => item.Key)
                .Prepend(key.Key)
                .Select(part => part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part!).Value ?? ""),
        ];

    private static Setting Descend(Setting table, IEnumerable<string> path, string origin) =>
        path.Aggregate(table, (parent, name) =>
            parent[name] ?? (parent.Entries[name] = Setting.EmptyTable(parent.KeyOf(name), origin))
        );

    private static Setting Fill(Setting table, IEnumerable<KeyValueSyntax> pairs, Func<SyntaxNode, string> origin)
    {
        foreach (var pair in pairs)
        {
            var path = Path(pair.Key!);
            var parent = Descend(table, path[..^1], origin(pair));
            var setting = Convert(pair.Value!, parent.KeyOf(path[^1]), origin);
            if (!parent.Entries.TryAdd(path[^1], setting))
                throw setting.Error("this key is given twice. Keep one.");
        }

        return table;
    }

    private static Setting Convert(ValueSyntax node, string key, Func<SyntaxNode, string> origin) =>
        node switch
        {
            InlineTableSyntax table => Fill(
                Setting.EmptyTable(key, origin(node)),
                table.Items.Select(item => item.KeyValue!),
                origin
            ),
            ArraySyntax array => new(
                array.Items.Select(item => Convert(item.Value!, key, origin)).ToList(),
                key,
                origin(node)
            ),
            StringValueSyntax text when TomlMistakes.InPath(key, text.Value ?? "") is { } slip =>
                throw new InputException($"{origin(node)}: {key}: {slip}"),
            StringValueSyntax text => new(text.Value ?? "", key, origin(node)),
            BooleanValueSyntax flag => new(flag.Value, key, origin(node)),
            IntegerValueSyntax whole => new(whole.Value, key, origin(node), whole.Token!.Text),
            FloatValueSyntax real => new(real.Value, key, origin(node), real.Token!.Text),
            _ => new(((DateTimeValueSyntax)node).Token!.Text!, key, origin(node)),
        };
}
