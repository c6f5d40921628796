namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A stage whose results, like those of the stages that build on it, are not on the study's sample.</summary>
internal interface IOwnSample
{
    /// <summary>Null if its periods are undated, or differ from one result to another.</summary>
    Sample? SampleOf(RunFiles files);
}
