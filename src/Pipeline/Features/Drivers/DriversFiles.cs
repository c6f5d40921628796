using EstimationPipeline.Estimation;
using EstimationPipeline.Policy;
using MathNet.Numerics.Statistics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>Writes the tables of tests, fit and sensitivities.</summary>
internal static class DriversFiles
{
    public const string WholeSample = "all";
    public const string JointPrefix = "joint(";

    /// <summary>Each input's reported test: before any selection, and by blocks where resampling forecasters would overstate it.</summary>
    public static IEnumerable<Row> Verdicts(Sheet relevance)
    {
        var scheme = relevance.Where("model", "final")[0]["resampling"];
        return relevance
            .Where("model", "full")
            .Where(row => !row["input"].StartsWith(JointPrefix, StringComparison.Ordinal))
            .Where(row =>
                row["resampling"]
                == (scheme == DriversPlan.Forecasters && row.Flag("macro") ? DriversPlan.Blocks : scheme)
            )
            .OrderByDescending(row => row.Number("share"));
    }

    public static void WriteTests(
        StageContext context,
        DriversPlan plan,
        (string Model, string Scheme, RelevanceTests Tests)[] all
    )
    {
        context.Write(
            "relevance.csv",
            ["model", "resampling", "input", "share", "statistic", "p_value", "draws", "not_converged", "macro"],
            all.SelectMany(own =>
            {
                var network = own.Tests.Network;
                var singles = network.Inputs.Select(
                    (input, place) => (Name: plan.Inputs[input], Places: new[] { place })
                );
                var joint =
                    own.Model == "full"
                        ? plan.Joint.Select(group =>
                            (
                                Name: $"{JointPrefix}{group.Name})",
                                Places: group.Inputs.Select(name => Array.IndexOf(plan.Inputs, name)).ToArray()
                            )
                        )
                        : [];
                return singles
                    .Concat(joint)
                    .Select(test =>
                        (test.Name, test.Places, Statistic: test.Places.Sum(place => network.Relevance[place]))
                    )
                    .Select(test =>
                        new object?[]
                        {
                            own.Model,
                            own.Scheme,
                            test.Name,
                            test.Statistic / network.Relevance.Sum(),
                            test.Statistic,
                            own.Tests.PValue(test.Places),
                            own.Tests.Refits.Length,
                            plan.Draws - own.Tests.Refits.Length,
                            test.Places.Any(place =>
                                plan.Macro.Any(term => term.Name == plan.Inputs[network.Inputs[place]])
                            ),
                        }
                    );
            })
        );

        var distinct = all.Select(own => own.Tests).Distinct().ToArray();
        if (distinct.Sum(tests => plan.Draws - tests.Refits.Length) is > 0 and var failed)
        {
            context.Warn(
                Phrase.Of(
                    $"{failed} of {plan.Draws * distinct.Length} bootstrap fits did not converge, and are left out of the tests. Raise drivers.iterations or drivers.decay.",
                    $"{failed} de {plan.Draws * distinct.Length} ajustes do bootstrap não convergiram e ficaram fora dos testes. Aumente drivers.iterations ou drivers.decay."
                )
            );
        }

        if (distinct.Any(tests => !tests.Network.Trained.Minimum.HasConverged))
        {
            context.Warn(
                new Phrase(
                    "The chosen network did not converge, so its tests are unreliable. Raise drivers.iterations.",
                    "A rede escolhida não convergiu, e seus testes não são confiáveis. Aumente drivers.iterations."
                )
            );
        }

        if (plan.Scheme == DriversPlan.Forecasters && plan.Macro.Length > 0)
        {
            context.Warn(
                new Phrase(
                    "Resampling forecasters ignores the shocks that they share, so it overstates the significance of macro inputs. For those, rely on the test with blocks.",
                    "Reamostrar os previsores ignora os choques comuns a eles e exagera a significância das variáveis macro. Para estas, use o teste com blocos."
                )
            );
        }
    }

    public static void WriteFit(StageContext context, PanelRows rows, FittedNetwork final, FittedNetwork full)
    {
        double[][] WithIntercept(double[][] data) =>
            [
                [.. data[0].Select(_ => 1.0)],
                .. data,
            ];

        // The linear model has all the inputs, but for any that the others already span.
        var inputs = full.Inputs;
        RegressionOutcome outcome;
        while (
            (outcome = LeastSquares.fit(WithIntercept(rows.Data(rows.Training, inputs)), full.Problem.Targets))
                is RegressionOutcome.Collinear collinear
        )
        {
            inputs = [.. inputs.Where((_, place) => place != collinear.columns[^1] - 1)];
        }

        var linear =
            Numerics.Dense.ofColumns(WithIntercept(rows.Data(rows.All, inputs)))
            * Numerics.Dense.toVector(((RegressionOutcome.Fitted)outcome).fit.Coefficients);
        (string Name, double[] Values)[] models =
        [
            ("network", [.. Perceptron.predict(final.Weights, rows.Data(rows.All, final.Inputs)).Select(rows.Natural)]),
            ("linear", [.. linear.Select(rows.Natural)]),
        ];
        string Part(int row) => row < rows.Training.Length ? "training" : "validation";

        context.Write(
            "fitted.csv",
            ["unit", "period", "rows", "actual", "network", "linear"],
            rows.All.Select(
                (row, index) =>
                    new object?[]
                    {
                        row.Unit,
                        row.Period,
                        Part(index),
                        row.Value,
                        models[0].Values[index],
                        models[1].Values[index],
                    }
            )
        );
        context.Write(
            "scores.csv",
            ["rows", "model", "n", "rmse", "mae", "mape", "right_signs", "correlation"],
            Enumerable
                .Range(0, rows.All.Length)
                .GroupBy(Part)
                .SelectMany(part =>
                    models.Select(model =>
                    {
                        double[] own = [.. part.Select(index => model.Values[index])],
                            actual = [.. part.Select(index => rows.All[index].Value)];
                        var accuracy = Projection.accuracy(own, actual);
                        var directions = part.Select(index => (Row: rows.All[index], Fitted: model.Values[index]))
                            .Where(item => Math.Abs(item.Row.Value - item.Row.Previous) > 0)
                            .Select(item =>
                                (item.Row.Value - item.Row.Previous) * (item.Fitted - item.Row.Previous) > 0 ? 100.0 : 0
                            );
                        return new object?[]
                        {
                            part.Key,
                            model.Name,
                            own.Length,
                            accuracy.RootMeanSquared,
                            accuracy.MeanAbsolute,
                            accuracy.MeanRelative,
                            directions.Mean(),
                            Correlation.Pearson(own, actual),
                        };
                    })
                )
        );
    }

    /// <summary>Means over each period's rows, and then over each named span's, with 90% bands from the refits.</summary>
    public static void WriteSensitivities(StageContext context, DriversPlan plan, PanelRows rows, RelevanceTests final)
    {
        var (inputs, all) = (final.Network.Inputs, Enumerable.Range(0, rows.All.Length).ToArray());
        var periods = all.GroupBy(row => rows.All[row].Period)
            .Select(group => (Name: $"{group.Key}", Rows: group.ToArray()))
            .ToArray();
        var spans = plan
            .Periods.Select(span =>
                (span.Name, Rows: Array.FindAll(all, row => Sample.Holds(span.Bounds, rows.All[row].Period)))
            )
            .Prepend((Name: WholeSample, Rows: all))
            .ToArray();
        var groups = periods.Concat(spans).ToArray();
        var (data, moves) = (rows.Data(rows.All, inputs), rows.OnePercent(inputs));
        double[] Means(double[] weights, int place)
        {
            var (changes, means) = (Perceptron.response(weights, data, place, moves[place]), new double[groups.Length]);
            for (var group = 0; group < groups.Length; group++)
            {
                foreach (var row in groups[group].Rows)
                    means[group] += changes[row];
                means[group] = rows.OutputDeviation * means[group] / groups[group].Rows.Length;
            }

            return means;
        }

        // One input at a time, so that only its draws are held.
        object?[][] Bands(int input, int place)
        {
            var estimate = Means(final.Network.Weights, place);
            var draws = context.Workers.Map("sensitivities", final.Refits.Length, draw =>
                Means(final.Refits[draw], place)
            );
            return context.Workers.Map<object?[]>("bands", groups.Length, group =>
                [
                    plan.Inputs[input],
                    groups[group].Name,
                    estimate[group],
                    .. Resampling.quantiles([0.05, 0.95], Array.ConvertAll(draws, draw => draw[group])).Boxed(),
                ]
            );
        }

        var bands = inputs.Select(Bands).ToArray();
        context.Write(
            "sensitivity.csv",
            ["input", "period", "response", "lower", "upper"],
            bands.SelectMany(own => own[..periods.Length])
        );
        context.Write(
            "sensitivity_by_span.csv",
            ["input", "span", "response", "lower", "upper"],
            bands.SelectMany(own => own[periods.Length..])
        );
    }
}
