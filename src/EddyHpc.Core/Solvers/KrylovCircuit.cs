using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers;

/// <summary>
/// One configuration in the Krylov method. One rank owns its factor of R and its vectors,
/// while all ranks share the products with L and the probes.
/// </summary>
internal sealed class KrylovCircuit(Circuit circuit, int owner) : IDisposable
{
    private SparseMatrix? resistance;
    private SparseCholesky? factor;

    public Circuit Circuit { get; } = circuit;
    public int Owner { get; } = owner;
    public bool IsMine => Owner == World.Rank;

    /// <summary>On the owner alone.</summary>
    public BlockLanczos? Lanczos { get; private set; }

    /// <summary>On the owner: factors R and returns the ports' lifts.</summary>
    public Matrix Factor()
    {
        resistance = Circuit.Resistance();
        ProcessMemory.Recycle();
        factor = new SparseCholesky(resistance);
        return Circuit.Lifts(Circuit.Spreading(factor));
    }

    /// <summary>On the owner: starts a new space from the given forces on the loops.</summary>
    public void Start(Matrix forces) => Lanczos = new BlockLanczos(resistance!, factor!, forces);

    public void Dispose()
    {
        factor?.Dispose();
        (resistance, factor, Lanczos) = (null, null, null);
    }
}
