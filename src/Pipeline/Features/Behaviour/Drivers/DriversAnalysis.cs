using EstimationPipeline.Estimation;
using MathNet.Numerics.Statistics;
using static EstimationPipeline.Estimation.NetworkSelection;

namespace EstimationPipeline.Pipeline.Features.BehaviourFamily;

/// <summary>Chooses and tests the network, and saves each result.</summary>
internal sealed class DriversAnalysis(DriversPlan plan, PanelRows rows, StageContext context)
{
    public void Write()
    {
        var (workers, random) = (context.Workers, context.Random);
        var sizes = rows.Candidates(workers, random, plan.Decay);
        var full = sizes.MinBy(network => network.Trained.Schwarz)!;
        var tests = plan.Schemes.ToDictionary(scheme => scheme, scheme => rows.Test(workers, random, full, scheme));
        Tests Retest(Network smaller) => rows.Test(workers, random, smaller, plan.Scheme);
        var (final, steps) = plan.Eliminates
            ? eliminate(workers, random, plan.Starts, plan.Level, Retest, tests[plan.Scheme])
            : new(tests[plan.Scheme], []);
        context.Warn(plan.Warnings(rows.All.Select(row => row.Period)));
        var distinct = tests.Values.Append(final).Distinct<Tests>(ReferenceEqualityComparer.Instance);
        context.Warn(Warnings(full, [.. distinct]));

        var (data, targets) = (full.Problem.Data, full.Problem.Targets);
        var products = Linearity.terasvirta(data, targets);
        var white = Linearity.white(Linearity.randomUnits(random.Child("linearity"), data.Length), data, targets);
        context.Write(
            DriversFiles.Linearity,
            [new("terasvirta", products.Statistic, products.PValue), new("white", white.Statistic, white.PValue)]
        );
        var held = rows.All.Length - rows.Training.Length;
        context.Write(
            DriversFiles.Summary,
            [new(rows.Units, rows.Dropped, rows.Training.Length, held, full.Trained.Hidden, full.Trained.Schwarz)]
        );
        context.Write(
            DriversFiles.HiddenUnits,
            from fit in sizes.Select(network => network.Trained)
            let end = fit.Minimum
            select new HiddenUnitsRow(fit.Hidden, end.Point.Length, end.Value, fit.Schwarz, end.HasConverged)
        );
        context.Write(
            DriversFiles.Elimination,
            steps.Select(step => new EliminationRow(plan.Inputs[step.Input], step.PValue, step.Schwarz, step.IsDropped))
        );
        var before = plan.Schemes.SelectMany(scheme => Relevances(TestedModel.Full, scheme, tests[scheme]));
        context.Write(DriversFiles.Relevance, [.. before, .. Relevances(TestedModel.Final, plan.Scheme, final)]);
        context.Write(DriversFiles.Weights, Weights(final.Network));
        WriteFit(final.Network);
        WriteSensitivities(final);
        context.Write(DriversFiles.WithoutDecay, plan.ChecksDecay ? WithoutDecay() : []);
    }

    /// <summary>The same search from the same starts, so it finds the network that decay = 0 would.</summary>
    private IEnumerable<UndecayedRow> WithoutDecay()
    {
        var network = rows.Candidates(context.Workers, context.Random, 0).MinBy(own => own.Trained.Schwarz)!;
        var (measures, fit) = (Relevance.measure(network.Weights, network.Problem.Data), network.Trained);
        return plan.Inputs.Zip(measures, (input, own) =>
            new UndecayedRow(input, own / measures.Sum(), fit.Hidden, fit.Minimum.HasConverged)
        );
    }

    private IEnumerable<Phrase> Warnings(Network full, Tests[] all)
    {
        if (full.Trained.Hits == 1)
        {
            yield return new Phrase(
                "Only one random start reached the chosen network, so another seed may give other results. Raise drivers.starts.",
                "Só um início aleatório chegou à rede escolhida; outra semente pode dar outros resultados. Aumente drivers.starts."
            );
        }

        if (all.Sum(tests => plan.Draws - tests.Refits.Length) is > 0 and var failed)
        {
            yield return Phrase.Of(
                $"{failed} of {plan.Draws * all.Length} bootstrap fits did not converge, and are left out of the tests. Raise drivers.iterations or drivers.decay.",
                $"{failed} de {plan.Draws * all.Length} ajustes do bootstrap não convergiram e ficaram fora dos testes. Aumente drivers.iterations ou drivers.decay."
            );
        }

        if (all.Any(tests => !tests.Network.Trained.Minimum.HasConverged))
        {
            yield return new Phrase(
                "The chosen network did not converge, so its tests are unreliable. Raise drivers.iterations.",
                "A rede escolhida não convergiu, e seus testes não são confiáveis. Aumente drivers.iterations."
            );
        }

        if (plan.Scheme == DriversPlan.Forecasters && plan.Macro.Length > 0)
        {
            yield return new Phrase(
                "Resampling forecasters ignores the shocks that they share, so it overstates the significance of macro inputs. For those, rely on the test with blocks.",
                "Reamostrar os previsores ignora os choques comuns a eles e exagera a significância das variáveis macro. Para estas, use o teste com blocos."
            );
        }
    }

    private IEnumerable<RelevanceRow> Relevances(TestedModel model, string scheme, Tests tests)
    {
        var (names, draws) = (Array.ConvertAll(tests.Network.Inputs, input => plan.Inputs[input]), tests.Refits.Length);
        RelevanceRow Test(string name, int[] places)
        {
            var (statistic, pValue) = (places.Sum(place => tests.Measures[place]), tests.PValue(places));
            var isMacro = places.Any(place => plan.Macro.Any(term => term.Name == names[place]));
            var share = statistic / tests.Measures.Sum();
            return new(model, scheme, name, share, statistic, pValue, draws, plan.Draws - draws, isMacro);
        }

        var joint = plan.Joint.Select(group => Test(DriversFiles.Joint(group.Key), group.Value));
        return names.Select((name, place) => Test(name, [place])).Concat(model == TestedModel.Full ? joint : []);
    }

    private IEnumerable<NetworkWeightRow> Weights(Network network) =>
        from unit in network.Weights.Chunk(network.Inputs.Length + 2).Index()
        let name = unit.Item.Length == 1 ? "output" : $"{unit.Index + 1}"
        from weight in unit.Item.Zip(["bias", .. network.Inputs.Select(input => plan.Inputs[input]), "output"])
        select new NetworkWeightRow(name, weight.Second, weight.First);

    private void WriteFit(Network final)
    {
        var network = NetworkFit.predict(rows.Inputs, rows.Output, final);
        var linear = NetworkFit.linear(rows.Inputs, rows.Output);
        string Part(int row) => row < rows.Training.Length ? "training" : "validation";
        NetworkScoreRow Score(IGrouping<string, int> part, string model, double[] fitted)
        {
            double[] own = [.. part.Select(row => fitted[row])],
                actual = [.. part.Select(row => rows.All[row].Value)];
            var errors = Policy.Projection.accuracy(own, actual);
            var signs = NetworkFit.rightSigns([.. part.Select(row => rows.All[row].Previous)], actual, own);
            var (rmse, mae, mape) = (errors.RootMeanSquared, errors.MeanAbsolute, errors.MeanRelative);
            return new(part.Key, model, own.Length, rmse, mae, mape, signs, Correlation.Pearson(own, actual));
        }

        NetworkFittedRow Fitted(PanelRow row, int at) =>
            new(row.Unit, row.Period, Part(at), row.Value, network[at], linear[at]);
        context.Write(DriversFiles.Fitted, rows.All.Select(Fitted));
        var parts = Enumerable.Range(0, rows.All.Length).GroupBy(Part);
        context.Write(
            DriversFiles.Scores,
            parts.SelectMany(part => new[] { Score(part, "network", network), Score(part, "linear", linear) })
        );
    }

    /// <summary>Means over each period's rows, and then over each named span's.</summary>
    private void WriteSensitivities(Tests final)
    {
        int[] all = [.. Enumerable.Range(0, rows.All.Length)];
        var periods = all.ToLookup(row => rows.All[row].Period);
        var spans = plan.Periods.Select(span => all.Where(row => Sample.Holds(span.Bounds, rows.All[row].Period)));
        int[][] groups = [.. periods.Concat([all, .. spans]).Select(Enumerable.ToArray)];
        string[] names = [DriversFiles.WholeSample, .. plan.Periods.Select(span => span.Name)];
        List<PeriodResponseRow> byPeriod = [];
        List<SpanResponseRow> bySpan = [];
        foreach (var (place, input) in final.Network.Inputs.Select(input => plan.Inputs[input]).Index())
        {
            var bands = NetworkFit.sensitivities(context.Workers, rows.Inputs, rows.Output, final, place, groups);
            foreach (var (period, (response, lower, upper)) in periods.Zip(bands))
                byPeriod.Add(new(input, period.Key, response, lower, upper));
            foreach (var (span, (response, lower, upper)) in names.Zip(bands[periods.Count..]))
                bySpan.Add(new(input, span, response, lower, upper));
        }

        context.Write(DriversFiles.Sensitivity, byPeriod);
        context.Write(DriversFiles.SensitivityBySpan, bySpan);
    }
}
