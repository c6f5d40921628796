using System.Reflection;
using System.Reflection.Emit;
using System.Text.RegularExpressions;
using EstimationPipeline.Pipeline;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>The direction of dependencies between the Pipeline's folders, read from the compiled code.</summary>
public class LayeringTests
{
    private const BindingFlags Declared =
        BindingFlags.DeclaredOnly
        | BindingFlags.Public
        | BindingFlags.NonPublic
        | BindingFlags.Static
        | BindingFlags.Instance;

    /// <summary>A folder may use only those before it. The last is the project's root, with the catalogue of stages.</summary>
    private static readonly string[] Order =
    [
        "Studies",
        "Runs",
        "Variables",
        "Chapters",
        .. "Ingest Transform Equations Systems Var Policy Calibration Uncertainty Projection Posterior Smoothing Forecast Sensitivity Weights Backtest Solve Rules Expectations Generations Consumption Drivers Report"
            .Split(' ')
            .Select(feature => $"Features/{feature}"),
        "",
    ];

    private static readonly string Source = Path.Combine(Workspace.Repository, "src/Pipeline");

    private static readonly Dictionary<short, OperandType> Operands = typeof(OpCodes)
        .GetFields()
        .Select(field => (OpCode)field.GetValue(null)!)
        .ToDictionary(code => code.Value, code => code.OperandType);

    private static readonly Dictionary<string, string> Folders = (
        from file in Directory.GetFiles(Source, "*.cs", SearchOption.AllDirectories)
        let text = File.ReadAllText(file)
        let path = Path.GetRelativePath(Source, file).Replace('\\', '/')
        from type in Regex.Matches(
            text,
            @"^internal [a-z ]*(?:class|record|struct|enum|interface) (\w+)",
            RegexOptions.Multiline
        )
        select KeyValuePair.Create(
            $"{Regex.Match(text, @"namespace ([\w.]+);").Groups[1]}.{type.Groups[1]}",
            Regex.Match(path, @"^(Features/)?\w+(?=/)").Value
        )
    )
        .Distinct()
        .ToDictionary();

    private static string? FolderOf(Type type) =>
        type.DeclaringType is { } outer
            ? FolderOf(outer)
            : Folders.GetValueOrDefault($"{type.Namespace}.{type.Name.Split('`')[0]}");

    private static IEnumerable<Type> WithParts(Type type) =>
        type.IsGenericParameter ? []
        : type.HasElementType ? WithParts(type.GetElementType()!)
        : type.GenericTypeArguments.SelectMany(WithParts).Prepend(type);

    private static IEnumerable<Type> Mentioned(MemberInfo? member) =>
        member switch
        {
            Type type => [type],
            FieldInfo field => [field.DeclaringType!, field.FieldType],
            MethodBase method => method
                .GetParameters()
                .Select(parameter => parameter.ParameterType)
                .Append(method.DeclaringType!)
                .Append((method as MethodInfo)?.ReturnType ?? typeof(void)),
            _ => [],
        };

    /// <summary>The types, fields and methods that a method's instructions name.</summary>
    private static IEnumerable<MemberInfo?> Named(MethodBase method)
    {
        var code = method.GetMethodBody()?.GetILAsByteArray() ?? [];
        for (var at = 0; at < code.Length; )
        {
            var operand = Operands[code[at++] == 0xFE ? (short)(0xFE00 | code[at++]) : code[at - 1]];
            if (
                operand
                is OperandType.InlineField
                    or OperandType.InlineMethod
                    or OperandType.InlineType
                    or OperandType.InlineTok
            )
            {
                yield return method.Module.ResolveMember(
                    BitConverter.ToInt32(code, at),
                    method.DeclaringType!.GetGenericArguments(),
                    method.IsGenericMethod ? method.GetGenericArguments() : null
                );
            }

            at += operand switch
            {
                OperandType.InlineNone => 0,
                OperandType.ShortInlineBrTarget or OperandType.ShortInlineI or OperandType.ShortInlineVar => 1,
                OperandType.InlineVar => 2,
                OperandType.InlineI8 or OperandType.InlineR => 8,
                OperandType.InlineSwitch => 4 + 4 * BitConverter.ToInt32(code, at),
                _ => 4,
            };
        }
    }

    [Fact]
    public void Every_folder_has_its_place_in_the_order() =>
        Assert.Equal(Order.Order(), Folders.Values.Distinct().Order());

    [Fact]
    public void A_folder_uses_only_those_before_it()
    {
        var uses = (
            from type in typeof(StageCatalog).Assembly.GetTypes()
            let members = type.GetMembers(Declared)
            from used in members
                .Concat(members.OfType<MethodBase>().SelectMany(Named))
                .SelectMany(Mentioned)
                .SelectMany(WithParts)
            where FolderOf(type) is not null && FolderOf(used) is not null
            select (From: FolderOf(type), To: FolderOf(used), Names: $"{type.FullName} uses {used.Name}")
        ).ToArray();
        Assert.Contains(uses, use => use is ("Features/Calibration", "Features/Policy", _));
        var backward = uses.Where(use => Array.IndexOf(Order, use.To) > Array.IndexOf(Order, use.From)).ToArray();
        Assert.True(backward.Length == 0, string.Join("\n", backward.Select(use => use.Names).Distinct()));
    }

    [Fact]
    public void No_source_file_builds_untyped_rows() =>
        Assert.DoesNotContain(
            Directory.GetFiles(Path.GetDirectoryName(Source)!, "*.cs", SearchOption.AllDirectories),
            file => File.ReadAllText(file).Contains("object?[]")
        );
}
