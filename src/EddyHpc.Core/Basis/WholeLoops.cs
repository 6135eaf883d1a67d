using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Basis;

/// <summary>A case's loops. One rank, the keeper, finds them; the others learn only how many there are.</summary>
internal sealed class WholeLoops
{
    private readonly Problem problem;
    private readonly Lock finding = new();
    private LoopPattern? pattern;

    /// <summary>Collective.</summary>
    /// <param name="problem">The case.</param>
    /// <param name="onRoot">What rank 0 is to do meanwhile.</param>
    public WholeLoops(Problem problem, Action? onRoot)
    {
        // Rank 0 has the files to see to, but magnetic materials need the loops there.
        (this.problem, Keeper) = (problem, problem.IsMagnetic ? 0 : World.Size - 1);
        LoopPattern? own = World.Rank == Keeper ? Pattern : null;
        World.OnRoot(() => onRoot?.Invoke());
        Counts = World.Broadcast(own?.Bases.Select(basis => basis.Count).ToArray(), Keeper);
        Holes = World.Broadcast(own?.Bases.Select(basis => basis.Count - basis.RingEdges.Length).ToArray(), Keeper).Max();
        UnionCount = World.Broadcast([own?.Union.Currents.Rows ?? 0], Keeper)[0];
        Paths = [.. Counts.Select((_, c) => World.Broadcast(own?.Union.Paths[c], Keeper))];
    }

    public int Keeper { get; }

    /// <summary>Of each configuration's loops.</summary>
    public int[] Counts { get; }

    /// <summary>The most loops in a configuration that are no rings.</summary>
    public int Holes { get; }

    /// <summary>Of the union's rows.</summary>
    public int UnionCount { get; }

    /// <summary>For each configuration, the union's rows for its ports' paths.</summary>
    public int[][] Paths { get; }

    /// <summary>Any other rank that asks for it finds it anew, as all do for the dense methods.</summary>
    public LoopPattern Pattern
    {
        get
        {
            lock (finding)
            {
                return pattern ??= new LoopPattern(problem);
            }
        }
    }

    /// <summary>Frees the pattern on this rank.</summary>
    public void Forget() => pattern = null;
}
