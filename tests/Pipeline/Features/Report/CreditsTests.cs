namespace EstimationPipeline.Tests.Pipeline;

public class CreditsTests
{
    [Fact]
    public void A_table_credits_only_the_series_behind_it()
    {
        using var workspace = new Workspace();
        workspace.Write(
            "studies/main.toml",
            """
            data = "../data/raw"
            sample = "2005Q1:2012Q4"
            series.prices = { file = "ipca.csv", source = "Prices" }
            series.rate = { file = "selic_effective.csv", source = "Rates" }
            series.dollar = { file = "usd_brl.csv", source = "Currency" }
            series.income = { file = "gdp_sa.csv", source = "Output" }
            series.consumption = { file = "consumption_sa.csv", source = "Spending" }
            variables = { pi = "sum(prices)", nominal = "mean(rate)", i = "nominal / 4", unused = "mean(dollar)" }
            identities.real = "i - pi"
            equations.pi = { title = "Neither dollar nor unused", terms = ["const", "real(-1)"] }
            consumption = { shares = [0, 50], memories = [1, 4] }
            generations = { scale = { runs = 2, periods = 120 }, search = { runs = 1, periods = 120 } }
            published.fit = { file = "consumption/best.csv", column = "value", figures = [{ row = "memory", value = 4 }] }
            """
        );
        workspace.Run().Succeeds();
        string Credit(string table) =>
            workspace.Text($"report/tables/{table}.md").Split("Source: own calculations")[1].Trim();

        Assert.Equal("from Prices, Rates.", Credit("equation-pi"));
        Assert.Equal("from Output, Spending.", Credit("top-consumption"));
        Assert.Equal("from Output, Spending.", Credit("published-fit"));
        Assert.Equal("from Prices, Rates, Currency.", Credit("variables"));
        Assert.Equal("from Prices, Rates, Currency, Output, Spending.", Credit("series"));
        Assert.Equal(".", Credit("cases"));
        Assert.DoesNotContain("Sample", workspace.Text("report/tables/cases.md"));
    }

    [Fact]
    public void A_stage_credits_the_data_of_those_that_it_builds_on() =>
        Assert.All(["preferences", "projection"], table =>
            Assert.Contains(
                "from sgs:433, focus:ipca-12m, sgs:11752, sgs:432, sgs:22109.",
                MainRun.Workspace.Text($"report/tables/{table}.md")
            )
        );
}
