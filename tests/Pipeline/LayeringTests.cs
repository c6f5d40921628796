using System.Text.RegularExpressions;
using ArchUnitNET.Domain;
using ArchUnitNET.Loader;
using EstimationPipeline.Pipeline;
using EstimationPipeline.Pipeline.Runs;
using static ArchUnitNET.Fluent.ArchRuleDefinition;

namespace EstimationPipeline.Tests.Pipeline;

/// <summary>What each part of the Pipeline may use, checked on the compiled code.</summary>
public class LayeringTests
{
    private const string Root = "EstimationPipeline.Pipeline";

    /// <summary>A part may use those that it names, and whatever those may use.</summary>
    private static readonly Dictionary<string, string[]> MayUse = new()
    {
        ["Studies"] = [],
        ["Runs"] = ["Studies"],
        ["Variables"] = ["Runs"],
        ["Chapters"] = ["Variables"],
        ["Models"] = ["Chapters"],
        ["Forecasting"] = ["Models"],
        ["Series"] = ["Forecasting"],
        ["Behaviour"] = ["Chapters"],
        ["Regressions"] = ["Models"],
        ["Report"] = ["Models"],
        ["Preferences"] = ["Forecasting"],
        ["Structural"] = ["Forecasting"],
        ["Backtest"] = ["Forecasting"],
    };

    /// <summary>The families that may read another's files. None may use another's code.</summary>
    private static readonly (string Reader, string Writer)[] MayRead =
    [
        ("Preferences", "Regressions"),
        ("Backtest", "Structural"),
    ];

    private static readonly string Source = Path.Combine(Workspace.Repository, "src/Pipeline");

    private static readonly Architecture Code = new ArchLoader().LoadAssembly(typeof(StageCatalog).Assembly).Build();

    public static TheoryData<string> Parts => [.. MayUse.Keys];

    public static TheoryData<string> StructuralFeatures =>
        [
            .. Directory
                .GetDirectories(Path.Combine(Source, "Features/Structural"))
                .Select(folder => Path.GetFileName(folder)),
        ];

    private static string NamespaceOf(string part) =>
        Directory.Exists(Path.Combine(Source, part)) ? $"{Root}.{part}" : $"{Root}.Features.{part}Family";

    private static IEnumerable<string> Beneath(string part) => MayUse[part].SelectMany(Beneath).Append(part);

    /// <summary>The top-level types that some source files declare.</summary>
    private static HashSet<string> DeclaredIn(string folder, string pattern = "*.cs") =>
        [
            .. from file in Directory.GetFiles(Path.Combine(Source, folder), pattern, SearchOption.AllDirectories)
            let text = File.ReadAllText(file)
            from type in Regex.Matches(text, @"(?m)^internal [a-z ]*(?:class|record|struct|enum|interface) (\w+)")
            select $"{Regex.Match(text, @"namespace ([\w.]+);").Groups[1]}.{type.Groups[1]}",
        ];

    private static string Outermost(IType type) => type.FullName.Split('+', '/', '`')[0];

    private static void Forbid(Func<string, bool> isUser, Func<string, bool> isForbidden)
    {
        var rule = Types()
            .That()
            .FollowCustomPredicate(type => isUser(Outermost(type)), "are in this part")
            .Should()
            .NotDependOnAny(Code.Types.Where(type => isForbidden(Outermost(type))));
        var breaches = rule.Evaluate(Code).Where(result => !result.Passed).Select(result => result.Description);
        Assert.True(!breaches.Any(), string.Join("\n", breaches));
    }

    private static bool IsIn(string type, string part) =>
        type.StartsWith($"{NamespaceOf(part)}.", StringComparison.Ordinal);

    [Theory]
    [MemberData(nameof(Parts))]
    public void A_part_uses_only_what_the_list_allows(string part)
    {
        var files = MayRead
            .Where(pair => pair.Reader == part)
            .SelectMany(pair => DeclaredIn($"Features/{pair.Writer}", "*Files.cs"))
            .ToHashSet();
        Forbid(
            type => IsIn(type, part),
            type =>
                type.StartsWith(Root, StringComparison.Ordinal)
                && !files.Contains(type)
                && !Beneath(part).Any(own => IsIn(type, own))
        );
    }

    [Theory]
    [MemberData(nameof(StructuralFeatures))]
    public void A_structural_feature_uses_another_only_through_its_files(string feature)
    {
        var (own, files) = (
            DeclaredIn($"Features/Structural/{feature}"),
            DeclaredIn("Features/Structural", "*Files.cs")
        );
        Forbid(own.Contains, type => IsIn(type, "Structural") && !own.Contains(type) && !files.Contains(type));
    }

    [Fact]
    public void Models_and_forecasts_need_no_running_stage() =>
        Forbid(
            type => IsIn(type, "Models") || IsIn(type, "Forecasting"),
            type => type == typeof(StageContext).FullName
        );

    /// <summary>The forecast's chapter reads the smoother's file, and does so inside a method's body.</summary>
    [Fact]
    public void A_use_inside_a_method_is_seen() =>
        Assert.ThrowsAny<Xunit.Sdk.XunitException>(() =>
            Forbid(
                DeclaredIn("Features/Structural/Forecast").Contains,
                DeclaredIn("Features/Structural/Smoothing").Contains
            )
        );

    [Fact]
    public void Every_folder_is_listed_and_has_its_own_namespace()
    {
        var folders = Directory
            .GetDirectories(Source)
            .Concat(Directory.GetDirectories(Path.Combine(Source, "Features")));
        var parts = folders
            .Where(folder => Path.GetFileName(folder) != "Features")
            .ToDictionary(folder => Path.GetFileName(folder));
        Assert.Equal(MayUse.Keys.Order(), parts.Keys.Order());
        Assert.All(parts, part => Assert.All(DeclaredIn(part.Value), type => Assert.True(IsIn(type, part.Key), type)));
    }

    [Fact]
    public void The_manuals_diagram_is_this_list()
    {
        var page = File.ReadAllText(Path.Combine(Workspace.Repository, "docs/architecture.md"));
        var listed = MayUse
            .SelectMany(part => part.Value.Select(used => $"{part.Key} --> {used}"))
            .Concat(MayRead.Select(pair => $"{pair.Reader} -. files .-> {pair.Writer}"));
        Assert.Equal(
            listed.Order(),
            Regex.Matches(page, @"\w+ (-->|-\. files \.->) \w+").Select(arrow => arrow.Value).Order()
        );
    }

    [Fact]
    public void No_source_file_builds_untyped_rows() =>
        Assert.DoesNotContain(
            Directory.GetFiles(Path.GetDirectoryName(Source)!, "*.cs", SearchOption.AllDirectories),
            file => File.ReadAllText(file).Contains("object?[]")
        );
}
