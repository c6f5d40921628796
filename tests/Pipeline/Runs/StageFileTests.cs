using System.Text;
using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Runs;

namespace EstimationPipeline.Tests.Pipeline;

public class StageFileTests
{
    private static readonly StageFile<Trial> Trials = new("stage/trials.csv");

    private sealed record Trial(int Run, double[] Weights, double PValue, Period? LastPeriod);

    private static Rows<Trial> Read(StageFile<Trial> file, string text) =>
        file.Parse(new Sheet(Encoding.UTF8.GetBytes(text)));

    [Theory]
    [InlineData(false, "run,run.1,p_value.1,p_value,last_period\n1,0.5,inf,,2010Q2\n")]
    [InlineData(true, "name,value\nrun,1\nrun.1,0.5\np_value.1,inf\np_value,\nlast_period,2010Q2\n")]
    public void A_name_that_meets_one_of_ours_is_numbered_and_read_back(bool isTransposed, string expected)
    {
        var file = Trials with { IsTransposed = isTransposed };
        var trial = new Trial(1, [0.5, double.PositiveInfinity], double.NaN, Period.Parse("2010Q2"));
        Assert.Equal(expected, Encoding.UTF8.GetString(file.Format([trial], ["run", "p_value"])));
        var rows = Read(file, expected);
        Assert.Equal(["run", "p_value"], rows.Names);
        Assert.Equal(trial.Weights, rows[0].Weights);
        Assert.Equal(trial, rows[0] with { Weights = trial.Weights });
    }

    [Fact]
    public void An_older_file_may_have_equal_headers_and_lack_a_column()
    {
        var rows = Read(Trials, "run,run,p_value,p_value\n1,2,3,4\n");
        Assert.Equal(["run", "p_value"], rows.Names);
        Assert.Equal([2, 3], rows[0].Weights);
        Assert.Equal((1, 4, null), (rows[0].Run, rows[0].PValue, rows[0].LastPeriod));
    }

    [Theory]
    [InlineData("run,p_value\nfirst,1\n")]
    [InlineData("run,p_value\n1\n")]
    public void A_damaged_file_is_named(string text) =>
        Assert.Contains("stage/trials.csv is damaged", Assert.Throws<InputException>(() => Read(Trials, text)).Message);
}
