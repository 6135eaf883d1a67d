using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;

namespace EddyHpc.Operators;

/// <summary>
/// One configuration as a network of loops, whole on every rank. Its current is Loopsᵀ x + Lifts u, where u holds the ports' currents,
/// and each lift is a port's path plus the loops that spread it as at DC.
/// </summary>
internal sealed class Circuit
{
    // For the lifts alone, an ideal conductor is given this fraction of the least resistivity. Any lift is a valid one.
    private const double IdealStandIn = 1e-6;

    private readonly Discretization shared;
    private readonly double[] lossWeights;

    public Circuit(Discretization shared, Configuration configuration, LoopBasis basis)
    {
        (this.shared, Configuration, Basis) = (shared, configuration, basis);
        lossWeights = shared.Space.LossWeights(configuration.Resistivity);
    }

    public Configuration Configuration { get; }
    public LoopBasis Basis { get; }
    public int Count => Basis.Count;

    /// <summary>The least resistivity above 0, or 1 if there is none.</summary>
    public double LeastResistivity => Configuration.Resistivity.Where(value => value > 0 && double.IsFinite(value)).DefaultIfEmpty(1).Min();

    /// <summary>R between the loops.</summary>
    public SparseMatrix Resistance(bool makesDefinite = false) =>
        Basis.Loops * (FaceResistance.Of(shared.Space, makesDefinite ? DefiniteResistivity() : Configuration.Resistivity) * Basis.Loops.Transposed());

    /// <summary>The loops, one column for each port, that spread its path as at DC, given the inverse of the definite R.</summary>
    public Matrix Spreading(Func<Matrix, Matrix> inverse)
    {
        var spreading = new Matrix(Count, Basis.Paths.Rows);
        double[] weights = shared.Space.LossWeights(DefiniteResistivity());
        // A path through thin cells has a far larger resistance than the port, so one round of refinement pays.
        for (int round = 0; round < 2; round++)
        {
            spreading.Add(inverse(Basis.Loops * ResistiveDrop(Lifts(spreading), weights)), -1);
        }
        return spreading;
    }

    /// <summary>Faces × ports.</summary>
    public Matrix Lifts(Matrix spreading) => Basis.Loops.TransposeTimes(spreading).Add(Basis.Paths.TransposeTimes(Matrix.Identity(Basis.Paths.Rows)));

    /// <summary>R, between faces, times columns of fluxes.</summary>
    public Matrix ResistiveDrop(Matrix fluxes) => ResistiveDrop(fluxes, lossWeights);

    private double[] DefiniteResistivity()
    {
        double standIn = IdealStandIn * LeastResistivity;
        return Array.ConvertAll(Configuration.Resistivity, value => value == 0 ? standIn : value);
    }

    private Matrix ResistiveDrop(Matrix fluxes, double[] weights) =>
        shared.Space.Moments.TransposeTimes((shared.Space.Moments * fluxes).ScaleRows(row => weights[row]));
}
