using EddyHpc.Basis;
using EddyHpc.Cases;
using EddyHpc.Operators;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Krylov;

namespace EddyHpc.Solvers;

/// <summary>The quick work that comes before the choice of a method: cells, loops, blocks, and what each method would cost.</summary>
internal sealed class Preparation
{
    private const int CellsForLargeLeaves = 10_000;

    public Preparation(Problem problem)
    {
        bool takesLargeLeaves = problem.Solid.Cells.Length >= CellsForLargeLeaves && !problem.IsMagnetic && problem.Forces.Length == 0;
        Space = new CurrentSpace(problem.Solid, takesLargeLeaves ? CurrentSpace.LargeLeafDensities : CurrentSpace.LeafDensities);
        Rings = new EdgeRings(problem.Solid);
        Bases = new LoopBasis[problem.Configurations.Length];
        Threads.For(Bases.Length, c => Bases[c] = new LoopBasis(Rings, new ConductionGraph(problem.Solid, problem.Configurations[c], problem.Electrodes), problem.Ports));
        Union = new LoopUnion(Bases);
        Partition = new BlockPartition(Space, problem.EverConducts);
        Workload = WorkloadOf(problem);
    }

    public CurrentSpace Space { get; }
    public EdgeRings Rings { get; }
    public LoopBasis[] Bases { get; }
    public LoopUnion Union { get; }
    public BlockPartition Partition { get; }
    public Workload Workload { get; private set; }

    /// <summary>For a case with the same cells, materials and ports.</summary>
    public Preparation For(Problem other)
    {
        var copy = (Preparation)MemberwiseClone();
        copy.Workload = WorkloadOf(other);
        return copy;
    }

    private Workload WorkloadOf(Problem problem)
    {
        var workload = new Workload(problem, Space, Union, Partition) { Band = Band.For(problem, holes: Bases.Max(basis => basis.Count - basis.RingEdges.Length)) };
        workload.Economize(World.Size, MemoryBudget.OfRank);
        return workload;
    }
}
