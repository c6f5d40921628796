using System.Text.RegularExpressions;
using EstimationPipeline.Data.Services;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>Downloads studies' series into a new dated folder. The folder appears whole, by one rename, or not at all.</summary>
internal static partial class Fetcher
{
    public const string Section = "services";

    private const string Vintages = "vintages";

    public static ServiceSettings Settings(Study study)
    {
        var usual = ServiceSettings.Default;
        var setting = study[Section]?.Only([.. usual.Addresses.Keys, "timeout_seconds", "retries", "retry_seconds"]);
        string Address(string service, string fallback) =>
            setting?[service] is not { } own ? fallback
            : Uri.TryCreate(own.Text(), UriKind.Absolute, out var address) && address.Scheme is "http" or "https"
                ? own.Text()
            : throw own.Error($"expected an address such as {fallback}.");

        return new ServiceSettings(
            usual.Addresses.ToDictionary(pair => pair.Key, pair => Address(pair.Key, pair.Value)),
            TimeSpan.FromSeconds(setting?["timeout_seconds"]?.Number(0.01, 3600) ?? usual.Timeout.TotalSeconds),
            setting?["retries"]?.Integer(0, 10) ?? usual.Retries,
            TimeSpan.FromSeconds(setting?["retry_seconds"]?.Number(0, 30) ?? usual.FirstDelay.TotalSeconds)
        );
    }

    public static bool HasSources(Study study) =>
        SeriesEntry.ReadAll(study, "series").Any(entry => entry.Source is not null);

    /// <summary>Makes one vintage for studies that share a data folder, and returns its path.</summary>
    public static string Fetch(
        IReadOnlyList<Study> studies,
        string dataFolder,
        TimeProvider clock,
        Action<string> progress
    )
    {
        var files = new Dictionary<string, byte[]>(StringComparer.OrdinalIgnoreCase);
        foreach (var study in studies)
            CopyUnfetched(study, dataFolder, files);

        var (series, replies) = (new Dictionary<string, string>(), new List<StoredReply>());
        foreach (var study in studies)
        {
            using var client = new ServiceClient(Settings(study), clock, progress);
            foreach (
                var entry in SeriesEntry
                    .ReadAll(study, "series")
                    .Where(entry => entry.Source is not null && !series.ContainsKey(entry.Source.Name))
            )
            {
                var earlier = client.Replies.Count;
                var source = entry.Source!;
                var name = series[source.Name] = FileName(entry, files);
                (files[name], var summary) = source.IsDated
                    ? DownloadDated(source, client)
                    : Download(source, client, name);
                progress($"{source.Name}: {summary}");
                foreach (var reply in client.Replies.Values.Skip(earlier))
                {
                    replies.Add(
                        new StoredReply(
                            source.Name,
                            $"replies/{replies.Count + 1:000}.json",
                            reply.Address,
                            reply.Status,
                            reply.Time,
                            Manifest.Hash(reply.Body)
                        )
                    );
                    files[replies[^1].File] = reply.Body;
                }
            }
        }

        files[VintageIndex.FileName] = new VintageIndex(
            VintageIndex.CurrentFormat,
            Tool.Version,
            series,
            [.. replies]
        ).ToBytes();
        var parent = Path.GetDirectoryName(Path.TrimEndingDirectorySeparator(dataFolder));
        return Store(
            files,
            Path.GetFileName(parent) == Vintages ? parent! : Path.Combine(dataFolder, Vintages),
            $"{DateOnly.FromDateTime(clock.GetLocalNow().DateTime):O}"
        );
    }

    [GeneratedRegex(@"^[\w-]+\.csv\z")]
    private static partial Regex PlainName();

    /// <summary>The study's own name for the file, if that is free and plain.</summary>
    private static string FileName(SeriesEntry entry, Dictionary<string, byte[]> taken) =>
        entry.Files is [var only] && PlainName().IsMatch(only.Text()) && !taken.ContainsKey(only.Text())
            ? only.Text()
            : $"{Words.Slug(entry.Source!.Name)}.csv";

    private static (byte[] Content, string Summary) Download(Source source, ServiceClient client, string name)
    {
        var fetched = source.Fetch(client);
        return (
            new StageFile<FetchedRow>(name).Format(
                fetched.Observations.Select(item => new FetchedRow(item.Period, item.Value))
            ),
            $"{fetched.Observations.Count} {fetched.Frequency.Name()} values, {fetched.First} to {fetched.Last}"
        );
    }

    private static (byte[] Content, string Summary) DownloadDated(Source source, ServiceClient client)
    {
        var values = source.FetchDated(client);
        return (DatedRow.Format(values), $"{values.Length} values, dated {values[0].Date:O} to {values[^1].Date:O}");
    }

    /// <summary>Series without a service are copied, and so is the calendar, so that the vintage alone can run the study.</summary>
    private static void CopyUnfetched(Study study, string dataFolder, Dictionary<string, byte[]> files)
    {
        var inputs = InputFiles.Of(study, dataFolder);
        void Copy(Setting file, bool isOptional)
        {
            if (Path.IsPathRooted(file.Text()))
                return;
            var key = InputFiles.KeyOf(InputFiles.Data, file);
            var path = Path.GetRelativePath(dataFolder, inputs.Locate(key));
            if (path.StartsWith("..", StringComparison.Ordinal))
            {
                throw file.Error(
                    "this file is outside the data folder, so a vintage cannot hold it. Move it in, or give its full path."
                );
            }

            if ((isOptional ? inputs.TryRead(key) : inputs.Read(file)) is { } content)
                files[path] = content;
        }

        var unfetched = SeriesEntry.ReadAll(study, "series").Where(entry => entry.Source is null);
        foreach (var entry in unfetched.Concat(SeriesEntry.ReadAll(study, "panels")))
        {
            foreach (var file in entry.Files)
                Copy(file, entry.IsOptional);
        }

        if (study["calendar"]?["file"] is { } calendar)
            Copy(calendar, isOptional: false);
    }

    private static string Store(Dictionary<string, byte[]> files, string parent, string date)
    {
        var scratch = Path.Combine(parent, $".part-{Guid.NewGuid():N}");
        try
        {
            foreach (var (name, content) in files)
            {
                Directory.CreateDirectory(Path.GetDirectoryName(Path.Combine(scratch, name))!);
                File.WriteAllBytes(Path.Combine(scratch, name), content);
            }

            var target = Enumerable
                .Range(1, 10_000)
                .Select(number => Path.Combine(parent, number == 1 ? date : $"{date}-{number}"))
                .First(path => !Path.Exists(path));
            Directory.Move(scratch, target);
            return target;
        }
        finally
        {
            if (Directory.Exists(scratch))
                Directory.Delete(scratch, recursive: true);
        }
    }
}
