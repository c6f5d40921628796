using System.Globalization;
using System.Text;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Reading;
using EstimationPipeline.Numerics;

namespace EstimationPipeline.Tests.Data;

/// <summary>Every number in a file is in a series, or a message says that it was left out.</summary>
public class LostNumberTests
{
    private const string Mark = "987654";

    private static readonly string[] Months = "jan fev mar abr mai jun jul ago set out nov dez".Split(' ');
    private static readonly string[] Quarters = ["I", "II", "III", "IV"];

    private static T Pick<T>(RandomStream random, params T[] choices) => choices[random.Below(choices.Length)];

    private static List<string>[] Table(RandomStream random)
    {
        var (count, width) = (3 + random.Below(6), 1 + random.Below(3));
        IEnumerable<string> Values(int length) =>
            Enumerable.Range(0, length).Select(_ => (random.Below(400) / 4.0).ToString(CultureInfo.InvariantCulture));
        string[] names = [.. "abc".Take(width).Select(letter => $"s{letter}")];
        List<string>[] Rows(List<string> header, Func<int, string[]> lead, int values) =>
            [header, .. Enumerable.Range(0, count).Select(row => (List<string>)[.. lead(row), .. Values(values)])];

        return random.Below(10) switch
        {
            0 => Rows(["date", .. names], row => [$"2001-{row + 1:00}"], width),
            1 => Rows(["", "date", .. names], row => [$"{row + 1}", $"{2001 + row}"], width),
            2 => Rows(["Ano", "Mês", .. names], row => [row == 0 ? "2001" : "", Months[row]], width),
            3 => Rows(
                ["Período", .. names],
                row => [row % 5 == 4 ? "2001" : $"{2001 + row / 5}.{Quarters[row % 5]}"],
                width
            ),
            4 => Rows(["Ano", .. Months[..4], "Total"], row => [$"{2001 + row}"], 5),
            5 => Rows(["date", "series", "note", "value"], row => [$"2001-{row / 2 + 1:00}", $"s{row % 2}", "ok"], 1),
            6 =>
            [
                ["Index - 2021"],
                .. Rows(["Dia", .. Months[..3]], row => [$"{row + 1}"], 3),
            ],
            7 => Rows(
                ["Country", "Code", "2019", "2020", "2021"],
                row => [$"Land{(char)('a' + row)}", $"L{(char)('A' + row)}"],
                3
            ),
            8 => Rows(["date", .. names], row => [FormattableString.Invariant($"{2001 + row / 4.0}")], width),
            _ =>
            [
                ["date", "a", "", "date", "b"],
                .. Enumerable
                    .Range(1, count)
                    .Select(row => (List<string>)[$"2001-{row:00}", .. Values(1), "", $"2005-{row:00}", .. Values(1)]),
            ],
        };
    }

    private static List<List<string>> Layout(RandomStream random)
    {
        var rows = Table(random).ToList();
        var width = rows.Max(row => row.Count);
        if (random.Below(4) == 0)
            rows.Insert(1, ["transform", .. Enumerable.Repeat(Pick(random, "5", "%"), width - 1)]);
        if (random.Below(4) == 0)
        {
            rows =
            [
                .. Enumerable
                    .Range(0, width)
                    .Select(column => rows.ConvertAll(row => row.ElementAtOrDefault(column) ?? "")),
            ];
        }

        rows.InsertRange(
            0,
            Pick<List<string>[]>(
                random,
                [],
                [
                    ["Prices"],
                ],
                [
                    ["Updated", "2024-06-28"],
                    [],
                ]
            )
        );
        rows.AddRange(
            Pick<List<string>[]>(
                random,
                [],
                [
                    ["Fonte", "IBGE"],
                ],
                [
                    ["Total", "10"],
                ],
                [
                    ["latest", "n/a"],
                    ["A note"],
                ]
            )
        );
        return rows;
    }

    [Fact]
    public void A_number_planted_anywhere_is_in_the_output_or_in_a_message()
    {
        var outcomes = new List<string>();
        Check.Property(3000, random =>
        {
            var rows = Layout(random);
            var line = random.Below(rows.Count);
            if (random.Below(4) == 0)
                rows.Insert(line += random.Below(2), Pick<List<string>>(random, [], ["later"], ["Total"]));
            var column = random.Below(rows.Max(row => row.Count) + 2);
            rows[line].AddRange(Enumerable.Repeat("", Math.Max(0, column + 1 - rows[line].Count)));
            rows[line][column] = Mark + Pick(random, "", ".25", ".5%", ".5 kg");
            var delimiter = Pick(random, ";", "\t", ",");
            var text = string.Join('\n', rows.Select(row => string.Join(delimiter, row)));
            try
            {
                var file = new DataFile("f", Encoding.UTF8.GetBytes(text), new ReadOptions());
                var isRead = file.ReadAll()
                    .Any(series =>
                        series.Name.Contains(Mark)
                        || series.Entries.Any(entry => entry.Value is >= 987_654 and < 987_655)
                    );
                Assert.True(isRead || file.Notices.Any(notice => notice.English.Contains(Mark)), text);
                outcomes.Add(isRead ? "read" : "reported");
            }
            catch (InputException)
            {
                // Nothing is read from a file that is refused, so nothing is lost.
                outcomes.Add("refused");
            }
        });
        Assert.All(["read", "reported"], outcome => Assert.InRange(outcomes.Count(own => own == outcome), 600, 3000));
    }
}
