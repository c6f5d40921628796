using System.Text.RegularExpressions;

namespace EstimationPipeline.Data.Reading;

/// <summary>What columns are called, in Portuguese and English. Each pattern applies to folded text.</summary>
internal static partial class Headers
{
    [GeneratedRegex(
        @"^(datas?|dates?|sasdate|dt|dia|day|periodo?|time([ _]period)?|tempo|ano|year|mes|month|trimestre( movel)?|quarter|valdata|datahora\w*|timestamp|observation_date|ref[._]date|(ano|mes)[ /_-]?(ano|mes))([ ._]?[0-9]+| \(.*\))?$"
    )]
    public static partial Regex Date { get; }

    [GeneratedRegex("^(ano|year|yr)$")]
    public static partial Regex Year { get; }

    [GeneratedRegex(@"^(trimestre|trim?\.?|quarter|qtr)( \(codigo\))?$")]
    public static partial Regex Quarter { get; }

    [GeneratedRegex(@"^(mes|month|mon|trimestre movel)( \(codigo\))?$")]
    public static partial Regex Month { get; }

    [GeneratedRegex("^(dia|day)$")]
    public static partial Regex Day { get; }

    /// <summary>What stands in a season's place on the row for the whole year.</summary>
    [GeneratedRegex(@"^(ano|anual|year|annual|m13|q05|total|media|average|acumulado)\b")]
    public static partial Regex WholeYear { get; }

    /// <summary>Columns that tell series apart, even if they hold numbers.</summary>
    [GeneratedRegex(
        @"^(series?([ ._](id|name|code))?|variavel|variable|indicador|indicator|name|nome|code|codigo|cod\.?|sercodigo|basecalculo|tipocalculo|datareferencia|horizon(te)?|unit_mult|decimals?|base_per|reference period|tercodigo)$|\(codigo\)$|[ _]code$"
    )]
    public static partial Regex Key { get; }

    /// <summary>Columns that say which period or meeting a forecast is about.</summary>
    [GeneratedRegex("^(reference|(data[ _]?(de )?)?referencia|reuniao|meeting)$")]
    public static partial Regex Reference { get; }

    /// <summary>Columns that remark on single values, and so never tell series apart.</summary>
    [GeneratedRegex(
        @"^(obs_(status|flag|conf)|conf_status|observation status|flags?( codes)?|footnote.*|last update)$"
    )]
    public static partial Regex Remark { get; }

    /// <summary>Columns of the OECD's and Eurostat's long tables.</summary>
    [GeneratedRegex("^(obs_value|powercode|unit code|geo)$")]
    public static partial Regex Official { get; }

    [GeneratedRegex("^(id|forecaster([ _]id)?|instituicao|institution|respondent|previsor|unit)$")]
    public static partial Regex Unit { get; }

    [GeneratedRegex(
        @"^(#|(sub)?total\b|soma\b|media\b|mean\b|average\b|sum\b|fonte\b|source\b|notas?\b|notes?\b|obs\b|acumulado\b|an+ual\b|\(?(continua(cao)?|conclusao|continued)\)?$)"
    )]
    public static partial Regex Aside { get; }

    /// <summary>What a page adds to the title that it repeats.</summary>
    [GeneratedRegex(@"\W*\b(continua(cao)?|conclusao|continued)\W*$")]
    public static partial Regex Continued { get; }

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
