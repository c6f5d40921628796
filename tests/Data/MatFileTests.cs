using System.IO.Compression;
using EstimationPipeline.Data;
using EstimationPipeline.Data.Matlab;

namespace EstimationPipeline.Tests.Data;

/// <summary>Octave wrote the fixtures, from the values in Reference/peers/mat_files.m.</summary>
public class MatFileTests
{
    private static readonly string[] Formats = ["level4", "level5", "compressed", "text"];

    private static byte[] Fixture(string format) =>
        File.ReadAllBytes(Path.Combine(Workspace.Repository, $"tests/Data/Fixtures/matlab/{format}.mat"));

    private static MatFile Read(string format) => MatFile.Read("f", Fixture(format));

    private static string Refusal(byte[] content) =>
        Assert.Throws<InputException>(() => MatFile.Read("f", content)).Message;

    private static byte[] Words(params int[] words) => [.. words.SelectMany(BitConverter.GetBytes)];

    [Fact]
    public void Every_format_gives_matrices_and_text() => Assert.All(Formats.Select(Read), file =>
        {
            Assert.Equal([0.5, -1.25, 1e-300], file.Matrix("xparam1").Values);
            Assert.Equal([1, 4, 2, 5, 3, double.NaN], file.Matrix("hh").Values);
            Assert.Equal((2, 3, 3), (file.Matrix("hh").Rows, file.Matrix("hh").Columns, file.Matrix("hh")[0, 2]));
            Assert.Equal(["rho", "sigma"], file.Text("padded"));
            Assert.Contains("which is not read", Assert.Throws<InputException>(() => file.Matrix("wave")).Message);
            Assert.Contains("xparam1", Assert.Throws<InputException>(() => file.Matrix("absent")).Message);
        });

    [Fact]
    public void Cells_of_strings_and_structures_are_read_and_the_rest_is_named() =>
        Assert.All(Formats[1..].Select(Read), file =>
        {
            Assert.Equal(["rho", "inflação", ""], file.Text("parameter_names"));
            var options = Assert.IsType<MatStruct>(file.Variables["options"]).Fields;
            Assert.Equal([2], Assert.IsType<MatMatrix>(options["order"]).Values);
            Assert.Equal(["linear"], Assert.IsType<MatText>(((MatStruct)options["inner"]).Fields["name"]).Lines);
            Assert.Equal(
                ["cube", "mixed", "wave"],
                file.Variables.Where(pair => pair.Value is MatUnread).Select(pair => pair.Key).Order()
            );
            Assert.Equal([7], file.Matrix("last").Values);
        });

    [Fact]
    public void Integers_sparse_matrices_and_the_other_byte_order_become_doubles()
    {
        Assert.Equal([-3, 300], Read("compressed").Matrix("counts").Values);
        Assert.Equal([0, 3, 2, 0], Read("compressed").Matrix("thin").Values);
        int[] header = [1020, 1, 1, 0, 2];
        byte[] bigEndian = [.. header.SelectMany(word => Enumerable.Reverse(Words(word))), (byte)'x', 0, 0, 0, 1, 2];
        Assert.Equal([258], MatFile.Read("f", bigEndian).Matrix("x").Values);
    }

    [Fact]
    public void Other_formats_and_sizes_past_the_limits_are_refused_from_their_headers()
    {
        Assert.Contains("'-v7'", Refusal([.. "MATLAB 7.3 MAT-file"u8, .. new byte[600]]));
        Assert.Contains("not a MAT file", Refusal([.. "date,x\n2001,1"u8]));
        Assert.Contains("cut short", Refusal(Fixture("compressed")[..^20]));
        Assert.Contains("limit of 50000000 numbers", Refusal([.. Words(0, 100_000, 100_000, 0, 2), (byte)'x', 0]));

        using var packed = new MemoryStream();
        using (var stream = new ZLibStream(packed, CompressionLevel.Fastest, leaveOpen: true))
            stream.Write(Words(14, 600_000_000));
        Assert.Contains(
            "limit of 500 MB",
            Refusal([.. Fixture("level5")[..128], .. Words(15, (int)packed.Length), .. packed.ToArray()])
        );
    }

    [Fact]
    public void Damaged_bytes_are_read_or_refused_and_nothing_else()
    {
        var (samples, refused) = (Formats.Select(Fixture).ToArray(), 0);
        byte[] telling = [0, 1, 2, 5, 14, 15, 127, 255, (byte)'9', (byte)'\n'];
        Check.Property(4000, random =>
        {
            var content = samples[random.Below(samples.Length)].ToArray();
            for (var edits = 1 + random.Below(random.Below(8) == 0 ? 300 : 3); edits > 0; edits--)
            {
                content[random.Below(content.Length)] =
                    random.Below(2) == 0 ? (byte)random.Below(256) : telling[random.Below(telling.Length)];
            }

            var error = Record.Exception(() =>
                MatFile.Read("f", random.Below(8) == 0 ? content[..random.Below(content.Length)] : content)
            );
            Assert.True(error is null or InputException, $"{Convert.ToHexString(content)}\n{error}");
            refused += error is null ? 0 : 1;
        });
        Assert.InRange(refused, 1000, 3800);
    }
}
