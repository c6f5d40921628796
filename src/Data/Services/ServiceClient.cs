using System.Net;
using System.Net.Sockets;
using System.Text.Json;
using EstimationPipeline.Data.Reading;
using Polly;
using Polly.Retry;

namespace EstimationPipeline.Data.Services;

/// <summary>A download failed. One that is transient is worth another try.</summary>
internal sealed class FetchException(string message, bool isTransient = false, TimeSpan? retryAfter = null)
    : Exception(message)
{
    public bool IsTransient => isTransient;

    public TimeSpan? RetryAfter => retryAfter;
}

internal sealed record ServiceSettings(
    IReadOnlyDictionary<string, string> Addresses,
    TimeSpan Timeout,
    int Retries,
    TimeSpan FirstDelay
)
{
    public static ServiceSettings Default { get; } =
        new(
            new Dictionary<string, string>
            {
                ["sgs"] = "https://api.bcb.gov.br",
                ["focus"] = "https://olinda.bcb.gov.br",
                ["ipeadata"] = "https://www.ipeadata.gov.br",
                ["sidra"] = "https://apisidra.ibge.gov.br",
            },
            TimeSpan.FromSeconds(60),
            Retries: 3,
            TimeSpan.FromSeconds(1)
        );
}

/// <summary>A service's answer, byte for byte.</summary>
internal sealed record Reply(string Address, int Status, DateTimeOffset Time, byte[] Body)
{
    public string Text => TextDecoding.Decode(Body, Address).Text;

    /// <summary>The start of the body, for a message.</summary>
    public string Excerpt =>
        string.Concat(
                System
                    .Text.Encoding.UTF8.GetString(Body, 0, Math.Min(Body.Length, 200))
                    .Select(letter => char.IsControl(letter) ? ' ' : letter)
            )
            .Trim();

    /// <summary>Undefined if the body is not JSON.</summary>
    public JsonElement Json()
    {
        try
        {
            return JsonElement.Parse(Text);
        }
        catch (Exception error) when (error is JsonException or InputException)
        {
            return default;
        }
    }

    /// <summary>The failure for a reply that holds no data. The services send pages and empty bodies with status 200 when they are busy.</summary>
    public FetchException Unusable(string hint = "") =>
        new(
            $"{Address} answered {Status} with {(Body.Length == 0 ? "nothing" : $"'{Excerpt}'")} and no data.{hint}",
            isTransient: Status == 304 || (Status == 200 && Json().ValueKind == JsonValueKind.Undefined)
        );
}

/// <summary>Downloads with time-outs, a size limit and bounded retries, and keeps each reply that was accepted.</summary>
internal sealed class ServiceClient(ServiceSettings settings, TimeProvider clock, Action<string> progress) : IDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    private readonly HttpClient http = new(
        new SocketsHttpHandler
        {
            // Otherwise a stalled handshake outlives its request, and the retry waits on it.
            ConnectTimeout = settings.Timeout,
            AutomaticDecompression = DecompressionMethods.All,
            MaxAutomaticRedirections = 5,
            UseProxy = !settings.Addresses.Values.Any(address => new Uri(address).IsLoopback),
        }
    )
    {
        Timeout = Timeout.InfiniteTimeSpan,
        MaxResponseContentBufferSize = Limits.ReplyBytes,
        DefaultRequestHeaders = { { "Accept", "application/json" }, { "User-Agent", "estpipe" } },
    };

    private readonly ResiliencePipeline retrying =
        settings.Retries == 0
            ? ResiliencePipeline.Empty
            : new ResiliencePipelineBuilder()
                .AddRetry(
                    new RetryStrategyOptions
                    {
                        ShouldHandle = new PredicateBuilder().Handle<FetchException>(error => error.IsTransient),
                        MaxRetryAttempts = settings.Retries,
                        BackoffType = DelayBackoffType.Exponential,
                        Delay = settings.FirstDelay,
                        MaxDelay = LongestWait,
                        DelayGenerator = retry =>
                            new(
                                (retry.Outcome.Exception as FetchException)?.RetryAfter is { } wait
                                    ? (wait < LongestWait ? wait : LongestWait)
                                    : (TimeSpan?)null
                            ),
                        OnRetry = retry =>
                        {
                            progress(
                                $"  retry {retry.AttemptNumber + 1} of {settings.Retries}: {retry.Outcome.Exception!.Message}"
                            );
                            return default;
                        },
                    }
                )
                .Build();

    public OrderedDictionary<string, Reply> Replies { get; } = [];

    public DateOnly Today => DateOnly.FromDateTime(clock.GetLocalNow().DateTime);

    public void Dispose() => http.Dispose();

    /// <summary><paramref name="judge"/> reads the body, and throws a <see cref="FetchException"/> if it is not an answer.</summary>
    public T Get<T>(string service, string path, Func<Reply, T> judge)
    {
        var address = settings.Addresses[service].TrimEnd('/') + path;
        return Replies.TryGetValue(address, out var known)
            ? judge(known)
            : retrying.Execute(() =>
            {
                var reply = Send(address);
                var result = judge(reply);
                Replies[address] = reply;
                return result;
            });
    }

    public void Report(string message) => progress(message);

    /// <summary>No address, no route, a closed port or a bad certificate, which no retry mends. A handshake that is cut off may pass.</summary>
    private static bool IsUnreachable(HttpRequestException error) =>
        error.HttpRequestError switch
        {
            HttpRequestError.SecureConnectionError => error.InnerException is not IOException,
            HttpRequestError.ConnectionError => error.InnerException
                is not SocketException { SocketErrorCode: SocketError.ConnectionReset },
            var kind => kind is HttpRequestError.NameResolutionError or HttpRequestError.ProxyTunnelError,
        };

    private Reply Send(string address)
    {
        using var deadline = new CancellationTokenSource(settings.Timeout);
        try
        {
            using var response = http.GetAsync(new Uri(address), deadline.Token).GetAwaiter().GetResult();
            var status = (int)response.StatusCode;
            return status is 408 or 429 or >= 500
                ? throw new FetchException(
                    $"{address} answered {status}: the service is busy or down. Try again later.",
                    isTransient: true,
                    response.Headers.RetryAfter?.Delta
                )
                : new Reply(
                    address,
                    status,
                    clock.GetUtcNow(),
                    response.Content.ReadAsByteArrayAsync().GetAwaiter().GetResult()
                );
        }
        catch (Exception error)
            when (error is OperationCanceledException
                || error.InnerException is SocketException { SocketErrorCode: SocketError.TimedOut }
            )
        {
            throw new FetchException(
                $"{address} did not answer within {settings.Timeout.TotalSeconds:G3} s. Try again later, or raise services.timeout_seconds.",
                isTransient: true
            );
        }
        catch (HttpRequestException error) when (error.HttpRequestError == HttpRequestError.ConfigurationLimitExceeded)
        {
            throw new FetchException(
                $"{address} sent more than the limit of {Limits.ReplyBytes / Limits.Megabyte} MB. Download the series by hand."
            );
        }
        catch (HttpRequestException error) when (IsUnreachable(error))
        {
            throw new FetchException(
                $"{new Uri(address).Authority} cannot be reached ({error.Message.TrimEnd('.')}). Check the connection. Offline, run without --fetch to use the data that you have."
            );
        }
        catch (Exception error) when (error is HttpRequestException or IOException or InvalidDataException)
        {
            throw new FetchException(
                $"the reply from {address} broke off ({error.Message.TrimEnd('.')}). Try again later.",
                isTransient: true
            );
        }
    }
}
