using EddyHpc.Algebra;

namespace EddyHpc.Circuits;

/// <summary>A spanning tree of a network that takes the branches in order of rank. Each other branch is a link, which closes one loop.</summary>
internal sealed class NetworkLoops
{
    private readonly Branch[] branches;
    private readonly Dictionary<string, (int Branch, string Parent)> towardsGround = [];

    public NetworkLoops(Network network, Func<int, double> rank)
    {
        branches = network.Branches;
        Dictionary<string, int> nodes = branches.SelectMany(branch => new[] { branch.From, branch.To }).Distinct().Index().ToDictionary(node => node.Item, node => node.Index);
        var parts = new DisjointSets(nodes.Count);
        ILookup<bool, int> isInTree = Enumerable.Range(0, branches.Length).OrderBy(rank).ToLookup(own => parts.Join(nodes[branches[own].From], nodes[branches[own].To]));
        Links = [.. isInTree[false]];

        var reached = new Queue<string>([Branch.Ground]);
        while (reached.TryDequeue(out string? node))
        {
            foreach (int own in isInTree[true].Where(own => branches[own].From == node || branches[own].To == node))
            {
                string other = branches[own].From == node ? branches[own].To : branches[own].From;
                if (other != Branch.Ground && towardsGround.TryAdd(other, (own, node)))
                {
                    reached.Enqueue(other);
                }
            }
        }
    }

    /// <summary>No branch of a link's loop ranks above the link.</summary>
    public int[] Links { get; }

    public int[] LinksOf(BranchKind kind) => Array.FindAll(Links, link => branches[link].Kind == kind);

    /// <summary>A row for each of some links: the current in each branch when 1 goes round its loop.</summary>
    public Matrix Of(int[] links)
    {
        var loops = new Matrix(links.Length, branches.Length);
        foreach ((int row, int link) in links.Index())
        {
            loops[row, link] = 1;
            AddPathToGround(branches[link].To, 1, loops[row]);
            AddPathToGround(branches[link].From, -1, loops[row]);
        }
        return loops;
    }

    private void AddPathToGround(string node, int current, Span<double> loop)
    {
        for (; node != Branch.Ground; node = towardsGround[node].Parent)
        {
            int own = towardsGround[node].Branch;
            loop[own] += branches[own].From == node ? current : -current;
        }
    }
}
