namespace EstimationPipeline.Pipeline.Runs;

/// <summary>A reason not to take some results at face value, such as that they are not identified.</summary>
internal sealed record Verdict(string Subject, Phrase Text)
{
    /// <summary>A later stage knows more, so the last to speak on a subject is heard.</summary>
    public static Phrase[] Of(IEnumerable<IStage> stages, Study study, RunFiles files) =>
        [
            .. stages
                .SelectMany(stage => stage.Verdicts(study, files))
                .GroupBy(own => own.Subject, (_, all) => all.Last().Text),
        ];
}
