namespace EstimationPipeline.Pipeline.Features.RegressionsFamily;

internal static class VarChapter
{
    public static Chapter Write(Study study, RunFiles files)
    {
        var (settings, labels, fit) = (new VarSettings(study), new Labels(study), files.Read(VarFiles.Fit)[0]);
        Phrase Label(string name) => labels[name].Name;
        var order = Phrase.Join(", ", settings.Variables.Select(term => Label(term.Name)));
        var level = 100 * settings.Level;
        var bands = settings.Draws is { } draws
            ? Phrase.Of($"percentiles of {draws} bootstrap draws", $"percentis de {draws} réplicas de bootstrap")
            : new Phrase("asymptotic", "assintóticas");
        var method = Phrase.Of(
            $"A VAR of order {fit.Lags}, by OLS on {fit.N} rows, {fit.First} to {fit.Last}. Shocks are of one standard deviation, and recursive in the sequence {order}: within a period, a variable reacts only to those before it. The {level:G3}% bands are {bands}, and hold for each horizon alone.",
            $"Um VAR de ordem {fit.Lags}, por MQO em {fit.N} observações, de {fit.First} a {fit.Last}. Os choques são de um desvio-padrão, e recursivos na sequência {order}: no mesmo período, uma variável só reage às anteriores. As bandas de {level:G3}% são {bands}, e valem para cada horizonte isolado."
        );
        var charts = files
            .Read(VarFiles.Responses)
            .GroupBy(row => (row.Shock, row.Variable))
            .Select(rows => Response([.. rows], Label, labels[rows.Key.Variable], level));
        var tables = Tables(settings, files).Select((table, index) => index == 0 ? table : table.Diagnostic());
        Block[] blocks = [new Paragraph(method), .. charts, .. tables];
        Phrase title = new("Vector autoregression", "Autorregressão vetorial");
        return new Chapter("var", title, [Finding(files, Label)], blocks);
    }

    /// <summary>What the last shock does, which in the usual order is that of policy.</summary>
    public static Phrase Finding(RunFiles files, Func<string, Phrase> label)
    {
        var all = files.Read(VarFiles.Responses);
        Phrase Effect(IGrouping<string, VarResponseRow> rows)
        {
            var name = label(rows.Key);
            var peak = rows.Where(row => row.Lower > 0 || row.Upper < 0).MaxBy(row => Math.Abs(row.Response));
            var verb = peak?.Response > 0 ? new Phrase("rises", "sobe") : new Phrase("falls", "cai");
            return peak is null
                ? Phrase.Of(
                    $"{name} has no response that differs from zero",
                    $"{name} não tem resposta distinta de zero"
                )
                : Phrase.Of(
                    $"{name} {verb}, with a significant peak at horizon {peak.Horizon}",
                    $"{name} {verb}, com pico significativo no horizonte {peak.Horizon}"
                );
        }

        var shock = all[^1].Shock;
        var variables = all.Where(row => row.Shock == shock).GroupBy(row => row.Variable);
        var effects = Phrase.Join("; ", variables.Select(Effect));
        return Phrase.Of(
            $"In the VAR, after a shock to {label(shock)}: {effects}.",
            $"No VAR, após um choque em {label(shock)}: {effects}."
        );
    }

    private static Chart Response(VarResponseRow[] rows, Func<string, Phrase> label, Label units, double level)
    {
        var (shock, variable) = (rows[0].Shock, rows[0].Variable);
        var (factor, unit) = units.Scale switch
        {
            Scale.None => (1, units.Unit),
            Scale.Log => (100, (Phrase)"%"),
            _ => (100, new Phrase("percentage points", "pontos percentuais")),
        };
        var band = Phrase.Of($"{level:G3}% band", $"Banda de {level:G3}%");
        Phrase response = new("Response", "Resposta");
        return new Chart(
            $"var-{Words.Slug(variable)}-to-{Words.Slug(shock)}",
            Phrase.Of(
                $"VAR: {label(variable)} after a shock to {label(shock)}",
                $"VAR: {label(variable)} após um choque em {label(shock)}"
            ),
            new Axis(new("periods after the shock", "períodos após o choque")),
            new Axis(unit),
            [
                Trace.Of(band, Mark.Band, rows, row => new(row.Horizon, factor * row.Lower, factor * row.Upper), 0),
                Trace.Of("", Mark.Dashed, rows, row => new(row.Horizon, 0), Trace.Grey),
                Trace.Of(response, Mark.Line, rows, row => new(row.Horizon, factor * row.Response), 0),
            ]
        );
    }

    private static IEnumerable<Table> Tables(VarSettings settings, RunFiles files)
    {
        var names = settings.Variables.Select(term => (Phrase)term.Name);
        var shares = files
            .Read(VarFiles.Shares)
            .Where(row => row.Horizon is 1 or 4 or 8 or 12 || row.Horizon == settings.Horizon);
        Phrase title = new("VAR: variance decomposition", "VAR: decomposição da variância");
        yield return Table
            .Of("var-shares", title, VarFiles.Shares, shares.GroupBy(row => (row.Variable, row.Horizon)))
            .Column(Words.Variable, rows => rows.Key.Variable)
            .Number(new("Periods ahead", "Períodos à frente"), rows => rows.Key.Horizon)
            .Numbers(names, rows => rows.Select(row => 100 * row.Share), 1)
            .Noting(
                $"Each shock's share of the forecast error's variance, in percent.",
                $"Parcela de cada choque na variância do erro de previsão, em porcentagem."
            );

        var terms = files.Read(VarFiles.Coefficients).GroupBy(row => row.Term);
        static Cell[] Cells(CoefficientRow row) =>
            [Cell.Estimate(row.Estimate, row.PValue), Cell.StandardError(row.StdError)];
        var headers = names.SelectMany(name => new[] { name, name + new Phrase(": s.e.", ": e.p.") });
        yield return Table
            .Of("var-coefficients", new("VAR: coefficients", "VAR: coeficientes"), VarFiles.Coefficients, terms)
            .Column(Words.Term, rows => rows.Key)
            .Columns(headers, rows => rows.SelectMany(Cells))
            .Noting(Cell.StarsNote);
        yield return files
            .Table("var-lags", new("VAR: number of lags", "VAR: número de defasagens"), VarFiles.Lags)
            .Number(new("Lags", "Defasagens"), row => row.Lags)
            .Numbers(["AIC", "SIC"], row => [row.Aic, row.Sic], 3)
            .Column(new("Use", "Uso"), row => row.Chosen ? new Phrase("used", "usado") : "")
            .Noting(
                $"All on the rows of the longest. Lower is better.",
                $"Todos nas observações do mais longo. Menor é melhor."
            );
    }
}
