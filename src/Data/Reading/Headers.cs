using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>What columns are called, in Portuguese and English. Each pattern applies to folded text.</summary>
internal static partial class Headers
{
    [GeneratedRegex(
        @"^(data|date|dt|dia|day|periodo?|time|tempo|ano|year|mes|month|trimestre|quarter|valdata|datahora\w*|timestamp|observation_date|ref[._]date|(ano|mes)[ /_-]?(ano|mes))([ ._]?[0-9]+| \(.*\))?$"
    )]
    public static partial Regex Date { get; }

    [GeneratedRegex("^(ano|year)$")]
    public static partial Regex Year { get; }

    [GeneratedRegex(@"^(trimestre|trim\.?|quarter)( \(codigo\))?$")]
    public static partial Regex Quarter { get; }

    [GeneratedRegex(@"^(mes|month)( \(codigo\))?$")]
    public static partial Regex Month { get; }

    /// <summary>Columns that tell series apart, even if they hold numbers.</summary>
    [GeneratedRegex(
        @"^(series?([ ._](id|name|code))?|variavel|variable|indicador|indicator|name|nome|code|codigo|cod\.?|sercodigo|basecalculo|tipocalculo|datareferencia|horizon(te)?)$|\(codigo\)$"
    )]
    public static partial Regex Key { get; }

    [GeneratedRegex("^(id|forecaster([ _]id)?|instituicao|institution|respondent|previsor|unit)$")]
    public static partial Regex Unit { get; }

    [GeneratedRegex(
        @"^(#|(sub)?total\b|soma\b|media\b|mean\b|average\b|sum\b|fonte\b|source\b|notas?\b|notes?\b|obs\b)"
    )]
    public static partial Regex Aside { get; }

    [GeneratedRegex("^tabela [0-9]+ -")]
    public static partial Regex NumberedTitle { get; }

    [GeneratedRegex("^variavel - |^fonte: ibge( - |$)")]
    public static partial Regex SidraLine { get; }

    [GeneratedRegex("^zero absoluto")]
    public static partial Regex SidraLegend { get; }

    /// <summary>Periods that are written like months or quarters, and are neither.</summary>
    [GeneratedRegex(@"\b(bimestre|semestre|quadrimestre|semana|safra|semester|half|week)\b")]
    public static partial Regex OtherPeriod { get; }
}
