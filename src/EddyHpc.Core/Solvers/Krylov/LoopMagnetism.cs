using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Magnetics;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>What the magnetic materials add to one configuration's L, on divided vectors. It keeps each current's magnetisation. Collective.</summary>
internal sealed class LoopMagnetism
{
    private readonly LoopShare loops;
    private readonly int[] places;
    private readonly List<Matrix> kept = [];

    public LoopMagnetism(Discretization shared, Magnetism magnetism, WholeLoops whole, LoopShare loops, int configuration)
    {
        (this.loops, Sides) = (loops, magnetism.Surface.SideCount);
        Circuit = new MagneticCircuit(magnetism, shared.Problem.Configurations[configuration].Susceptibility, World.IsRoot ? whole.Pattern.Bases[configuration] : null);
        Probes = new MagneticProbes(shared.Problem, shared.Space, magnetism.Surface, shared.Problem.Configurations[configuration]);
        int[] rows = loops.RowsOn(0), numbers = SparseMatrix.PlacesOf(rows, rows.Length);
        places = World.IsRoot ? [.. whole.Pattern.Union.Loops[configuration].Concat(whole.Paths[configuration]).Select(loop => numbers[loop])] : [];
    }

    public MagneticCircuit Circuit { get; }
    public MagneticProbes Probes { get; }

    /// <summary>The rows of a magnetisation.</summary>
    public int Sides { get; }

    /// <summary>The flux of each source's magnetisation through each loop.</summary>
    public DistributedRows Sources => Divided(Circuit.SourceLinkage);

    /// <summary>The flux of each configuration's currents' magnetisation through each loop, to within some times the tolerance.</summary>
    public static DistributedRows[] Times(LoopMagnetism[] all, DistributedRows[] currents, double slack)
    {
        MagneticCircuit[] circuits = Array.ConvertAll(all, own => own.Circuit);
        Matrix[] magnetizations = MagneticCircuit.Magnetizations(circuits, [.. all.Zip(currents, (own, vectors) => own.Gathered(vectors))], slack);
        foreach ((LoopMagnetism own, Matrix magnetization) in all.Zip(magnetizations))
        {
            own.kept.Add(magnetization);
        }
        return [.. all.Zip(MagneticCircuit.Linkages(circuits, magnetizations), (own, linkage) => own.Divided(linkage))];
    }

    /// <summary>On rank 0, a column for each of the last currents that were multiplied.</summary>
    public Matrix LastMagnetizations(int count)
    {
        int first = kept.Count;
        for (int found = 0; found < count; found += kept[first].Columns)
        {
            first--;
        }
        return Matrix.SideBySide([new Matrix(Circuit.OfInputs.Rows, 0), .. kept[first..]]);
    }

    public void Forget() => kept.Clear();

    private Matrix Gathered(DistributedRows currents)
    {
        double[] all = World.GatherOn(0, currents.Local.Transposed().Packed());
        return World.IsRoot ? new Matrix(loops.Starts[^1], currents.Count, all).SelectRows(places) : new Matrix(0, currents.Count);
    }

    private DistributedRows Divided(Matrix linkage)
    {
        Matrix? all = World.IsRoot ? new Matrix(loops.Starts[^1], linkage.Columns).AddToRows(places, linkage) : null;
        double[] own = World.Scatter(rank => all!.Slice(loops.Starts[rank]..loops.Starts[rank + 1], ..).Packed(), owner: 0);
        return new DistributedRows(new Matrix(loops.OwnCount, linkage.Columns, own).Transposed());
    }
}
