using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;
using static System.FormattableString;
using static EstimationPipeline.Pipeline.Features.StructuralFamily.SmoothFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

/// <summary>What an estimated model says of the past: its variables and shocks, what drove them, and its responses.</summary>
internal sealed class SmoothStage : IStage
{
    /// <summary>`diff` follows this many of the last periods, which are the ones that new data revise.</summary>
    private const int Recent = 8;

    /// <summary>A larger model's decomposition is written only for the variables that the report shows.</summary>
    private const int MostDecomposed = 100;

    /// <summary>Without stated groups, the shocks that matter most stand alone, as far as the chart has colours.</summary>
    private const int MostAlone = 7;

    public string Name => "smooth";

    public IReadOnlyList<string> Sections => [Name, "experiments"];

    public double Tolerance => Tolerances.Search;

    public IReadOnlyList<KeyResult> Results =>
        [
            new("Smoothed variables", States, files =>
                ModelLabels
                    .ShownIn(files)
                    .SelectMany(name => files.Read(States).Where(row => row.Variable == name).TakeLast(Recent))
                    .Select(row => new Figure(
                        $"{row.Variable} {row.Period}",
                        row.Smoothed,
                        row.StdDev > 0 ? row.StdDev : double.NaN
                    ))
            ),
        ];

    public string BuildsOn => "posterior";

    public bool IsOn(Study study) => Sections.Prepend(ModelSettings.Section).Any(key => study[key] is not null);

    public Action<StageContext> Prepare(Study study)
    {
        var plan = new SmoothPlan(study);
        return context =>
        {
            var fitted = FittedModel.Load(study, context);
            var (model, shown) = (fitted.Model, plan.Shown(fitted.Model));
            var foresight = plan
                .Experiments.Where(item => item.Scenario.IsAnticipated)
                .Select(item => item.Horizon)
                .DefaultIfEmpty()
                .Max();
            var draws = new SolvedDraws(fitted, plan.Draws, foresight, context);
            var smoothed = draws.Smooth(draws.Central);
            context.Write(Names, NamesOf(model, shown));
            context.Write(Bands, [new BandsRow(model.Requests.Level, draws.Count)]);
            context.Write(
                SmoothFiles.Experiments,
                plan.Experiments.SelectMany(item => item.Run(draws, shown, context))
            );
            context.Write(Responses, ResponsesOf(plan, draws));
            Decompose(plan, draws, smoothed, context);
            context.Write(
                Comparisons,
                plan.Compared.Select(pair => Compare(fitted, smoothed, pair.Key, pair.Value, context.Files))
            );
            WriteStates(draws, smoothed, context);
        };
    }

    public void Check(Study study, InputFiles inputs)
    {
        if (IsStated(study) && StudyModel.Preview(study, inputs) is { } model)
            new SmoothPlan(study).CheckNames(model);
    }

    public Chapter Describe(Study study, RunFiles files) => new SmoothChapter(study, files).Write();

    /// <summary>Whether the study asks for these results, which otherwise just follow the estimates.</summary>
    public static bool IsStated(Study study) => (study["smooth"] ?? study["experiments"]) is not null;

    public int Precedence(Study study) => IsStated(study) ? 1 : 0;

    public IEnumerable<string> Summarise(Study study, RunFiles files) =>
        from name in files
            .Read(Names)
            .Where(row => row is { Shown: not null, Role: Role.Unobserved })
            .OrderBy(row => row.Shown)
            .Take(3)
        let labels = new ModelLabels(study, files)
        let last = files.Read(States).Last(row => row.Variable == name.Name)
        let other = files.Read(Comparisons).Find(row => row.Variable == name.Name)
        select $"Smoothed {labels.Name(name.Name)}: {ModelLabels.Plainly(last.Period, last.Smoothed, last.Lower, last.Upper)}"
            + (other is null ? "" : Invariant($"; correlation with {labels.Name(other.With)} {other.Smoothed:F2}"));

    public IEnumerable<Subject> Subjects(Trail trail) =>
        (trail.Run.Files.TryRead(States) ?? Enumerable.Empty<SmoothedRow>())
            .GroupBy(row => row.Variable, (_, rows) => rows.Last())
            .Select(row => new Subject($"smoothed.{row.Variable}", () =>
                Trail.Node(
                    Invariant(
                        $"smoothed.{row.Variable} = {Sheet.Format(row.Smoothed)} in {row.Period}, deviation {row.StdDev:G4}  {trail.Stamp(States)}"
                    ),
                    [.. Sources(trail, row), .. Estimates(trail)]
                )
            ));

    /// <summary>The lines that trace a result to the model's estimates, and those to its files and data.</summary>
    public static IEnumerable<string> Estimates(Trail trail) =>
        Trail.Node(
            $"by the Kalman filter, at the model's estimates  {trail.Stamp(PosteriorFiles.Parameters)}",
            PosteriorTrail.Model(trail)
        );

    private static IEnumerable<string> Sources(Trail trail, SmoothedRow last) =>
        trail.Run.Files.Read(Contributions).FindAll(row => row.Variable == last.Variable && row.Period == last.Period)
            is [_, ..] parts
            ? Trail.Node(
                $"the sum of  {trail.Stamp(Contributions)}",
                parts
                    .Where(row => row.Contribution != 0)
                    .OrderByDescending(row => Math.Abs(row.Contribution))
                    .Select(row => Invariant($"{row.Shock}: {row.Contribution:G4}"))
            )
            : [];

    private static IEnumerable<NameRow> NamesOf(StudyModel model, string[] shown) =>
        model
            .Spec.Variables.Select(item => new NameRow(
                item.Name,
                item.LongName,
                model.Requests.Observed.Contains(item.Name) ? Role.Observed : Role.Unobserved,
                Array.IndexOf(shown, item.Name) is >= 0 and var place ? place + 1 : null
            ))
            .Concat(model.Spec.Shocks.Select(item => new NameRow(item.Name, item.LongName, Role.Shock, null)));

    private static void WriteStates(SolvedDraws draws, Smoothed central, StageContext context)
    {
        var (model, data) = (draws.Fitted.Model, draws.Fitted.Data);
        var all =
            draws.Count == 0
                ? [central]
                : context.Workers.Map("smoothing", draws.Count, index => draws.Smooth(draws.All[index]));
        var (lower, upper) = Fans.band(
            context.Workers,
            model.Requests.Level,
            [.. all.Select(item => item.Variables)],
            [.. all.Select(item => item.Deviations)]
        );
        var (low, high) = Fans.band(
            context.Workers,
            model.Requests.Level,
            [.. all.Select(item => item.Shocks)],
            [.. all.Select(item => item.ShockDeviations)]
        );
        var periods = Enumerable.Range(0, data.Periods);
        SmoothedRow State(string name, int period, int entry) =>
            new(
                name,
                data.Label(period),
                central.Filtered[period, entry],
                central.Variables[period, entry],
                central.Deviations[period, entry],
                lower[period, entry],
                upper[period, entry]
            );
        SmoothedShockRow Shock(string name, int period, int entry) =>
            new(
                name,
                data.Label(period),
                central.Shocks[period, entry],
                central.ShockDeviations[period, entry],
                low[period, entry],
                high[period, entry]
            );

        SmoothedRow[] states =
        [
            .. model.Variables.SelectMany((name, entry) => periods.Select(period => State(name, period, entry))),
        ];
        context.Write(States, states);
        context.Write(
            Shocks,
            model.Shocks.SelectMany((name, entry) => periods.Select(period => Shock(name, period, entry)))
        );
        if (
            states
                .Where(row => double.IsInfinity(row.StdDev) && row.Period != data.Label(0))
                .Select(row => (Phrase)row.Variable)
                .Distinct()
                .ToArray()
            is [_, ..] unknown
        )
        {
            context.Warn(
                Phrase.Of(
                    $"The data do not fix the level of {Phrase.List(unknown)}, which has a unit root. Its smoothed values and forecasts are arbitrary, and have no band.",
                    $"Os dados não fixam o nível de {Phrase.List(unknown)}, que tem raiz unitária. Seus valores suavizados e previsões são arbitrários e não têm banda."
                )
            );
        }
    }

    private static void Decompose(SmoothPlan plan, SolvedDraws draws, Smoothed smoothed, StageContext context)
    {
        var (model, data, space) = (draws.Fitted.Model, draws.Fitted.Data, draws.Central.Space);
        var (parts, charted, groupOf) = (
            Decomposition.ofSmoothed(space, smoothed),
            plan.Decomposed(model),
            plan.GroupOf(model)
        );
        (string Name, double[,] Values)[] sources = [.. model.Shocks.Zip(parts.Shocks), (Initial, parts.Initial)];
        IEnumerable<ContributionRow> Of(string variable)
        {
            var entry = Array.IndexOf(model.Variables, variable);
            var hasLevel = space.Means[entry] != 0 || space.Trends[entry] != 0;
            return from period in Enumerable.Range(0, data.Periods)
                from source in hasLevel ? [.. sources, (SteadyState, parts.Level)] : sources
                select new ContributionRow(variable, data.Label(period), source.Name, source.Values[period, entry]);
        }

        IEnumerable<GroupRow> Grouped(string variable)
        {
            var rows = Of(variable).Where(row => row.Shock != SteadyState).ToArray();
            var sizes = rows.Where(row => row.Shock != Initial)
                .AggregateBy(row => row.Shock, 0.0, (sum, row) => sum + Math.Abs(row.Contribution));
            var groups =
                groupOf.Count > 0
                    ? groupOf
                    : sizes
                        .OrderByDescending(size => size.Value)
                        .Take(model.Shocks.Length > MostAlone + 1 ? MostAlone : MostAlone + 1)
                        .ToDictionary(size => size.Key, size => size.Key);
            List<string> order = [.. plan.Groups.Keys, .. model.Shocks, Other, Initial];
            return rows.GroupBy(row =>
                    (row.Period, Group: groups.GetValueOrDefault(row.Shock, row.Shock == Initial ? Initial : Other))
                )
                .OrderBy(group => order.IndexOf(group.Key.Group))
                .Select(group => new GroupRow(
                    variable,
                    group.Key.Period,
                    group.Key.Group,
                    group.Sum(row => row.Contribution)
                ));
        }

        context.Write(Groups, charted.SelectMany(Grouped));
        context.Write(
            Contributions,
            (model.Variables.Length > MostDecomposed ? charted.Union(plan.Shown(model)) : model.Variables).SelectMany(
                Of
            )
        );
    }

    private static CorrelationRow Compare(
        FittedModel fitted,
        Smoothed smoothed,
        string name,
        string other,
        RunFiles files
    )
    {
        var (table, entry) = (VariableTable.Read(files), Array.IndexOf(fitted.Model.Variables, name));
        var theirs = table.Columns[other][(fitted.Data.First!.Value - table.Sample.First)..];
        int[] periods = [.. Enumerable.Range(0, fitted.Data.Periods).Where(period => double.IsFinite(theirs[period]))];
        double With(double[,] ours) =>
            periods.Length < 3
                ? double.NaN
                : Correlation.Pearson(
                    periods.Select(period => ours[period, entry]),
                    periods.Select(period => theirs[period])
                );
        var distance = periods.Select(period => smoothed.Variables[period, entry] - theirs[period]).Mean();
        return new CorrelationRow(
            name,
            other,
            periods.Length,
            With(smoothed.Filtered),
            With(smoothed.Variables),
            distance
        );
    }

    private static IEnumerable<ShockResponseRow> ResponsesOf(SmoothPlan plan, SolvedDraws draws)
    {
        var (model, names) = (draws.Fitted.Model, plan.Responding(draws.Fitted.Model));
        var horizon = plan.ResponseHorizon
            ?? (model.Requests.WantsResponses ? model.Spec.ResponsePeriods : SmoothPlan.UsualHorizon);
        int[] wanted = [.. names.Select(name => Array.IndexOf(model.Variables, name))];
        var central = draws.Central.Ahead(wanted, horizon).Responses;
        var all = draws.All.Select(draw => draw.Ahead(wanted, horizon).Responses).ToArray();
        return from shock in plan.Impulses(
                model,
                model.Shocks.Where((_, index) => draws.Central.Space.ShockCovariance[index, index] > 0)
            )
            let index = Array.IndexOf(model.Shocks, shock)
            let fan = draws.Count == 0
                ? null
                : Fans.ofValues(model.Requests.Level, [.. all.Select(responses => responses[index])])
            from name in names.Index()
            from step in Enumerable.Range(0, horizon)
            select new ShockResponseRow(
                shock,
                name.Item,
                step + 1,
                central[index][step, name.Index],
                fan?.Lower[step, name.Index] ?? double.NaN,
                fan?.Upper[step, name.Index] ?? double.NaN
            );
    }
}
