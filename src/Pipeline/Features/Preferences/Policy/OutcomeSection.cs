using EstimationPipeline.Pipeline.Features.RegressionsFamily;

namespace EstimationPipeline.Pipeline.Features.PreferencesFamily;

/// <summary>The deviations, frontier and responses under each set of preferences, scaled as the msd is.</summary>
internal sealed class OutcomeSection(Study study, RunFiles files, PolicyPlan plan, params OutcomeFiles[] sources)
{
    private static readonly Phrase VarNote = new(
        "The VAR's shock is orthogonalised and scaled to the same impact, under the policy that was followed.",
        "O choque do VAR é ortogonalizado e ajustado ao mesmo impacto, sob a política que foi seguida."
    );

    private readonly Labels labels = plan.Labels;
    private readonly double scale = plan.Problem.Scale;
    private readonly string[] terms = plan.Problem.LossNames;
    private readonly ILookup<string, DeviationRow> deviations = sources
        .SelectMany(source => files.Read(source.Deviations))
        .ToLookup(row => row.Set);

    private Phrase Units =>
        scale == 1
            ? new("model units", "unidades do modelo")
            : Phrase.Of($"model units × {scale}", $"unidades do modelo × {scale}");

    public IEnumerable<Block> Blocks() => deviations.Count == 0 ? [] : [Deviations(), .. Frontier(), .. Responses()];

    /// <summary>Of the first set.</summary>
    public IEnumerable<Phrase> Findings() =>
        from set in deviations.Take(1)
        let sizes = Phrase.List(
            from term in terms
            let size = Figures.Number(Size(set.Key, term), 2)
            select Phrase.Of($"{size} for {labels[term].Name}", $"{size} para {labels[term].Name}")
        )
        select Phrase.Of(
            $"Under the preferences '{Title(set.Key)}', optimal policy leaves standard deviations of {sizes}.",
            $"Com as preferências '{Title(set.Key)}', a política ótima deixa desvios-padrão de {sizes}."
        );

    private Phrase Title(string set) => PreferenceSet.Title(study, set);

    private int Colour(string set) => deviations.Select(own => own.Key).ToList().IndexOf(set);

    private double Size(string set, string name) => scale * deviations[set].First(row => row.Name == name).StdDev;

    private Table Deviations()
    {
        string[] names = [.. terms.Union([plan.Problem.Instrument])];
        var losses = sources.SelectMany(source => files.Read(source.Losses));
        Phrase title = new("Unconditional standard deviations", "Desvios-padrão incondicionais");
        return Table
            .Of("deviations", title, sources[0].Deviations, losses)
            .Column(Words.Preferences, row => Title(row.Set))
            .Numbers(names.Select(labels.Title), row => names.Select(name => Size(row.Set, name)), 2)
            .Number(Words.Loss, row => scale * scale * row.Loss, 2)
            .Noting(
                $"In {Units}, about each term's mean, if the bank always follows its rule. The loss sums the variances at each set's own weights, so it does not rank the sets. ∞ marks what drifts or explodes.",
                $"Em {Units}, em torno da média de cada termo, se o banco sempre segue sua regra. A perda soma as variâncias com os pesos de cada conjunto; por isso não os ordena. ∞ indica o que vagueia ou explode."
            );
    }

    private IEnumerable<Chart> Frontier()
    {
        var curves = sources
            .SelectMany(source => files.Read(source.Frontier))
            .Where(row => double.IsFinite(row.FirstStdDev + row.SecondStdDev))
            .ToLookup(row => row.Set, row => new Point(scale * row.FirstStdDev, scale * row.SecondStdDev));
        if (curves.Count == 0)
            yield break;
        var (first, second) = (labels[terms[0]].Name, labels[terms[1]].Name);
        Point Dot(string set) => new(Size(set, terms[0]), Size(set, terms[1]));
        static Axis Of(Phrase term) => new(Phrase.Of($"Std. deviation of {term}", $"Desvio-padrão de {term}"));
        yield return new Chart(
            "policy-frontier",
            Phrase.Of($"The frontier between {first} and {second}", $"A fronteira entre {first} e {second}"),
            Of(first),
            Of(second),
            [
                .. curves.Select(curve =>
                    Trace.Of(Title(curve.Key), Mark.Line, curve, point => point, Colour(curve.Key))
                ),
                .. curves.Select(curve => Trace.Of("", Mark.Dots, [curve.Key], Dot, Colour(curve.Key))),
            ],
            Phrase.Of(
                $"In {Units}. A dot is a set of preferences. Its line moves weight between these two terms, in ratios from 1/100 to 100, and keeps all else. A bank that discounts does not minimise these, so a line may bend back.",
                $"Em {Units}. Cada ponto é um conjunto de preferências. Sua linha move peso entre estes dois termos, em razões de 1/100 a 100, e mantém o resto. Um banco que desconta o futuro não minimiza esses desvios; por isso a linha pode recuar."
            )
        );
    }

    /// <summary>Among the instrument and the variables of the first two loss terms. The files have all of them.</summary>
    private IEnumerable<Chart> Responses()
    {
        var goals = plan.Problem.Loss.Take(2).Select(term => term.Form.Terms[0].Lagged.Variable);
        string[] shown = [.. goals.Union([plan.Problem.Instrument])];
        var rows = sources
            .SelectMany(source => files.Read(source.Responses))
            .ToLookup(row => (row.Shock, row.Variable));
        var shocks = rows.Select(group => group.Key.Shock).Distinct();
        Point At(PolicyResponseRow row) => new(row.Horizon, scale * row.Response);
        foreach (var shock in shocks.Where(name => shown.Contains(plan.Explained(name))))
        {
            var cause =
                shock == plan.Problem.Instrument
                    ? Phrase.Of($"one point more on {labels[shock].Name}", $"um ponto a mais em {labels[shock].Name}")
                    : Phrase.Of($"a shock to {labels[shock].Name}", $"um choque em {labels[shock].Name}");
            foreach (var name in shown)
            {
                var sets = rows[(shock, name)].GroupBy(row => row.Set);
                var paths = sets.Select(path => Trace.Of(Title(path.Key), Mark.Line, path, At, Colour(path.Key)));
                var own = FromVar(plan.Explained(shock), name, rows[(shock, plan.Explained(shock))].First().Response);
                yield return new Chart(
                    $"response-{Words.Slug(shock)}-{Words.Slug(name)}",
                    Phrase.Of($"{labels.Title(name)} after {cause}", $"{labels.Title(name)} após {cause}"),
                    new Axis(new("Periods after the shock", "Períodos após o choque")),
                    new Axis(Units),
                    [.. own.Take(1), .. paths, .. own.Skip(1)],
                    own.Length == 0 ? null : VarNote
                );
            }
        }
    }

    /// <summary>The band and the response of the study's VAR, if it has both variables.</summary>
    private Trace[] FromVar(string shock, string name, double impact)
    {
        var rows = files.TryRead(VarFiles.Responses)?.Where(row => row.Shock == shock).ToLookup(row => row.Variable);
        if (rows?.Contains(name) != true)
            return [];
        var factor = scale * impact / rows[shock].First().Response;
        var path = rows[name].Take(OutcomeFiles.Periods);
        return
        [
            Trace.Of("", Mark.Band, path, row => new(row.Horizon, factor * row.Lower, factor * row.Upper), Trace.Grey),
            Trace.Of("VAR", Mark.Dashed, path, row => new(row.Horizon, factor * row.Response), Trace.Ink),
        ];
    }
}
