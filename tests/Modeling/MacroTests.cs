using EstimationPipeline.Data;

namespace EstimationPipeline.Tests.Modeling;

public class MacroTests
{
    private static string Refusal(ModelText file, params string[] defines) =>
        Assert.Throws<InputException>(() => file.Expanded(defines)).Message;

    /// <summary>The expected file is what `dynare macros.txt onlymacro savemacro` writes, with Dynare 5.3.</summary>
    [Fact]
    public void The_expansion_is_Dynares()
    {
        static string[] Words(string text) => text.Split([' ', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries);

        Assert.Equal(
            Words(File.ReadAllText(Workspace.ReferenceFile("models/macros.expected.txt"))),
            Words(new ModelText(File.ReadAllText(Workspace.ReferenceFile("models/macros.txt"))).Expanded())
        );
    }

    [Fact]
    public void A_definition_from_the_command_line_is_used_or_refused()
    {
        var file = new ModelText("@#ifndef n\n@#define n = 1\n@#endif\n@#define fixed = 2\n@{n*fixed}");
        Assert.Equal(("2", "6"), (file.Expanded(), file.Expanded("n=3")));
        Assert.Contains("never uses it", Refusal(file, "m=3"));
        Assert.Contains("defines it anew", Refusal(file, "fixed=3"));
        Assert.StartsWith("-D n=three: the macro variable 'three'", Refusal(file, "n=three"));
    }

    [Fact]
    public void A_fault_is_reported_at_the_line_that_the_user_wrote()
    {
        const string Head = "var x1 x2; varexo e;\nmodel;\n@#for k in 1:2\n";
        Assert.StartsWith(
            "m.mod:4: 'x3' is not declared",
            new ModelText(Head + "x@{k} = x@{k + 1}(-1) + e;\n@#endfor\nend;").Refusal
        );
        Assert.StartsWith(
            "parts/b.inc:2: expected a number",
            new ModelText(
                Head + "@#include \"parts/a.inc\"\n@#endfor\nend;",
                ("parts/a.inc", "@#include \"b.inc\""),
                (Path.Combine("parts", "b.inc"), "\nx@{k} = * e;")
            ).Refusal.Replace('\\', '/')
        );
    }

    [Theory]
    [InlineData("\n@#if 1\nx", "m.mod:2: this @#if is never closed")]
    [InlineData("@#if 1\n@#else\n@#else\n@#endif", "m.mod:3: expected @#endif")]
    [InlineData("@#endfor", "m.mod:1: this @#endfor belongs to no")]
    [InlineData("@#defin a = 1", "Did you mean 'define'?")]
    [InlineData("@#if 0\n@#elseif b\n@#endif", "m.mod:2: the macro variable 'b' is not defined")]
    [InlineData("x@{1", "m.mod:1: this @{ is never closed")]
    [InlineData("@#define v = [1]\n@{v[2]}", "m.mod:2: the index 2 is not from 1 to 1")]
    [InlineData("@#error \"choose \" + \"one\"", "says: choose one")]
    [InlineData("@#include \"none.inc\"", "m.mod:1: the included file 'none.inc' is not beside")]
    [InlineData("@#include \"a.inc\"", "b.inc:1: a.inc includes itself")]
    [InlineData("@{1:1e12}", "limit of 100000 items")]
    [InlineData("@{(1:1000)^3}", "limit of 100000 items")]
    [InlineData("@#define f(x) = f(x)\n@{f(1)}", "more than 50 deep")]
    [InlineData(
        "@#define s = \"a\"\n@#for i in 1:99\n@#define s = s + s\n@#endfor",
        "m.mod:3: the macros take more than the limit"
    )]
    [InlineData("@#for i in 1:99999\n@#for j in 1:99999\n@#endfor\n@#endfor", "million steps")]
    [InlineData(
        "@#define s = (string)(1:9999)\n@#for i in 1:999\n@{s}\n@#endfor",
        "m.mod:3: the macros expand to more than the limit of 5 MB"
    )]
    [InlineData("@#define v = 1\n@#for i in 1:9999\n@#define v = [v]\n@#endfor\n@{v}", "nested more than 20 deep")]
    public void Bad_or_boundless_macros_are_refused(string text, string message) =>
        Assert.Contains(
            message,
            Refusal(new(text, ("a.inc", "@#include \"b.inc\""), ("b.inc", "@#include \"a.inc\"")))
        );

    [Fact]
    public void Depth_is_bounded()
    {
        static string Times(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

        Assert.Contains("nested more than 100", Refusal(new(Times("@#if 1\n", 200) + Times("@#endif\n", 200))));
        Assert.All(["(", "[", "!", "1||"], piece =>
            Assert.Contains("nested more than 200", Refusal(new($"@{{{Times(piece, 20_000)}1}}")))
        );
        Assert.Contains(
            "included more than 20",
            Refusal(
                new(
                    "@#include \"0\"",
                    [.. Enumerable.Range(0, 30).Select(file => ($"{file}", $"@#include \"{file + 1}\""))]
                )
            )
        );
    }
}
