using EstimationPipeline.Data;
using EstimationPipeline.Pipeline.Studies;

namespace EstimationPipeline.Tests.Pipeline;

public class TomlMistakeTests
{
    [Theory]
    [InlineData("title = “Inflação”", "curly quotes")]
    [InlineData("terms = [\"pi(-1)\", ‘h’]", "curly quotes")]
    [InlineData("title = \"Juros”", "curly quotes")]
    [InlineData("discount = 0,98 # “usual”", "0,98 has a decimal comma. Write 0.98")]
    [InlineData("set = { discount = 0,98, weights = [1,1] }", "Write 0.98")]
    [InlineData("discount = [0,01, 0,99]", "Write 0.01")]
    [InlineData("level = 1.234,5", "Write 1234.5")]
    [InlineData(@"data = ""C:\Users\dados""", "a backslash in double quotes")]
    [InlineData(@"x = { source = ""a"", file = ""dados\ipca.csv"" }", "a backslash in double quotes")]
    [InlineData(@"data = ""C:\\dados\""", "a backslash in double quotes")]
    [InlineData(@"data = ""data\raw""", "a backslash in double quotes")]
    [InlineData(@"series.x.file = [""a.csv"", ""b\novo.csv""]", "a backslash in double quotes")]
    [InlineData("inflação = \"ipca\"", "the name inflação has an accent")]
    [InlineData("[equations.câmbio]", "or in quotes: \"câmbio\"")]
    [InlineData("weights = { pi = 1, π = 2 }", "the name π")]
    [InlineData("value = −0.5", "U+2212")]
    [InlineData("seed\u00A0= 1", "U+00A0")]
    [InlineData("discount = .98", "Write 0.98")]
    [InlineData("level = 95%", "percent sign")]
    [InlineData("adopt = True", "write true in lower case")]
    [InlineData("sample = 2001Q3:2010Q2", "as in \"2001Q3:2010Q2\"")]
    [InlineData("pi = log(ipca)", "as in \"log(ipca)\"")]
    [InlineData("weights = [1; 2]", "separated by commas")]
    public void A_slip_is_named_with_its_line(string line, string cause)
    {
        var fault = Assert.Throws<InputException>(() => TomlReader.Read($"a = 1\n{line}\nb = 2\n", "s.toml"));
        Assert.StartsWith("s.toml:2: ", fault.Message);
        Assert.Contains(cause, fault.Message);
    }

    [Theory]
    [InlineData("rate = [13,5, 12,5]", "every comma in [13,5, 12,5] separates two numbers")]
    [InlineData("bootstrap = { draws = 2.000 }", "the point in draws = 2.000 is a decimal point")]
    [InlineData("weights = [[1,1,2], [1, 0.5, 1.000]] # [1,5, 2]", null)]
    public void Valid_numbers_that_read_otherwise_in_Portuguese_draw_a_warning(string line, string? doubt) =>
        Assert.Equal(
            doubt,
            TomlMistakes
                .Doubts(System.Text.Encoding.UTF8.GetBytes(line), "s.toml")
                .SingleOrDefault()
                ?.Split(": ")[1]
                .Split(". ")[0]
        );

    [Fact]
    public void The_advice_works_and_valid_text_is_left_alone()
    {
        var root = TomlReader.Read("\"inflação\" = \"“a”\\n0,98\"\ndata = 'C:\\novo'", "s.toml");
        Assert.Equal(["“a”\n0,98", @"C:\novo"], root.Entries.Values.Select(entry => entry.Text()));
        TomlReader.Override(root, @"data=C:\raw");
        Assert.Equal(@"C:\raw", root.Required("data").Text());
        Assert.Contains("curly", Assert.Throws<InputException>(() => TomlReader.Override(root, "loss=[“pi”]")).Message);
    }
}
