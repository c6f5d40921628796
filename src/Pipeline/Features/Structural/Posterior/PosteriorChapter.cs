using static EstimationPipeline.Pipeline.Models.PosteriorFiles;

namespace EstimationPipeline.Pipeline.Features.StructuralFamily;

internal static class PosteriorChapter
{
    private const int TracedParameters = 3;
    private const int TracePoints = 250;
    private const int ModesShown = 4;

    private static readonly Phrase LogPosterior = new("Log posterior", "Log da posteriori");
    private static readonly Phrase Prior = new("Prior", "Priori");
    private static readonly Phrase Posterior = new("Posterior", "Posteriori");
    private static readonly Phrase Deviation = new("Std. dev.", "Desvio-padrão");

    public static Chapter Write(RunFiles files)
    {
        var (parameters, fit, findings) = (
            files.Read(PosteriorFiles.Parameters),
            files.Read(Fit)[0],
            PosteriorFindings.Read(files)
        );
        var densities = files.Read(Densities).ToLookup(row => row.Parameter);
        return new Chapter(
            "posterior",
            new Phrase("The model's estimates", "As estimativas do modelo"),
            [.. findings.Others],
            [
                new Paragraph(
                    Method(files.Read(PosteriorFiles.Data), parameters.Count, fit, files.Read(Skipped).Count > 0)
                ),
                .. parameters.Count > 0 ? [Estimates(parameters, fit, findings.IsBayesian)] : Array.Empty<Block>(),
                FitTable(fit, findings.IsBayesian),
                .. files.Read(Modes) is { Count: > 1 } modes
                    ? [ModesTable(modes, findings.IsBayesian).Diagnostic()]
                    : Array.Empty<Block>(),
                .. parameters
                    .Where(row => densities.Contains(row.Parameter))
                    .Select(row => DensityChart(row, [.. densities[row.Parameter]], fit)),
                .. fit.Chains > 0 ? Traces(parameters, files.Read(Draws)).Select(chart => chart.Diagnostic()) : [],
            ]
        );
    }

    private static Phrase Name(ParameterRow row) =>
        row.LongName.Length > 0 ? $"{row.LongName} ({row.Parameter})" : row.Parameter;

    private static Phrase Method(Rows<DataRow> data, int parameters, FitRow fit, bool hasSkipped)
    {
        var (names, missing) = (Phrase.List(data.Names), data.Sum(row => row.Values.Count(double.IsNaN)));
        Phrase[] sentences =
        [
            Phrase.Of(
                $"The model observes {names} from period {data[0].Period} to {data[^1].Period}. Missing values: {missing}. Periods that only start the filter: {fit.Presample}. Estimated parameters: {parameters}.",
                $"O modelo observa {names} do período {data[0].Period} a {data[^1].Period}. Valores ausentes: {missing}. Períodos que só iniciam o filtro: {fit.Presample}. Parâmetros estimados: {parameters}."
            ),
            fit.Climbs == 0
                ? ""
                : Phrase.Of(
                    $" The mode is the best of {fit.Climbs} searches, from the initial values and from points bred by a genetic algorithm.",
                    $" A moda é a melhor de {fit.Climbs} buscas, a partir dos valores iniciais e de pontos gerados por um algoritmo genético."
                ),
            fit.Chains == 0
                ? ""
                : Phrase.Of(
                    $" Chains: {fit.Chains}, each of {fit.Draws} draws, of which the first {fit.Dropped} tuned the sampler and were dropped. After that, {Words.Share(fit.Acceptance)} of the moves were accepted.",
                    $" Cadeias: {fit.Chains}, cada uma com {fit.Draws} amostras, das quais as primeiras {fit.Dropped} ajustaram o amostrador e foram descartadas. Depois disso, {Words.Share(fit.Acceptance)} dos movimentos foram aceitos."
                ),
            hasSkipped
                ? Phrase.Of(
                    $" {Skipped.Path} lists the commands and options that were skipped because they cannot change the estimates.",
                    $" {Skipped.Path} lista os comandos e opções ignorados por não poderem mudar as estimativas."
                )
                : "",
        ];
        return Phrase.Join("", sentences);
    }

    public static Phrase PriorOf(ParameterRow row)
    {
        var shape = row.Prior switch
        {
            "gamma" => new Phrase("gamma", "gama"),
            "inverse_gamma" => new Phrase("inverse gamma", "gama inversa"),
            "inverse_gamma2" => new Phrase("inverse gamma 2", "gama inversa 2"),
            "weibull" => "Weibull",
            var other => (Phrase)other,
        };
        Phrase deviation = double.IsFinite(row.PriorStdDev) ? Phrase.Of($"{row.PriorStdDev:G4}") : "∞";
        return row.Prior == "uniform"
            ? Phrase.Of(
                $"uniform, {row.LowerBound:G4} to {row.UpperBound:G4}",
                $"uniforme, {row.LowerBound:G4} a {row.UpperBound:G4}"
            )
            : Phrase.Of($"{shape} ({row.PriorMean:G4}, {deviation})", $"{shape} ({row.PriorMean:G4}; {deviation})");
    }

    private static Phrase Remark(ParameterRow row) =>
        row.Group is not null ? new Phrase("not identified", "não identificado")
        : row.Uninformed ? new Phrase("no information", "sem informação")
        : row.Position == Position.Edge ? new Phrase("on an edge", "na borda")
        : row.Position != Position.Interior ? new Phrase("on a bound", "no limite")
        : "";

    private static Table Estimates(Rows<ParameterRow> parameters, FitRow fit, bool isBayesian)
    {
        var isSampled = fit.Chains > 0;
        (bool IsShown, Phrase Header, Func<ParameterRow, Cell> Cell)[] all =
        [
            (true, Words.Parameter, row => Name(row)),
            (isBayesian, Prior, row => PriorOf(row)),
            (true, isBayesian ? Words.Mode : Words.Estimate, row => Cell.Precise(row.Mode)),
            (isSampled, new("Mean", "Média"), row => Cell.Precise(row.Mean)),
            (true, isBayesian ? Deviation : Words.StandardError, row => Cell.Precise(row.StdDev)),
            (true, Words.Lower, row => Cell.Precise(row.Lower)),
            (true, Words.Upper, row => Cell.Precise(row.Upper)),
            (isSampled, "R-hat", row => Cell.Number(row.Rhat, 3)),
            (isSampled, new("Effective draws", "Amostras efetivas"), row => Cell.Number(row.Ess)),
            (parameters.Any(row => Remark(row).English.Length > 0), new("Remark", "Observação"), row => Remark(row)),
        ];
        var intervals = isSampled
            ? Phrase.Of(
                $"Intervals are the shortest that hold {100 * fit.Level:G4}% of the posterior.",
                $"Os intervalos são os mais curtos que contêm {100 * fit.Level:G4}% da posteriori."
            )
            : Phrase.Of(
                $"No chains were run: deviations and {100 * fit.Level:G4}% intervals come from the curvature at the mode, with any parameter on a bound held there.",
                $"Não houve cadeias: desvios e intervalos de {100 * fit.Level:G4}% vêm da curvatura na moda, mantendo no limite o parâmetro que nele estiver."
            );
        Phrase title = isBayesian
            ? new("Priors and posteriors", "Prioris e posterioris")
            : new("Maximum-likelihood estimates", "Estimativas de máxima verossimilhança");
        Phrase priors = new(
            "A prior's mean and deviation are in parentheses. ",
            "A média e o desvio da priori estão entre parênteses. "
        );
        var table = Table.Of("posterior-parameters", title, PosteriorFiles.Parameters, parameters);
        return all.Where(column => column.IsShown)
            .Aggregate(table, (built, column) => built.Column(column.Header, column.Cell))
            .Noting((isBayesian ? priors : "") + intervals);
    }

    private static Table FitTable(FitRow fit, bool isBayesian)
    {
        Phrase initial = new(" at the initial values", " nos valores iniciais"),
            atMode = new(" at the mode", " na moda");
        Phrase bridge = new(
            "Log marginal likelihood (bridge sampling)",
            "Log da verossimilhança marginal (amostragem por ponte)"
        );
        (Phrase Name, double Value)[] rows =
        [
            (Words.LogLikelihood + initial, fit.LogLikelihoodInitial),
            (Words.LogLikelihood + atMode, fit.LogLikelihoodMode),
            (LogPosterior + initial, isBayesian ? fit.LogPosteriorInitial : double.NaN),
            (LogPosterior + atMode, isBayesian ? fit.LogPosteriorMode : double.NaN),
            (Words.Laplace, fit.LogMarginalLaplace),
            (bridge, fit.LogMarginal),
            (new("Its simulation error", "Seu erro de simulação"), fit.LogMarginalError),
        ];
        var known = rows.Where(row => !double.IsNaN(row.Value));
        return Table
            .Of("posterior-fit", new("The model's fit", "O ajuste do modelo"), Fit, known)
            .Column(new("Measure", "Medida"), row => row.Name)
            .Number(new("Value", "Valor"), row => row.Value, 3);
    }

    private static Table ModesTable(Rows<ModeRow> modes, bool isBayesian)
    {
        var shown = modes.Take(ModesShown).ToArray();
        return new Table(
            "posterior-modes",
            new Phrase("The highest local modes", "As modas locais mais altas"),
            [Words.Parameter, .. shown.Select(mode => Phrase.Of($"{Words.Mode} {mode.Rank}"))],
            [
                [
                    isBayesian ? LogPosterior : Words.LogLikelihood,
                    .. shown.Select(mode => Cell.Number(mode.LogPosterior, 2)),
                ],
                [
                    new Phrase("Searches that ended here", "Buscas que terminaram aqui"),
                    .. shown.Select(mode => Cell.Number(mode.Climbs)),
                ],
                .. modes.Names.Select(
                    (name, index) => (Cell[])[name, .. shown.Select(mode => Cell.Precise(mode.Values[index]))]
                ),
            ],
            Modes
        );
    }

    private static Chart DensityChart(ParameterRow parameter, DensityRow[] rows, FitRow fit)
    {
        var top = rows.Max(row => row.Posterior) is > 0 and var peak ? peak : rows.Max(row => row.Prior);

        // A prior may rise without limit at a bound, and would then flatten everything else.
        double Shown(double density) => density <= 3 * top ? density : double.NaN;
        var curve = fit.Chains > 0 ? Posterior : new("Normal curve at the mode", "Curva normal na moda");
        return new Chart(
            $"posterior-density-{Words.Slug(parameter.Parameter)}",
            Phrase.Of($"Prior and posterior: {Name(parameter)}", $"Priori e posteriori: {Name(parameter)}"),
            new Axis(parameter.Parameter),
            new Axis(new Phrase("Density", "Densidade")) { Minimum = 0 },
            [
                Trace.Of(Prior, Mark.Dashed, rows, row => new(row.Value, Shown(row.Prior)), Trace.Ink),
                Trace.Of(curve, Mark.Line, rows, row => new(row.Value, row.Posterior), 0),
                new(Words.Mode, Mark.Dots, [new Point(parameter.Mode, 0)]) { Colour = 1 },
            ]
        );
    }

    /// <summary>The log posterior, and the parameters that mix worst.</summary>
    private static IEnumerable<Chart> Traces(Rows<ParameterRow> parameters, Rows<ChainRow> draws)
    {
        Chart Draw(string id, Phrase name, Func<ChainRow, double> value)
        {
            var traces =
                from chain in draws.GroupBy(row => row.Chain).Take(6)
                let thinned = chain.Chunk(1 + chain.Count() / TracePoints).Select(run => run[0])
                let legend = Phrase.Of($"Chain {chain.Key}", $"Cadeia {chain.Key}")
                select Trace.Of(legend, Mark.Line, thinned, row => new(row.Draw, value(row)));
            var title = Phrase.Of($"Trace: {name}", $"Traço: {name}");
            return new($"posterior-trace-{id}", title, new(new("Draw", "Amostra")), new(""), [.. traces]);
        }

        return parameters
            .Index()
            .OrderBy(pair => pair.Item.Ess)
            .Take(TracedParameters)
            .Select(pair =>
                Draw(Words.Slug(pair.Item.Parameter), Name(pair.Item), row => row.Values[pair.Index]) with
                {
                    Note = Phrase.Of(
                        $"Among the parameters that mix most slowly; R-hat is {pair.Item.Rhat:F3}.",
                        $"Entre os parâmetros que se misturam mais devagar; o R-hat é {pair.Item.Rhat:F3}."
                    ),
                }
            )
            .Prepend(Draw("log-posterior", LogPosterior, row => row.LogPosterior));
    }
}
