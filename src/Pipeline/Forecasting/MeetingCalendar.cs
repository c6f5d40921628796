namespace EstimationPipeline.Pipeline.Forecasting;

/// <summary>The days of a committee's meetings. Those after the last that is <paramref name="listed"/> are spaced evenly through their year.</summary>
internal sealed class MeetingCalendar(IReadOnlyList<MeetingRow> listed)
{
    public const string Section = "calendar";

    private readonly Dictionary<Meeting, MeetingRow> rows = listed.ToDictionary(row =>
        Meeting.TryParse(row.Meeting)!.Value
    );

    public static MeetingCalendar Read(RunFiles files) => new(files.TryRead(IngestFiles.Meetings)?.ToArray() ?? []);

    /// <summary>The first meeting on or after a day; null if none is listed.</summary>
    public MeetingRow? Next(DateOnly day) => listed.FirstOrDefault(row => row.Date.FirstDay >= day);

    public bool Precedes(Meeting meeting) =>
        rows.Count > 0 && (meeting.Year, meeting.Number).CompareTo(rows.Keys.Min(own => (own.Year, own.Number))) < 0;

    /// <summary>The day on which a meeting's decision takes effect.</summary>
    public Period InForce(Meeting meeting, Setting place)
    {
        if (rows.TryGetValue(meeting, out var row))
            return row.InForce;
        if (rows.Count == 0)
        {
            throw place.Error(
                $"{meeting} is a meeting, and the study has no calendar of them. Add [{Section}] with its file."
            );
        }

        var (last, perYear) = (rows.Keys.MaxBy(own => (own.Year, own.Number)), rows.Keys.Max(own => own.Number));
        if (
            meeting.Number < 1
            || meeting.Number > perYear
            || (meeting.Year, meeting.Number).CompareTo((last.Year, last.Number)) < 0
        )
        {
            throw place.Error(
                $"there is no meeting {meeting}. The calendar runs from {listed[0].Meeting} to {last}, with {perYear} a year."
            );
        }

        // The year ends half an interval after its last meeting, and starts half an interval before its first.
        var year = Period.Of(Frequency.Annual, meeting.Year, 1);
        var (start, passed) =
            meeting.Year == last.Year ? (rows[last].Date, last.Number) : (Period.Of(year.FirstDay), 0.5);
        var day =
            start + (int)((Period.Of(year.LastDay) - start) * (meeting.Number - passed) / (perYear + 0.5 - passed));
        return day + (rows[last].InForce - rows[last].Date);
    }
}
