using System.Diagnostics;
using System.Net.WebSockets;
using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;

namespace EstimationPipeline.Tests.Support;

internal sealed class BrowserFactAttribute : FactAttribute
{
    public BrowserFactAttribute() => Skip = Browser.Program is null ? "chromium is not on the PATH." : null;
}

/// <summary>Headless Chromium, driven through its debugging protocol. It can resolve no host name.</summary>
internal sealed class Browser : IDisposable
{
    public static readonly string? Program = Environment
        .GetEnvironmentVariable("PATH")!
        .Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder, "chromium"))
        .FirstOrDefault(File.Exists);

    private readonly CancellationTokenSource deadline = new(TimeSpan.FromMinutes(3));
    private readonly ClientWebSocket socket = new() { Options = { Proxy = null } };
    private readonly Process process;
    private readonly string? session;
    private int lastId;

    public Browser(string profile)
    {
        string[] flags =
        [
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--no-proxy-server",
            "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
            "--remote-debugging-port=0",
            $"--user-data-dir={profile}",
            .. Environment.IsPrivilegedProcess ? ["--no-sandbox"] : Array.Empty<string>(),
            "about:blank",
        ];
        process = Process.Start(new ProcessStartInfo(Program!, flags) { RedirectStandardError = true })!;
        var line = "";
        while (!line.StartsWith("DevTools listening on "))
        {
            line = process.StandardError.ReadLineAsync(deadline.Token).AsTask().Result
                ?? throw new InvalidOperationException("Chromium did not start.");
        }

        _ = process.StandardError.ReadToEndAsync();
        socket.ConnectAsync(new Uri(line.Split(' ')[^1]), deadline.Token).Wait();
        var targetId = (string?)Call("Target.createTarget", new { url = "about:blank" })["targetId"];
        session = (string?)Call("Target.attachToTarget", new { targetId, flatten = true })["sessionId"];
        Array.ForEach(["Page", "Network", "Log", "Runtime"], domain => Call($"{domain}.enable", new { }));
    }

    public List<JsonNode> Events { get; } = [];

    public string[] Requests =>
        [
            .. Events
                .Where(item => (string?)item["method"] == "Network.requestWillBeSent")
                .Select(item => (string)item["params"]!["request"]!["url"]!)
                .Where(url => !url.StartsWith("data:")),
        ];

    public string[] Errors =>
        [
            .. Events
                .Where(item =>
                    (string?)item["method"]
                        is "Log.entryAdded"
                            or "Runtime.exceptionThrown"
                            or "Runtime.consoleAPICalled"
                )
                .Select(item => item.ToJsonString()),
        ];

    public void Open(string file, int width)
    {
        Call(
            "Emulation.setDeviceMetricsOverride",
            new
            {
                width,
                height = 800,
                deviceScaleFactor = 1,
                mobile = false,
            }
        );
        Events.Clear();
        Call("Page.navigate", new { url = new Uri(file).AbsoluteUri });
        while (!Events.Any(item => (string?)item["method"] == "Page.loadEventFired"))
            Events.Add(Receive());
    }

    public void Point(double x, double y) =>
        Call(
            "Input.dispatchMouseEvent",
            new
            {
                type = "mouseMoved",
                x,
                y,
            }
        );

    public string Evaluate(string expression) =>
        Call("Runtime.evaluate", new { expression = $"String({expression})" })["result"]!["value"]!.ToString();

    public void Dispose()
    {
        socket.Dispose();
        process.Kill(entireProcessTree: true);
        process.WaitForExit();
        process.Dispose();
        deadline.Dispose();
    }

    private JsonNode Call(string method, object arguments)
    {
        var message = new JsonObject
        {
            ["id"] = ++lastId,
            ["method"] = method,
            ["params"] = JsonSerializer.SerializeToNode(arguments),
        };
        if (session is not null)
            message["sessionId"] = session;
        socket
            .SendAsync(Encoding.UTF8.GetBytes(message.ToJsonString()), WebSocketMessageType.Text, true, deadline.Token)
            .Wait();
        while (Receive() is var reply)
        {
            if ((int?)reply["id"] == lastId)
                return reply["result"] ?? throw new InvalidOperationException(reply.ToJsonString());
            Events.Add(reply);
        }

        throw new UnreachableException();
    }

    private JsonNode Receive()
    {
        using var message = new MemoryStream();
        var buffer = new byte[65_536];
        WebSocketReceiveResult part;
        do
        {
            part = socket.ReceiveAsync(buffer, deadline.Token).Result;
            message.Write(buffer, 0, part.Count);
        } while (!part.EndOfMessage);
        return JsonNode.Parse(message.ToArray())!;
    }
}
