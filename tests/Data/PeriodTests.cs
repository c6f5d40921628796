using EstimationPipeline.Data;

namespace EstimationPipeline.Tests.Data;

public class PeriodTests
{
    [Theory]
    [InlineData("2010", "2011", "2010-12-31")]
    [InlineData("2010-Q4", "2011Q1", "2010-12-31")]
    [InlineData("2012-02", "2012-03", "2012-02-29")]
    [InlineData("2012-02-28", "2012-02-29", "2012-02-28")]
    public void Periods_step_through_the_calendar(string text, string next, string lastDay) =>
        Assert.Equal((next, lastDay), ($"{Period.Parse(text) + 1}", $"{Period.Parse(text).LastDay:O}"));

    [Theory]
    [InlineData("2010Q5")]
    [InlineData("2010-13")]
    [InlineData("2011-02-29")]
    [InlineData("10-06")]
    public void Impossible_periods_are_refused(string text) => Assert.Null(Period.TryParse(text));
}
