using System.Collections.Concurrent;
using System.Net;
using System.Net.Sockets;
using System.Text;

namespace EstimationPipeline.Tests.Support;

/// <summary>A status of 0 never answers. A stated length may differ from the body's.</summary>
internal sealed record Canned(string Body, int Status = 200, long? Length = null);

/// <summary>Plays the data services on a port of this machine.</summary>
internal sealed class LoopbackServer : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly ConcurrentBag<TcpClient> clients = [];

    public LoopbackServer(Func<string, Canned> answer)
    {
        listener.Start();
        Address = $"http://{listener.LocalEndpoint}";
        new Thread(() => Serve(answer)) { IsBackground = true }.Start();
    }

    public string Address { get; }

    public ConcurrentQueue<string> Requests { get; } = [];

    /// <summary>Options that point every service here, so that a test can reach nothing else.</summary>
    public string[] Options =>
        Workspace.Sets([
            .. new[] { "sgs", "focus", "ipeadata", "sidra" }.Select(service => $"services.{service}={Address}"),
            "services.retry_seconds=0",
        ]);

    public void Dispose()
    {
        listener.Dispose();
        foreach (var client in clients)
            client.Dispose();
    }

    private void Serve(Func<string, Canned> answer)
    {
        try
        {
            while (true)
            {
                var client = listener.AcceptTcpClient();
                clients.Add(client);
                var reader = new StreamReader(client.GetStream());
                var path = reader.ReadLine()?.Split(' ')[1] ?? "";
                while (!string.IsNullOrEmpty(reader.ReadLine()))
                    continue;
                Requests.Enqueue(path);
                if (answer(path) is not { Status: > 0 } reply)
                    continue;
                var body = Encoding.UTF8.GetBytes(reply.Body);
                client
                    .GetStream()
                    .Write([
                        .. Encoding.ASCII.GetBytes(
                            $"HTTP/1.1 {reply.Status} X\r\nContent-Length: {reply.Length ?? body.Length}\r\nConnection: close\r\n\r\n"
                        ),
                        .. body,
                    ]);
                client.Dispose();
            }
        }
        catch (Exception error) when (error is SocketException or IOException or InvalidOperationException)
        {
            // The server was disposed.
        }
    }
}
