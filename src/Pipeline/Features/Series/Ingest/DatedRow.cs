using EstimationPipeline.Data.Reading;

namespace EstimationPipeline.Pipeline.Features.SeriesFamily;

/// <summary>A row of a dated series, as a vintage holds it and `inspect` prints it.</summary>
internal sealed record DatedRow(Period Date, string Reference, double Value)
{
    public static byte[] Format(IEnumerable<DatedValue> values) =>
        new StageFile<DatedRow>("dated.csv").Format(
            values.Select(item => new DatedRow(Period.Of(item.Date), item.Reference, item.Value))
        );
}
