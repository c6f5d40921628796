using System.Text;
using EstimationPipeline.Data;

namespace EstimationPipeline.Tests.Modeling;

public sealed class LanguageTests : IDisposable
{
    private const string Head = "var x; varexo e; parameters a b; a = 0.5;\nmodel(linear); x = a*x(-1) + e; end;\n";

    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    private Outcome Solve(string file, params string[] options) =>
        Workspace.Tool(["solve", file, "--out", workspace.Output, .. options]);

    [Theory]
    [InlineData("declared_twice")]
    [InlineData("harmless_option")]
    [InlineData("load_mat")]
    [InlineData("macro_for")]
    [InlineData("macro_include")]
    [InlineData("matlab_vector")]
    [InlineData("nonlinear_closed_form")]
    [InlineData("nonlinear_initval")]
    [InlineData("nonlinear_loglinear")]
    [InlineData("hp_filter")]
    [InlineData("ramsey")]
    [InlineData("set_param_value")]
    [InlineData("unclosed_comment")]
    [InlineData("unit_root_mean")]
    [InlineData("unset_unused_parameter")]
    [InlineData("varexo_det")]
    public void A_case_has_its_stored_means_and_variances(string name)
    {
        Solve(Workspace.ReferenceFile($"models/{name}.mod")).Succeeds();
        var (expected, moments) = (
            Workspace.Reference($"models/{name}.expected.csv").Rows,
            workspace.Result("moments.csv")
        );
        Check.Near(
            expected.SelectMany(row => new[] { row.Number("steady_state"), row.Number("variance") }),
            expected
                .Select(row => moments.Where("variable", row["variable"])[0])
                .SelectMany(row => new[] { row.Number("mean"), row.Number("variance") }),
            1e-8
        );
    }

    [Theory]
    [InlineData("homotopy", "homotopy.mod:5: 'homotopy_setup' could change")]
    [InlineData("matlab_for", "matlab_for.mod:8: 'for' could change")]
    [InlineData("script_call", "script_call.mod:10: 'recalibrate' may be a script")]
    public void A_case_that_is_not_carried_out_is_refused(string name, string message) =>
        Solve(Workspace.ReferenceFile($"models/{name}.mod")).Fails(2, message);

    [Fact]
    public void The_command_line_chooses_the_order_and_the_macros()
    {
        var file = workspace.Write(
            "m.mod",
            "var x; varexo e; model; log(x) = @{rho}*log(x(-1)) + e; end; initval; x = 1; end; shocks; var e = 3; end; stoch_simul;"
        );
        Solve(file, "-D", "rho=0.5").Fails(2, "--order 1");
        Solve(file, "-Drho=0.5", "--order", "2").Fails(2);
        Assert.Contains("the order is 1", Solve(file, "-Drho=0.5", "--order", "1").Succeeds().Error);
        Check.Near([4], workspace.Result("moments.csv").Numbers("variance"), 1e-14);
    }

    [Theory]
    [InlineData("a = 5d-2;", 0.05)]
    [InlineData("v = [1 -2, 3 - 1\n4 5 6]';\na = v(2, 1)/v(4) + mean([1; 2]);", 1)]
    [InlineData("h = 1 + ... and so on\n 2;\nh = h.^2;\na = h;", 9)]
    [InlineData("set_param_value('a', 2*a)\nh = a;\na = h + a;", 2)]
    [InlineData("verbatim;\nh = 2;\nend;\na = h;", 2)]
    [InlineData("load table.txt\na = table(2, 1);", 3)]
    [InlineData("kept = load('saved');\na = kept.a;", 7)]
    [InlineData("load saved\nb = a;\na = b;", 0.5)]
    [InlineData("load saved.mat a\nset_param_value('a', a);", 7)]
    [InlineData(
        "b = sqrt(-1);\nh = inv([1 2; 3 4]);\nfprintf('%g', M_.params(1)), close all\nwarning off\nidentification;",
        0.5
    )]
    public void MATLAB_sets_parameters_as_in_Dynare(string code, double expected) =>
        Check.Near(
            -expected,
            new ModelText(
                Head + code + "\nstoch_simul;",
                ("table.txt", "% heading\n1 2\n3 4\n"),
                ("saved.mat", "# Created by Octave\n# name: a\n# type: scalar\n7\n")
            )
                .Workspace
                .Model
                .Past[0, 0],
            1e-15
        );

    [Theory]
    [InlineData(
        "estimated_params; a, beta_pdf, 0.9, 0.01; end;\nidentification;",
        "m.mod:4: 'identification' would change"
    )]
    [InlineData("h = calibrate(1);", "m.mod:3: 'calibrate' may be a script")]
    [InlineData("disp(calibrate(1))", "m.mod:3: 'calibrate' may be a script")]
    [InlineData("calibrate now", "m.mod:3: 'calibrate' may be a script")]
    [InlineData("b = calibrate(1);", "m.mod:3: 'calibrate' may be a script")]
    [InlineData("M_.params(1) = 0.9;", "m.mod:3: 'M_' could change")]
    [InlineData("[h, M_] = deal(1, 2);", "m.mod:3: 'M_' could change")]
    [InlineData("options_.noconstant = 1;", "m.mod:3: 'options_.noconstant' could change")]
    [InlineData("h = 1;\nh++;\na = h;", "m.mod:4: 'h++' could change")]
    [InlineData("h = 1;\nh += 1;\na = h;", "m.mod:2: 'a' has no value, because of m.mod:4: this MATLAB")]
    [InlineData("h = 1;\nh(1) = 2;\na = h;", "because of m.mod:4")]
    [InlineData("h = 1;\n[g, h] = deal(1, 2);\na = h;", "because of m.mod:4")]
    [InlineData("a = 2*b;", "because of m.mod:3: 'b' has no value")]
    [InlineData("h = 1\n* 2;\na = h;", "m.mod:4: a statement cannot start with '*'")]
    [InlineData("load absent", "m.mod:3: the file 'absent' is not beside")]
    [InlineData("set_param_value('c', 1);", "m.mod:3: 'c' is not a declared parameter")]
    [InlineData("parameters x;", "m.mod:3: 'x' is declared twice, as different things")]
    [InlineData("stoch_simul(unheard_of);", "m.mod:3: the option unheard_of could change")]
    [InlineData("steady(homotopy_mode=1);", "m.mod:3: the option homotopy_mode")]
    public void What_is_not_known_to_be_harmless_is_refused(string code, string message) =>
        Assert.Contains(message, new ModelText(Head + code + "\nstoch_simul;").Refusal);

    /// <summary>As measured on Dynare 5.3.</summary>
    [Theory]
    [InlineData("steady;", 9)]
    [InlineData("resid;", 9)]
    [InlineData("check;", 1)]
    [InlineData("model_diagnostics;", 1)]
    public void Only_some_commands_keep_what_the_closed_form_sets(string command, double variance) =>
        Assert.Equal(
            variance,
            new ModelText(
                $"{Head}b = 1;\nsteady_state_model; b = 3; x = 0; end;\n{command}\nshocks; var e; stderr b; end;"
            )
                .Workspace
                .Covariance[0, 0]
        );

    [Fact]
    public void A_steady_state_file_that_matters_is_refused()
    {
        const string Script = "function [ys, params, check] = m_steadystate(ys, exo, M_, options_)\nys = 1;\n";
        Assert.StartsWith(
            "m_steadystate.m:3: this MATLAB file sets parameters",
            new ModelText(Head, ("m_steadystate.m", Script + "params(1) = 0.9;")).Refusal
        );
        Assert.StartsWith(
            "m_steadystate.m:1: this MATLAB file gives",
            new ModelText("var x; model; x^2 = 1; end;", ("m_steadystate.m", Script)).Refusal
        );
    }

    [Fact]
    public void Input_past_the_limits_is_refused()
    {
        static string Times(string text, int count) => string.Concat(Enumerable.Repeat(text, count));

        Assert.Contains("limit of 10000 names", new ModelText("var\n@#for k in 1:20000\nx@{k}\n@#endfor\n;").Refusal);
        Assert.Contains(
            "nested more than 200",
            new ModelText($"{Head}a = {Times("[", 1000)}1{Times("]", 1000)};").Refusal
        );
        Assert.Contains(
            "too large",
            new ModelText($"var x; model; x = {Times("diff(", 60)}x{Times(")", 60)}; end;").Refusal
        );
    }

    [Fact]
    public void Random_bytes_and_damaged_files_are_compiled_or_refused_and_nothing_else()
    {
        byte[][] seeds =
        [
            .. new[]
            {
                "dynare/nonlinear.mod",
                "models/macros.txt",
                "models/macro_for.mod",
                "models/nonlinear_initval.mod",
                "models/matlab_vector.mod",
                "models/load_mat.mod",
            }.Select(name => File.ReadAllBytes(Workspace.ReferenceFile(name))),
        ];
        var (compiled, refused) = (0, 0);
        Check.Property(2000, random =>
        {
            var seed = seeds[random.Below(seeds.Length)];
            var (place, source) = (random.Below(seed.Length - 8), random.Below(seed.Length - 20));
            byte[] Noise(int count) => [.. Enumerable.Range(0, count).Select(_ => (byte)random.Below(256))];
            byte[] content = random.Below(5) switch
            {
                0 => Noise(random.Below(300)),
                1 => [.. seed[..place], .. Noise(2), .. seed[place..]],
                _ => [.. seed[..place], .. seed.AsSpan(source, random.Below(12)), .. seed[(place + random.Below(8))..]],
            };
            var error = Record.Exception(() =>
                ModelWorkspace.Of(
                    new CalibratedModel(
                        ModParser.Parse(content, "m", new() { Open = name => name.EndsWith('t') ? content : null })
                    )
                )
            );
            Assert.True(error is null or InputException, $"{Encoding.UTF8.GetString(content)}\n{error}");
            (compiled, refused) = error is null ? (compiled + 1, refused) : (compiled, refused + 1);
        });
        Assert.True(compiled > 50 && refused > 50);
    }
}
