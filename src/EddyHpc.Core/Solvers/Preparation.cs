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

    /// <summary>Collective.</summary>
    /// <param name="problem">The case.</param>
    /// <param name="onRoot">What rank 0 is to do while another finds the loops.</param>
    public Preparation(Problem problem, Action? onRoot = null)
    {
        bool takesLargeLeaves = problem.Solid.Cells.Length >= CellsForLargeLeaves && !problem.IsMagnetic && problem.Forces.Length == 0;
        Space = new CurrentSpace(problem.Solid, takesLargeLeaves ? CurrentSpace.LargeLeafDensities : CurrentSpace.LeafDensities);
        Loops = new WholeLoops(problem, onRoot);
        Partition = new BlockPartition(Space, problem.EverConducts);
        Workload = WorkloadOf(problem);
    }

    public CurrentSpace Space { get; }
    public WholeLoops Loops { get; }
    public BlockPartition Partition { get; }
    public Workload Workload { get; private set; }

    /// <summary>Work without messages that the Krylov method is to fit in while it assembles L.</summary>
    public Action? Errand { get; set; }

    /// <summary>Those of the background.</summary>
    public int Unknowns => Loops.Counts[0];

    /// <summary>For a case with the same cells, materials and ports.</summary>
    public Preparation For(Problem other)
    {
        var copy = (Preparation)MemberwiseClone();
        copy.Workload = WorkloadOf(other);
        return copy;
    }

    private Workload WorkloadOf(Problem problem)
    {
        var workload = new Workload(problem, Space, Loops, Partition) { Band = Band.For(problem, Loops.Holes) };
        workload.Economize(World.Size, MemoryBudget.OfRank);
        return workload;
    }
}
