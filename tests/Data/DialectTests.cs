using System.Globalization;
using System.Text;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Data;

public class DialectTests
{
    private static readonly string[] Months =
        "janeiro fevereiro março abril maio junho julho agosto setembro outubro novembro dezembro".Split(' ');

    private static readonly Dictionary<Frequency, Func<Period, string>[]> Spellings = new()
    {
        [Frequency.Annual] = [period => $"{period}", period => $"31/12/{period}"],
        [Frequency.Quarterly] =
        [
            period => $"{period}",
            period => $"{period.Year} T{period.Season}",
            period => $"{period.Season}º trimestre {period.Year}",
            period => $"{period.Year}.{new[] { "I", "II", "III", "IV" }[period.Season - 1]}",
            period => Format(period.FirstDay, "dd/MM/yyyy"),
        ],
        [Frequency.Monthly] =
        [
            period => $"{period}",
            period => Format(period.FirstDay, "yyyy.MM"),
            period => Format(period.FirstDay, "MM/yyyy"),
            period => Format(period.FirstDay, "dd/MM/yyyy"),
            period => Format(period.FirstDay, "M/d/yyyy"),
            period => Format(period.LastDay, "yyyy-MM-dd"),
            period => $"{Months[period.Season - 1]} {period.Year}",
            period => $"{Months[period.Season - 1][..3]}/{period.Year % 100:00}",
            period => $"{period.FirstDay.DayNumber - new DateOnly(1899, 12, 30).DayNumber}",
        ],
        [Frequency.Daily] =
        [
            period => $"{period}",
            period => Format(period.FirstDay, "dd/MM/yyyy"),
            period => Format(period.FirstDay, "MM/dd/yyyy"),
            period => Format(period.FirstDay, "d-MMM-yy"),
        ],
    };

    private static string Format(DateOnly day, string format) => day.ToString(format, CultureInfo.InvariantCulture);

    private static T Pick<T>(RandomStream random, params T[] choices) => choices[random.Below(choices.Length)];

    private static (Observation[] Truth, byte[] Content) Write(RandomStream random)
    {
        var frequency = Pick(random, Enum.GetValues<Frequency>());
        var first = Period.Containing(new DateOnly(1960, 1, 1).AddDays(random.Below(15_000)), frequency);
        var (scale, decimals) = (Math.Pow(10, random.Below(8) - 1), Pick(random, 1, 2, 4));
        var truth = Enumerable
            .Range(0, 20 + random.Below(20))
            .Select(index => new Observation(first + index, Math.Round(scale * random.Normal(), decimals)))
            .ToArray();

        var (spell, delimiter, isComma) = (
            Pick(random, Spellings[frequency]),
            Pick(random, ",", ";", "\t"),
            Pick(random, true, false)
        );
        var numbers = new NumberFormatInfo
        {
            NumberDecimalSeparator = isComma ? "," : ".",
            NumberGroupSeparator = Pick(random, "", isComma ? "." : ","),
        };
        var (quotesAll, trailing) = (Pick(random, true, false), Pick(random, "", delimiter));
        string Line(params string[] fields) =>
            string.Join(
                delimiter,
                fields.Select(field => quotesAll || field.Contains(delimiter) ? $"\"{field}\"" : field)
            ) + trailing;

        var rows = truth
            .Select(item => Line(spell(item.Period), item.Value.ToString($"N{decimals}", numbers)))
            .Append(Pick(random, "", delimiter))
            .ToArray();
        if (Pick(random, true, false))
            random.Shuffle(rows);
        string[] lines =
        [
            .. Pick<string[]>(random, [], ["Preços, 1995 = 100", ""]),
            Line(Pick(random, "Data", "period"), "Variação"),
            .. rows,
            .. Pick<string[]>(random, [], [Line("Fonte", "IBGE")]),
        ];
        var encoding = Pick(random, Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, TextDecoding.Windows);
        return (
            truth,
            [
                .. Pick(random, encoding.GetPreamble(), []),
                .. encoding.GetBytes(string.Join(Pick(random, "\n", "\r\n", "\r"), lines)),
            ]
        );
    }

    [Fact]
    public void Random_series_in_random_dialects_read_back_exactly() => Check.Property(1500, random =>
        {
            var (truth, content) = Write(random);
            var column = new DataFile("f", content, new ReadOptions()).ReadOne();
            Assert.Equal("Variação", column.Name);
            Assert.Equal(truth, column.ToSeries("").Observations);
        });

    [Fact]
    public void Random_and_damaged_bytes_are_read_or_refused_and_nothing_else()
    {
        using var book = new ClosedXML.Excel.XLWorkbook();
        book.AddWorksheet().Cell("A1").InsertData(new[] { new object[] { "2001-01", 1 }, ["2001-02", 2] });
        using var saved = new MemoryStream();
        book.SaveAs(saved);
        string[] texts =
        [
            "[{\"D1C\":\"Mês\",\"V\":\"Valor\"},{\"D1C\":\"200602\",\"V\":\"1\"},{},{\"V\":[1]}]",
            "ano;mes;id;v\n2000;1;1;2\n;2;1;3\n2000;1;2;3",
            "Tabela 1 - x\n;abril 2001;maio 2001\nA;1;2\nB;3",
            "date,a,date,b\n2000-01,1,2005-01,3\n2000-02,2",
            "a;jan;fev;mar;abr;mai;jun;jul;ago;set;out;nov;dez\n2000;1;2",
        ];
        var refused = 0;
        Check.Property(6000, random =>
        {
            var content = Pick(
                    random,
                    [.. Enumerable.Range(0, random.Below(300)).Select(_ => (byte)random.Below(256))],
                    Write(random).Content,
                    Encoding.UTF8.GetBytes(Pick(random, texts)),
                    saved.ToArray()
                )
                .ToList();
            for (var edits = random.Below(5); edits > 0 && content.Count > 0; edits--)
            {
                var place = random.Below(content.Count);
                content.RemoveRange(place, Math.Min(content.Count - place, Pick(random, 0, 1, 1, 12)));
                content.InsertRange(
                    place,
                    Pick<byte[]>(random, [], [(byte)random.Below(256)], [Pick(random, ",;\n\"019-/."u8.ToArray())])
                );
            }

            var error = Record.Exception(() => ReaderTests.Read([.. content]));
            Assert.True(error is null or InputException, $"{Encoding.Latin1.GetString([.. content])}\n{error}");
            refused += error is null ? 0 : 1;
            Assert.True(
                Record.Exception(() => ExpressionParser.Parse(Encoding.Latin1.GetString([.. content])))
                    is null
                        or ExpressionException
            );
        });
        Assert.InRange(refused, 1000, 5500);
    }
}
