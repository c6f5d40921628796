namespace EstimationPipeline.Tests.Reporting;

public class BrowserTests
{
    [BrowserFact]
    public void Every_report_shows_its_sections_and_charts_on_a_desk_and_a_phone_with_no_error_or_request()
    {
        var runs = Directory
            .GetFiles(Path.Combine(Workspace.Repository, "studies"), "*.toml")
            .ToDictionary(
                file => Path.GetFileNameWithoutExtension(file),
                file => BundledRun.Of(Path.GetFileNameWithoutExtension(file))
            );
        using var workspace = new Workspace();
        using var browser = new Browser(workspace.PathOf("profile"));

        // A faulty page first, to show that faults are seen.
        using (var server = new LoopbackServer(_ => new("", 404)))
        {
            browser.Open(
                workspace.Write("faulty.html", $"<img src='{server.Address}/x.png'><svg><rect width='wide'/></svg>"),
                1000
            );
        }

        Assert.True(browser.Requests.Length == 2 && browser.Errors.Length > 0);

        foreach (var (run, width) in runs.Values.SelectMany(run => new[] { (run, 1200), (run, 375) }))
        {
            browser.Open(run.PathOf("out/report/report.html"), width);
            var charts = Directory
                .GetFiles(run.PathOf("out/report/charts"))
                .Select(file => $"chart-{Path.GetFileNameWithoutExtension(file)}");
            var drawn = browser.Evaluate(
                "[...document.querySelectorAll('figure > div > svg')].filter(svg => svg.clientHeight > 150 && svg.querySelector('g[clip-path] > *')).map(svg => svg.closest('figure').id)"
            );
            Assert.Equal(charts.Order(), drawn.Split(',').Order());
            Assert.Equal(
                browser.Evaluate(
                    "[...document.querySelectorAll('nav a[href^=\"#\"]')].map(link => link.hash.slice(1))"
                ),
                browser.Evaluate("[...document.querySelectorAll('section')].map(section => section.id)")
            );
            Assert.Equal("true", browser.Evaluate("document.documentElement.scrollWidth <= innerWidth"));
            Assert.Empty(browser.Errors);
            Assert.EndsWith("report.html", Assert.Single(browser.Requests));
        }

        browser.Open(runs["meirelles"].PathOf("out/report/report.html"), 1200);
        Assert.Equal(
            "findings,data,variables,equations,policy,preferences,projections,published",
            browser.Evaluate("[...document.querySelectorAll('section')].map(section => section.id)")
        );
    }
}
