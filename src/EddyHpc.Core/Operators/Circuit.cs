using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// One configuration as a network of loops. Its current is Loopsᵀ x + Lifts u, where u holds the ports' currents,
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
        Basis.Loops * (shared.Space.FaceResistance(makesDefinite ? DefiniteResistivity() : Configuration.Resistivity) * Basis.Loops.Transposed());

    /// <summary>The loops, one column for each port, that spread its path as at DC, given a factor of the definite R.</summary>
    public Matrix Spreading(ISparseFactor resistance)
    {
        var spreading = new Matrix(Count, Basis.Paths.Rows);
        double[] weights = shared.Space.LossWeights(DefiniteResistivity());
        // A path through thin cells has a far larger resistance than the port, so one round of refinement pays.
        for (int round = 0; round < 2; round++)
        {
            spreading.Add(resistance.Solve(Basis.Loops * ResistiveDrop(Lifts(spreading), weights)), -1);
        }
        return spreading;
    }

    /// <summary>Faces × ports.</summary>
    public Matrix Lifts(Matrix spreading) => Basis.Loops.TransposeTimes(spreading).Add(Basis.Paths.TransposeTimes(Matrix.Identity(Basis.Paths.Rows)));

    /// <summary>R, between faces, times columns of fluxes.</summary>
    public Matrix ResistiveDrop(Matrix fluxes) => ResistiveDrop(fluxes, lossWeights);

    /// <summary>The terms that involve no loop. Collective.</summary>
    /// <param name="lifts">Faces × ports.</param>
    /// <param name="liftInductance">L between the lifts.</param>
    public DirectTerms DirectTerms(Matrix lifts, Matrix liftInductance)
    {
        int inputs = shared.Problem.Inputs.Length, ports = lifts.Columns;
        Matrix resistance = new(inputs, inputs), inductance = shared.SourceInductance.Copy(), readings = shared.SourceReadings.Copy();
        Matrix linkage = lifts.TransposeTimes(shared.InputLinkage);
        resistance.Slice(..ports, ..ports).Set(lifts.TransposeTimes(ResistiveDrop(lifts)).Symmetrized());
        inductance.Slice(..ports, ..ports).Add(liftInductance.Symmetrized());
        inductance.Slice(..ports, ..).Add(linkage);
        inductance.Slice(.., ..ports).Add(linkage.Transposed());
        readings.Slice(..ports, ..).Add(shared.Probes.Read(lifts));
        return new DirectTerms(resistance, inductance, readings);
    }

    /// <summary>M, loops × inputs: the sources' flux through each loop, and the lifts' flux, which is given.</summary>
    public Matrix InputLinkage(Matrix liftLinkage)
    {
        Matrix linkage = Basis.Loops * shared.InputLinkage;
        linkage.Slice(.., ..liftLinkage.Columns).Add(liftLinkage);
        return linkage;
    }

    public Matrix ScanLinkage() => Basis.Loops * shared.ScanLinkage;

    private double[] DefiniteResistivity()
    {
        double standIn = IdealStandIn * LeastResistivity;
        return Array.ConvertAll(Configuration.Resistivity, value => value == 0 ? standIn : value);
    }

    private Matrix ResistiveDrop(Matrix fluxes, double[] weights) =>
        shared.Space.Moments.TransposeTimes((shared.Space.Moments * fluxes).ScaleRows(row => weights[row]));
}

/// <summary>What the inputs do by themselves and through the lifts.</summary>
/// <param name="Resistance">R₀, inputs × inputs.</param>
/// <param name="Inductance">L₀, inputs × inputs.</param>
/// <param name="Readings">D, inputs × probes.</param>
internal sealed record DirectTerms(Matrix Resistance, Matrix Inductance, Matrix Readings);
