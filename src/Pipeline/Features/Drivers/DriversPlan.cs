using EstimationPipeline.Numerics;

namespace EstimationPipeline.Pipeline.Features;

/// <summary>The [drivers] section.</summary>
internal sealed class DriversPlan
{
    public const string Rows = "rows";
    public const string Forecasters = "forecasters";
    public const string Blocks = "blocks";
    public const string ForecasterEffect = "forecaster";
    public const string TimeEffect = "time";

    public DriversPlan(Study study)
    {
        Section = study["drivers"]!.Only(
            "expectation",
            "panel",
            "lags",
            "inputs",
            "effects",
            "min_rows",
            "validation",
            "hidden",
            "starts",
            "optimiser",
            "iterations",
            "decay",
            "draws",
            "resampling",
            "block",
            "level",
            "eliminate",
            "joint",
            "periods"
        );
        study.Required("variables", "[drivers]");
        var definitions = new Definitions(study);
        if (Section["panel"] is null == Section["expectation"] is null)
            throw Section.Error("give either expectation, a variable, or panel, an entry of [panels].");
        Panel = Section["panel"]?.Choice([.. study.Entries("panels").Select(entry => entry.Key)]);
        Explained = Panel ?? definitions.Known(Section.Required("expectation").Text(), Section.Required("expectation"));
        Lags = Section["lags"]?.Integer(0, 24) ?? 1;
        Macro = NamedForm.ReadAll(Section["inputs"]?.Items() ?? [], definitions);
        Effects =
        [
            .. Section["effects"]?.Items().Select(item => item.Choice(ForecasterEffect, TimeEffect)).Distinct()
                ?? (Panel is null ? [] : [ForecasterEffect, TimeEffect]),
        ];
        Inputs =
        [
            .. Enumerable.Range(1, Lags).Select(lag => $"{new Lagged(Explained, lag)}"),
            .. Macro.Select(term => term.Name),
            .. Effects,
        ];
        if (Inputs.Length is 0 or > 60 || Inputs.Distinct().Count() < Inputs.Length || Inputs.Contains(Explained))
        {
            throw Section.Error(
                $"the inputs are {string.Join(", ", Inputs.DefaultIfEmpty("none"))}. Give 1 to 60, each once, and not {Explained} itself."
            );
        }

        Schemes = Panel is null ? [Blocks, Rows] : [Forecasters, Blocks, Rows];
        Scheme = Section["resampling"]?.Choice(Schemes) ?? Schemes[0];
        (FewestRows, Validation) = (
            Section["min_rows"]?.Integer(1, 100_000) ?? 10,
            Section["validation"]?.Number(0, 0.9) ?? 0.2
        );
        Hidden = Section["hidden"]
            ?.Steps(1, 200)
            .Select(units => units % 1 == 0 ? (int)units : throw Section["hidden"]!.Error("expected whole numbers."))
            .ToArray();
        (Starts, Draws, Block) = (
            Section["starts"]?.Integer(1, 10_000) ?? 10,
            Section["draws"]?.Integer(19, 100_000) ?? 500,
            Section["block"]?.Integer(1, 100_000)
        );
        (Decay, Level, Eliminates) = (
            Section["decay"]?.Number(0, 1e6) ?? 0.01,
            Section["level"]?.Number(0.001, 0.5) ?? 0.05,
            Section["eliminate"]?.Flag() ?? true
        );
        var method =
            Section["optimiser"]?.Choice("bfgs", "conjugate_gradient") == "conjugate_gradient"
                ? Descent.Method.ConjugateGradient
                : Descent.Method.QuasiNewton;
        Optimiser = new Descent.Settings(
            method,
            Section["iterations"]?.Integer(1, 10_000_000) ?? (method.IsQuasiNewton ? 1000 : 10_000),
            1e-7,
            double.NegativeInfinity
        );
        Joint =
        [
            .. (Section["joint"]?.Entries ?? []).Select(entry =>
                (entry.Key, entry.Value.SomeItems().Select(item => item.Choice(Inputs)).Distinct().ToArray())
            ),
        ];
        Periods = [.. (Section["periods"]?.Entries ?? []).Select(entry => (entry.Key, Sample.Bounds(entry.Value)))];
    }

    public Setting Section { get; }

    public string? Panel { get; }

    public string Explained { get; }

    public int Lags { get; }

    public NamedForm[] Macro { get; }

    public string[] Effects { get; }

    /// <summary>The lags, the macro inputs and the effects, in that order.</summary>
    public string[] Inputs { get; }

    public string[] Schemes { get; }

    /// <summary>The resampling that decides elimination and gives the bands.</summary>
    public string Scheme { get; }

    public int FewestRows { get; }

    /// <summary>The share of the last periods that is held out.</summary>
    public double Validation { get; }

    public int[]? Hidden { get; }

    public int Starts { get; }

    public int Draws { get; }

    public int? Block { get; }

    public double Decay { get; }

    public double Level { get; }

    public bool Eliminates { get; }

    public Descent.Settings Optimiser { get; }

    public (string Name, string[] Inputs)[] Joint { get; }

    public (string Name, (Period First, Period? Last) Bounds)[] Periods { get; }
}
