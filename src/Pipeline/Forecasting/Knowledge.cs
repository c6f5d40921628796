namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The series as they stood on a day. With an <paramref name="End"/>, the sample stops there whatever else was known.</summary>
internal sealed record Knowledge(
    Study Study,
    Dictionary<string, Series> Series,
    DateOnly Day,
    MeetingCalendar Calendar,
    Period? End = null
)
{
    public Publication Publication { get; } = new(Study);

    /// <summary>How unfinished periods are completed: by default, as the study says.</summary>
    public Completion Completion
    {
        get => field ??= new(Study);
        init;
    }

    /// <summary>Surveys count as fresh, however old they are.</summary>
    public bool IgnoresAge { get; init; }

    /// <summary>What a run knows: all that its files hold, unless the study's sample or its model's ends in a stated period.</summary>
    public static Knowledge Of(Study study, RunFiles files)
    {
        var (series, publication) = (IngestFiles.ReadSeries(files), new Publication(study));
        var day = study.AsOf ?? (series.Count > 0 ? publication.LastDay(series.Values) : DateOnly.MinValue);
        var end = new[] { study["sample"], study[ModelSettings.Section]?["sample"] }
            .OfType<Setting>()
            .Min(span => Sample.Bounds(span).Last);
        if (!(end?.LastDay < day))
            return new(study, series, day, MeetingCalendar.Read(files), end);

        // The sample has every value of its periods, however late it came out. A survey must not have seen the future.
        Series? Cut(Series own) =>
            own.Statements.Count > 0
                ? publication.KnownOn(end!.Value.LastDay, own)
                : Publication.Truncated(
                    own,
                    own.Observations.Count(item => item.Period.FirstDay <= end!.Value.LastDay)
                );
        return new(
            study,
            series.Values.Select(Cut).OfType<Series>().ToDictionary(own => own.Name),
            end!.Value.LastDay,
            MeetingCalendar.Read(files),
            end
        );
    }

    /// <summary>The period that policy is being made in: that of the next meeting, or else of the day.</summary>
    public Period Current(Frequency frequency) =>
        Period.Containing(Calendar.Next(Day)?.Date.FirstDay ?? Day, frequency);
}
