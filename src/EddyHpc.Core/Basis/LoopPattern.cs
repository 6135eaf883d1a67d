using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Basis;

/// <summary>The edges of a whole solid, and the loops of all its configurations.</summary>
internal sealed class LoopPattern
{
    public LoopPattern(Problem problem)
    {
        Rings = new EdgeRings(problem.Solid);
        Bases = new LoopBasis[problem.Configurations.Length];
        Threads.For(Bases.Length, c => Bases[c] = new LoopBasis(Rings, new ConductionGraph(problem.Solid, problem.Configurations[c], problem.Electrodes), problem.Ports));
        Union = new LoopUnion(Bases);
    }

    public EdgeRings Rings { get; }
    public LoopBasis[] Bases { get; }
    public LoopUnion Union { get; }
}
