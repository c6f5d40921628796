using EstimationPipeline.Policy;

namespace EstimationPipeline.Modeling;

/// <summary>Where each coefficient goes in a <see cref="FirstOrderModel"/>, with helpers for the longer leads and lags.</summary>
internal sealed class FirstOrderLayout
{
    private const int Impact = 3;

    private readonly string[] shocks;
    private readonly OrderedDictionary<Lagged, (int Matrix, int Column)> meanings = [];
    private readonly int rows;

    /// <summary>Each coefficient is a node of the tape. The helpers' equations follow the model's own.</summary>
    public FirstOrderLayout(Tape tape, string[] variables, string[] shocks, (Lagged Variable, int Slope)[][] equations)
    {
        this.shocks = shocks;
        foreach (var variable in variables)
            meanings.Add(new Lagged(variable, 0), default);
        foreach (var (row, terms) in equations.Index())
            Cells.AddRange(terms.Select(term => (Place(term.Variable), row, term.Slope)));
        rows = equations.Length;
        for (var helper = variables.Length; helper < meanings.Count; helper++, rows++)
        {
            Cells.Add((meanings.GetAt(helper).Value, rows, tape.Constant(1)));
            Cells.Add(((1, helper), rows, tape.Constant(-1)));
        }
    }

    /// <summary>The matrices are numbered Future, Present, Past, Impact.</summary>
    public List<((int Matrix, int Column) Place, int Row, int Node)> Cells { get; } = [];

    public FirstOrderModel NewModel()
    {
        double[,] Blank() => new double[rows, meanings.Count];
        int[] Appearing(int matrix) =>
            [.. Cells.Where(cell => cell.Place.Matrix == matrix).Select(cell => cell.Place.Column).Distinct().Order()];

        var impact = new double[rows, shocks.Length];
        return new(Blank(), Blank(), Blank(), impact, [.. meanings.Keys], Appearing(2), Appearing(0));
    }

    /// <summary>A term is a current shock, or an entry of y within one period, which may be a new helper.</summary>
    private (int Matrix, int Column) Place(Lagged term)
    {
        if (term.Lag == 0 && Array.IndexOf(shocks, term.Variable) is >= 0 and var shock)
            return (Impact, shock);
        var nearer = new Lagged(term.Variable, term.Lag - Math.Sign(term.Lag));
        if (!meanings.ContainsKey(nearer))
            meanings.Add(nearer, Place(nearer));
        return (1 + Math.Sign(term.Lag), meanings.IndexOf(nearer));
    }
}
