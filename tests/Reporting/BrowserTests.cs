using System.Globalization;

namespace EstimationPipeline.Tests.Reporting;

public class BrowserTests
{
    // Texts that leave their drawing or overlap another, in a font wider than the one that they were measured in.
    private const string Collisions = """
        [...document.querySelectorAll('figure svg')].flatMap(svg => {
          const legend = [...svg.querySelectorAll(':scope > text')];
          legend.forEach(text => text.style.fontFamily = 'DejaVu Sans, Verdana');
          const frame = svg.getBoundingClientRect(), others = [...svg.querySelectorAll('text, :scope > :is(polyline, ellipse)')];
          return legend.filter(text => {
            const own = text.getBoundingClientRect();
            return own.right > frame.right || others.filter(other => other != text).map(other => other.getBoundingClientRect()).some(
              box => box.left < own.right && own.left < box.right && box.top < own.bottom - 1 && own.top + 1 < box.bottom);
          });
        }).map(text => text.textContent)
        """;

    private static string Box(string selector) => $"document.querySelector('{selector}').getBoundingClientRect()";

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
            Assert.NotEqual("0", browser.Evaluate("document.querySelectorAll('figure svg > text').length"));
            Assert.Equal("", browser.Evaluate(Collisions));
            Assert.Empty(browser.Errors);
            Assert.EndsWith("report.html", Assert.Single(browser.Requests));
        }

        foreach (var width in new[] { 1200, 375 })
        {
            browser.Open(runs["meirelles"].PathOf("out/report/report.html"), width);
            Assert.Equal(
                width > 1000 ? "true" : "false",
                browser.Evaluate($"{Box(".lead svg")}.top < {Box(".lead ul")}.bottom")
            );

            // Far down the page the contents are still in view, and the last point of a chart shows its values.
            const string last = "#chart-variable-pi i:last-child";
            browser.Evaluate($"document.querySelector('{last}').scrollIntoView({{ block: 'center' }})");
            Assert.Equal(
                "true",
                browser.Evaluate($"scrollY > 2000 && {Box("nav")}.top >= 0 && {Box("nav")}.bottom < innerHeight")
            );
            var shown = $"getComputedStyle(document.querySelector('{last}'), '::after').content";
            Assert.Equal("none", browser.Evaluate(shown));
            browser.Point(double.Parse(browser.Evaluate($"{Box(last)}.left + 2"), CultureInfo.InvariantCulture), 400);

            // IBGE gives 4.84% for the twelve months to June 2010.
            Assert.Matches(@"2010Q2.*: 4\.84", browser.Evaluate(shown));
        }

        browser.Open(runs["meirelles"].PathOf("out/report/report.html"), 1200);
        Assert.Equal(
            "findings,preferences,projections,equations,policy,published,data,variables",
            browser.Evaluate("[...document.querySelectorAll('section')].map(section => section.id)")
        );
    }
}
