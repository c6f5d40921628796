namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

internal sealed class CalibrationChapter(Study study, RunFiles files)
{
    private readonly Labels labels = new(study);
    private readonly PolicyModel model = PolicyFiles.Read(files);
    private readonly CalibratedRow best = files.Read(CalibrationFiles.Best)[0];
    private readonly CalibrationFit fit = files.Read(CalibrationFiles.Fit)[0];

    private IEnumerable<(string Term, double Weight)> Weights => model.LossTerms.Zip(best.Weights);

    private Phrase Rate => labels[model.Instrument].Name;

    public IEnumerable<Verdict> Verdicts()
    {
        Phrase basis = new("With about the same fit", "Com quase o mesmo ajuste");
        return Unidentified.Verdicts(study, labels, [.. files.Read(CalibrationFiles.Flat)], basis);
    }

    public Chapter Write()
    {
        var outcomes = new OutcomeSection(study, files, new(study), CalibrationFiles.Outcomes, OutcomeFiles.Named);
        var search = new SearchSection(study, files, labels, model.LossTerms, best);
        var sides = SideSearch.ReadAll(study["calibration"]!, model.LossTerms);
        Block[] checks = [.. search.Blocks(), .. sides.Select(side => side.Describe(files, model.LossTerms))];
        Block[] blocks = [Estimates(), Path(), Rule(), .. outcomes.Blocks(), .. checks.Select(own => own.Diagnostic())];
        return new Chapter("preferences", Words.Preferences, [.. Findings()], blocks) { IsHeadline = true };
    }

    private IEnumerable<Phrase> Findings()
    {
        var weights = Phrase.List(
            from item in Weights
            orderby item.Weight descending
            let term = labels[item.Term].Name
            select Phrase.Of($"{Words.Share(item.Weight)} on {term}", $"{Words.Share(item.Weight)} em {term}")
        );
        yield return CalibrationFiles.BetterFit(study, files) is { } better
            ? Phrase.Of(
                $"The search stopped short, at a mean squared deviation of {best.Msd:F4} where {better:F4} can be reached. It ended at weights of {weights}, with a discount factor of {best.Discount:F4} a period.",
                $"A busca parou antes do ótimo, com desvio quadrático médio de {best.Msd:F4} quando se pode chegar a {better:F4}. Terminou com pesos de {weights}, e fator de desconto de {best.Discount:F4} por período."
            )
            : Phrase.Of(
                $"The preferences that best explain the bank's decisions put weights of {weights}, with a discount factor of {best.Discount:F4} a period.",
                $"As preferências que melhor explicam as decisões do banco têm pesos de {weights}, com fator de desconto de {best.Discount:F4} por período."
            );
        if (!double.IsNaN(fit.ImplicitTarget))
        {
            var term = Unidentified.TargetTerm(study, labels);
            yield return Phrase.Of(
                $"With them, the target for {term.Name} that fits best is {term.Quoted(fit.ImplicitTarget):F2}{Words.InUnit(term.Unit)}.",
                $"Com elas, a meta para {term.Name} que melhor se ajusta é {term.Quoted(fit.ImplicitTarget):F2}{Words.InUnit(term.Unit)}."
            );
        }

        var gain = 100 * (1 - fit.Msd / fit.MsdNoChange);
        var verdict =
            gain > 0
                ? Phrase.Of($"{gain:F0}% below", $"{gain:F0}% abaixo de")
                : new("no better than", "sem ganho sobre");
        yield return Phrase.Of(
            $"Their optimal rule tracks {Rate} with a mean squared deviation of {fit.Msd:F3}, {verdict} the {fit.MsdNoChange:F3} of assuming no change.",
            $"Sua regra ótima acompanha {Rate} com desvio quadrático médio de {fit.Msd:F3}, {verdict} {fit.MsdNoChange:F3}, o de supor que nada muda."
        );
    }

    private Table Estimates()
    {
        static Cell[] Row(Phrase name, double value) => [name, Cell.Number(value, 4)];

        Cell[][] rows =
        [
            Row(Words.Discount, best.Discount),
            .. Weights.Select(Cell[] (item) => [Words.WeightOn(labels.Both(item.Term)), Cell.Weight(item.Weight)]),
            .. double.IsNaN(fit.ImplicitTarget) ? [] : new[] { Row(Parameters.Target, fit.ImplicitTarget) },
            Row(new("Mean squared deviation (msd)", "Desvio quadrático médio (DQM)"), best.Msd),
            Row(new("msd of no change", "DQM sem mudança"), fit.MsdNoChange),
            Row(new("msd of an OLS Taylor rule", "DQM de uma regra de Taylor por MQO"), fit.MsdTaylor),
        ];
        Phrase title = new("Calibrated preferences", "Preferências calibradas");
        return new Table("preferences", title, [Words.Parameter, Words.Estimate], rows, CalibrationFiles.Best)
        {
            Note = Phrase.Of(
                $"{fit.N} periods, {model.Periods[0]} to {model.Periods[^1]}. Only the weights' ratios matter, so they are scaled to sum to 1.",
                $"{fit.N} períodos, de {model.Periods[0]} a {model.Periods[^1]}. Só importam as razões entre os pesos, normalizados para somar 1."
            ),
        };
    }

    private Chart Path()
    {
        var (label, rows) = (labels[model.Instrument], files.Read(CalibrationFiles.Path));
        Trace Line(Phrase name, Mark mark, int? colour, Func<CalibratedPathRow, double> value) =>
            Plots.Series(name, mark, rows, row => (row.Period, label.Quoted(value(row))), colour);

        var chart = Plots.OverTime(
            "actual-and-optimal",
            labels.Title(model.Instrument) + new Phrase(": actual and optimal", ": trajetórias observada e ótima"),
            label.Unit,
            Line(PreferenceSet.Title(study, PreferenceSet.NoChange), Mark.Dashed, Trace.Grey, row => row.NoChange),
            Line(Words.Actual, Mark.Line, Trace.Ink, row => row.Actual),
            Line(new("Optimal", "Ótima"), Mark.Line, null, row => row.Optimal)
        );
        return chart with { IsWide = true };
    }

    private Table Rule()
    {
        var title = Phrase.Of($"The calibrated rule for {Rate}", $"A regra calibrada para {Rate}");
        return files
            .Table("rule", title, CalibrationFiles.Rule)
            .Column(Words.State, row => row.State)
            .Number(Words.Coefficient, row => row.Coefficient, 4)
            .Noting(
                $"The closed loop's largest root is {fit.LargestRoot:F4}.",
                $"A maior raiz da malha fechada é {fit.LargestRoot:F4}."
            );
    }
}
