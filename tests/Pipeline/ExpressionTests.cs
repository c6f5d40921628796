using System.Text;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Studies;
using EstimationPipeline.Pipeline.Variables;

namespace EstimationPipeline.Tests.Pipeline;

public class ExpressionTests
{
    private const double Missing = double.NaN;

    /// <summary>A formula on 2001Q1:2001Q4, where m counts months from 1 in 2000-01 to 23 in 2001-11.</summary>
    internal static double[] Evaluate(string formula, Series? other = null, string sample = "2001Q1:2001Q4")
    {
        var study = Study.Parse(
            "test.toml",
            Encoding.UTF8.GetBytes(
                $"sample = '{sample}'\n[series]\nm = {{}}\nd = {{}}\n[variables]\nx = \"{formula}\""
            ),
            []
        );
        var months = new Series(
            "m",
            [.. Enumerable.Range(0, 23).Select(index => new Observation(Period.Parse("2000-01") + index, index + 1))]
        );
        var series = new Dictionary<string, Series> { ["m"] = months, ["d"] = other ?? months };
        var definitions = new Definitions(study);
        return new VariableEvaluator(
            definitions,
            series,
            VariableEvaluator.Resolve(study["sample"]!, definitions, series)
        )
            .CheckedTable()
            .Columns["x"];
    }

    private static Series Days(string first, string last, bool weekends) =>
        new(
            "d",
            [
                .. new Sample(Period.Parse(first), Period.Parse(last))
                    .Periods.Where(day =>
                        weekends || day.FirstDay.DayOfWeek is not (DayOfWeek.Saturday or DayOfWeek.Sunday)
                    )
                    .Select(day => new Observation(day, day.FirstDay.Day)),
            ]
        );

    [Theory]
    [InlineData("1 + 2 * 3 - 4 / 8", 6.5)]
    [InlineData("-2^2", -4)]
    [InlineData("2^-1 * (3 - -1)", 2)]
    [InlineData("8 / 4 / 2 - 1 - 1", -1)]
    [InlineData("max(sqrt(16), abs(-5)) + log(exp(1.5e1))", 20)]
    public void Arithmetic_has_the_usual_precedence(string formula, double expected) =>
        Check.Near(expected, Evaluate(formula)[0], 1e-12);

    [Theory]
    [InlineData("last(m)", 15, 18, 21, Missing)]
    [InlineData("first(m)", 13, 16, 19, 22)]
    [InlineData("mean(m)", 14, 17, 20, Missing)]
    [InlineData("sum(m)", 42, 51, 60, Missing)]
    [InlineData("sd(m)", 1, 1, 1, Missing)]
    [InlineData("last(rolling_sum(m, 12))", 114, 150, 186, Missing)]
    [InlineData("last(rolling_mean(m, 17))", Missing, 10, 13, Missing)]
    [InlineData("diff(last(m), 4)", 12, 12, 12, Missing)]
    [InlineData("last(m(-1))", 14, 17, 20, 23)]
    [InlineData("lag(last(m))", 12, 15, 18, 21)]
    [InlineData("repeat(lag(mean(m, 'annual')))", 6.5, 6.5, 6.5, 6.5)]
    [InlineData("linear_trend(last(m)^2)", 222, 330, 438, Missing)]
    [InlineData("trend() * dummy('2001Q2:2001Q3')", 0, 2, 3, 0)]
    [InlineData("dummy('Q1') - dummy(2001Q4)", 1, 0, 0, -1)]
    [InlineData("log(last(m) - 12) * 0", 0, 0, 0, Missing)]
    public void Windows_see_history_and_filters_see_the_sample(
        string formula,
        double first,
        double second,
        double third,
        double fourth
    ) => Check.Near([first, second, third, fourth], Evaluate(formula), 1e-10);

    [Fact]
    public void An_open_sample_ends_with_the_last_complete_period() =>
        Assert.Equal([15, 18, 21], Evaluate("last(m)", sample: "2001Q1:"));

    [Theory]
    [InlineData("2001-01-02", "2001-06-29", false, "last(d)", 30, 29)]
    [InlineData("2001-01-02", "2001-06-28", false, "last(d)", 30, Missing)]
    [InlineData("2001-01-01", "2001-06-29", true, "last(d)", 31, Missing)]
    [InlineData("2001-02-15", "2001-06-30", true, "last(d)", 31, 30)]
    [InlineData("2001-02-15", "2001-06-30", true, "mean(d) * 0", Missing, 0)]
    public void Days_must_cover_the_period(
        string first,
        string last,
        bool weekends,
        string formula,
        double early,
        double late
    ) => Check.Near([early, late], Evaluate(formula, Days(first, last, weekends))[..2], 0);

    [Fact]
    public void Deep_nesting_is_refused_and_a_long_sum_is_not()
    {
        Assert.Contains(
            "nested",
            Assert.Throws<ExpressionException>(() => ExpressionParser.Parse(new string('(', 100_000))).Message
        );
        Assert.Contains(
            "nested",
            Assert
                .Throws<ExpressionException>(() =>
                    ExpressionParser.Parse("x" + string.Concat(Enumerable.Repeat("(-1)", 100_000)))
                )
                .Message
        );
        Assert.Equal(
            50_000,
            LinearForm
                .From(ExpressionParser.Parse(string.Join("+", Enumerable.Repeat("x", 50_000))), LinearForm.Of)
                .Terms.Single()
                .Weight
        );
    }

    [Fact]
    public void Random_text_is_evaluated_or_refused_and_nothing_else()
    {
        string[] pieces =
        [
            "m",
            "(",
            ")",
            ")",
            ",",
            "-",
            "+",
            "*",
            "/",
            "^",
            "1",
            "0",
            "99999",
            "1e308",
            "'Q1'",
            "(-1)",
            "last(m)",
            " ",
            "\0",
            "é",
            .. Functions.All.Keys.Select(name => name + "("),
        ];
        var (accepted, refused) = (0, 0);
        Check.Property(6000, random =>
        {
            var formula = string.Concat(
                Enumerable
                    .Range(0, 1 + random.Below(7))
                    .Select(_ => pieces[random.Below(random.Below(3) == 0 ? pieces.Length : 17)])
            );
            var error = Record.Exception(() => Evaluate(formula));
            Assert.True(error is null or InputException, $"{formula}: {error}");
            (accepted, refused) = error is null ? (accepted + 1, refused) : (accepted, refused + 1);
        });
        Assert.True(accepted > 100 && refused > 100);
    }
}
