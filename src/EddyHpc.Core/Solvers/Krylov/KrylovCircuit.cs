using EddyHpc.Algebra;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// One configuration in the Krylov method. One rank owns its vectors and its factor of R, and another may take half of that factor.
/// Those ranks call its methods together. All ranks share the products with L and the probes.
/// </summary>
internal sealed class KrylovCircuit(Circuit circuit, int owner, int? helper) : IDisposable
{
    private SparseMatrix? resistance;
    private ISparseFactor? factor;

    public Circuit Circuit { get; } = circuit;
    public int Owner { get; } = owner;
    public bool IsMine => Owner == World.Rank;
    public bool IsSplit => helper is not null;
    public bool IsWorkedHere => IsMine || helper == World.Rank;

    /// <summary>On the owner alone.</summary>
    public BlockLanczos? Lanczos { get; private set; }

    /// <summary>How many configurations get a helper: those left after each rank has as many as the others, if there are two ranks for each.</summary>
    public static int SplitCount(int circuits, int ranks) => 2 * (circuits % ranks) <= ranks ? circuits % ranks : 0;

    /// <summary>Rank 0 also writes the files, so the last ranks own the most.</summary>
    public static KrylovCircuit[] Deal(Circuit[] circuits)
    {
        int split = SplitCount(circuits.Length, World.Size);
        int Owner(int c) => World.Size - 1 - c % World.Size;
        return [.. circuits.Select((circuit, c) => new KrylovCircuit(circuit, Owner(c), c >= circuits.Length - split ? Owner(c) - split : null))];
    }

    public void Factor()
    {
        SparseMatrix matrix = Circuit.Resistance();
        ProcessMemory.Recycle();
        factor = helper is { } other ? new SplitCholesky(matrix, IsMine ? other : Owner) : new SparseCholesky(matrix);
        resistance = IsMine ? matrix : null;
    }

    /// <summary>Faces × ports.</summary>
    public Matrix Lifts() => Circuit.Lifts(Circuit.Spreading(factor!));

    /// <summary>Starts a new space from the given forces on the loops.</summary>
    public void Start(Matrix forces)
    {
        Matrix currents = factor!.Solve(forces);
        Lanczos = IsMine ? new BlockLanczos(resistance!, currents) : null;
    }

    /// <summary>Takes a step, given the flux that the pending vectors link with each face.</summary>
    public void Absorb(Matrix faceLinkage)
    {
        Matrix linkage = Circuit.Basis.Loops * faceLinkage, currents = factor!.Solve(linkage);
        Lanczos?.Absorb(linkage, currents);
    }

    /// <summary>On the owner: the flux through each face of each vector, and then of each lift.</summary>
    public Matrix Fluxes(Matrix lifts)
    {
        var fluxes = new Matrix(lifts.Rows, Lanczos!.Count + lifts.Columns);
        Circuit.Basis.Loops.AddTransposedProduct(Lanczos.Vectors(), fluxes.Slice(.., ..Lanczos.Count));
        fluxes.Slice(.., Lanczos.Count..).Set(lifts);
        return fluxes;
    }

    public void Dispose()
    {
        factor?.Dispose();
        (resistance, factor, Lanczos) = (null, null, null);
    }
}
