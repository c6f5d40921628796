namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

internal static class EstimateChapter
{
    private static readonly OrderedDictionary<ResidualTest, (string Name, Phrase Fault)> Tests = new()
    {
        [ResidualTest.BreuschGodfrey] = ("Breusch-Godfrey", new("autocorrelation", "autocorrelação")),
        [ResidualTest.BreuschPagan] = ("Breusch-Pagan", new("heteroskedasticity", "heterocedasticidade")),
        [ResidualTest.White] = ("White", new("heteroskedasticity", "heterocedasticidade")),
        [ResidualTest.ShapiroWilk] = ("Shapiro-Wilk", new("non-normal errors", "erros não normais")),
    };

    public static Chapter Write(Study study, RunFiles files)
    {
        var definitions = new Definitions(study);
        var (labels, equations) = (new Labels(study, definitions), Equation.ReadAll(study, definitions));
        var titles = equations.ToDictionary(equation => equation.Name, equation => equation.Title);
        var (fits, tests) = (files.Read(EstimateFiles.Fits), files.Read(EstimateFiles.Diagnostics));
        Block[] blocks =
        [
            .. equations
                .Zip(fits)
                .SelectMany(own => EquationChapter.Blocks(own.First, own.Second, labels[own.First.Name], files)),
            FitTable(fits, titles).Diagnostic(),
            TestTable(tests, titles).Diagnostic(),
            UnitRootTests.Table(files, "estimate", name => name).Using(definitions.Names).Diagnostic(),
            .. from rows in files.Read(EstimateFiles.LagSearch).GroupBy(row => row.Equation)
            let candidates = equations.First(own => own.Name == rows.Key).Search!.Candidates
            select SearchTable(rows).Using([rows.Key, .. candidates.Select(term => term.Name)]).Diagnostic(),
        ];
        var asked = files.Read(EstimateFiles.Tests).ToLookup(row => row.Name);
        var verdicts = equations.SelectMany(own => HypothesisRow.Finding(own.Heading, asked[own.Name]));
        Phrase[] findings = [.. verdicts, Fit(fits) + Faults(tests, titles)];
        return new Chapter("equations", new("Equations", "Equações"), findings, blocks);
    }

    private static Phrase Fit(List<EquationFitRow> fits)
    {
        var (low, high) = (fits.Min(fit => fit.RSquared), fits.Max(fit => fit.RSquared));
        return fits.Count == 1
            ? Phrase.Of($"The equation has an R² of {low:F2}.", $"A equação tem R² de {low:F2}.")
            : Phrase.Of(
                $"The {fits.Count} equations have an R² from {low:F2} to {high:F2}.",
                $"As {fits.Count} equações têm R² de {low:F2} a {high:F2}."
            );
    }

    private static Phrase Faults(List<ResidualTestRow> tests, Dictionary<string, Phrase> titles)
    {
        var faults =
            from row in tests
            where row.PValue < 0.05
            group Tests[row.Test].Fault by row.Equation into own
            select Phrase.Of($"{Phrase.List(own.Distinct())} ({titles[own.Key]})");
        return faults.Any()
            ? Phrase.Of(
                $" At 5%, the residual tests point to {Phrase.List(faults)}.",
                $" A 5%, os testes dos resíduos apontam {Phrase.List(faults)}."
            )
            : new Phrase(" No residual test rejects at 5%.", " Nenhum teste dos resíduos rejeita a 5%.");
    }

    private static Table FitTable(List<EquationFitRow> fits, Dictionary<string, Phrase> titles) =>
        Table
            .Of("fit", new("Measures of fit", "Medidas de ajuste"), EstimateFiles.Fits, fits)
            .Column(Words.Equation, row => titles[row.Equation])
            .Number("n", row => row.N)
            .Number("R²", row => row.RSquared, 3)
            .Column("s", row => Cell.Precise(row.Sigma))
            .Number("F", row => row.F, 1)
            .Numbers(["p(F)", "AIC", "SIC"], row => [row.F_PValue, row.Aic, row.Sic], 3)
            .Number(new("Condition no.", "Nº de condição"), row => row.ConditionNumber, 1)
            .Noting(
                $"R² is centred. F tests that all coefficients but an intercept are zero, with classical errors. AIC and SIC are per observation. The condition number uses columns of unit length.",
                $"O R² é centrado. O F testa se todos os coeficientes, exceto um intercepto, são nulos, com erros clássicos. AIC e SIC são por observação. O número de condição usa colunas de norma 1."
            );

    private static Table TestTable(List<ResidualTestRow> tests, Dictionary<string, Phrase> titles)
    {
        var headers = Tests.Values.SelectMany(test => new Phrase[] { test.Name, $"{test.Name}: p" });
        var equations = tests.GroupBy(row => row.Equation);
        return Table
            .Of("diagnostics", new("Residual tests", "Testes dos resíduos"), EstimateFiles.Diagnostics, equations)
            .Column(Words.Equation, rows => titles[rows.Key])
            .Numbers(headers, rows => rows.SelectMany(row => new[] { row.Statistic, row.PValue }), 3)
            .Noting(
                $"A small p rejects, in order: no autocorrelation, constant variance (two tests) and normality. A dash marks a test with too few rows, or one that is invalid with instruments.",
                $"Um p pequeno rejeita, na ordem: ausência de autocorrelação, variância constante (dois testes) e normalidade. Um traço indica observações insuficientes, ou um teste inválido com instrumentos."
            );
    }

    private static Table SearchTable(IGrouping<string, LagSearchRow> rows)
    {
        var first = rows.First();
        var criterion =
            first.Criterion == "out_of_sample"
                ? new Phrase("Out-of-sample RMSE", "REQM fora da amostra")
                : first.Criterion.ToUpperInvariant();
        static Phrase Use(LagSearchRow row) =>
            row.Adopted ? new Phrase("adopted", "adotada")
            : row.Stated ? new Phrase("stated", "declarada")
            : "";
        var title = Phrase.Of($"Lag search for {rows.Key}", $"Busca de defasagens para {rows.Key}");
        return Table
            .Of($"lag-search-{Words.Slug(rows.Key)}", title, EstimateFiles.LagSearch, rows)
            .Number(Words.Rank, row => row.Rank)
            .Column(new("Terms", "Termos"), row => row.Terms)
            .Column(criterion, row => Cell.Precise(row.Score))
            .Column(new("Use", "Uso"), row => Use(row))
            .Noting(
                $"{first.Candidates} subsets on the same {first.N} rows, dummies always in; {first.Rejected} were collinear or saturated. Standard errors do not allow for the search.",
                $"{first.Candidates} subconjuntos nas mesmas {first.N} observações, sempre com as dummies; {first.Rejected} eram colineares ou saturados. Os erros-padrão não consideram a busca."
            );
    }
}
