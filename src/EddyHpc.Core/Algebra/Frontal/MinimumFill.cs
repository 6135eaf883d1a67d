namespace EddyHpc.Algebra.Frontal;

/// <summary>A dense step of elimination: it sums some elements and earlier fronts, and eliminates the groups that only they hold.</summary>
internal sealed class Clique
{
    /// <summary>The groups of unknowns that it passes on.</summary>
    public List<int> Boundary { get; init; } = [];

    public List<int> Pivots { get; } = [];
    public List<int> Elements { get; } = [];
    public List<Clique> Children { get; } = [];
    public int BoundarySize { get; set; }
    public int PivotCount { get; set; }
    public bool IsAbsorbed { get; set; }
}

/// <summary>
/// Orders the elimination of a sum of dense elements, by approximate minimum fill (Rothberg and Eisenstat).
/// It works on groups of unknowns that lie in the same elements, of which a mesh of high order has few.
/// </summary>
internal sealed class MinimumFill
{
    private readonly List<Clique> cliques = [];
    private readonly List<int>[] cliquesOf;
    private readonly double[] scores;
    private readonly bool[] isKept, isGone;
    private readonly int[] seen, outside, outsideSeen;
    private readonly PriorityQueue<int, (double, int)> queue = new();

    /// <param name="elements">The unknowns of each.</param>
    /// <param name="count">The number of unknowns.</param>
    /// <param name="eliminated">How many of the first unknowns are eliminated.</param>
    public MinimumFill(int[][] elements, int count, int eliminated)
    {
        (int[] groupOf, Members) = Group(elements, count, eliminated);
        int groups = Members.Length;
        (scores, isGone, seen) = (new double[groups], new bool[groups], new int[groups]);
        (outside, outsideSeen) = (new int[elements.Length + groups], new int[elements.Length + groups]);
        isKept = Array.ConvertAll(Members, members => members[0] >= eliminated);
        cliquesOf = Array.ConvertAll(Members, _ => new List<int>(4));
        for (int element = 0; element < elements.Length; element++)
        {
            var clique = new Clique { BoundarySize = elements[element].Length };
            foreach (int unknown in elements[element])
            {
                if (Members[groupOf[unknown]][0] == unknown)
                {
                    clique.Boundary.Add(groupOf[unknown]);
                    cliquesOf[groupOf[unknown]].Add(element);
                }
            }
            clique.Elements.Add(element);
            cliques.Add(clique);
        }
        for (int group = 0; group < groups; group++)
        {
            int[] sizes = [.. cliquesOf[group].Select(clique => cliques[clique].BoundarySize - Members[group].Count)];
            Score(group, sizes.Sum(), sizes.DefaultIfEmpty().Max());
        }
        while (queue.TryDequeue(out int group, out (double Score, int) priority))
        {
            if (!isGone[group] && priority.Score == scores[group])
            {
                Eliminate(group);
            }
        }
        Roots = cliques.FindAll(clique => !clique.IsAbsorbed);
    }

    /// <summary>The unknowns of each group.</summary>
    public List<int>[] Members { get; }

    /// <summary>The cliques that no other sums. A clique without pivots is one element.</summary>
    public List<Clique> Roots { get; }

    /// <summary>Splits the unknowns by each element in turn.</summary>
    private static (int[] GroupOf, List<int>[] Members) Group(int[][] elements, int count, int eliminated)
    {
        int[] groupOf = new int[count];
        groupOf.AsSpan(eliminated).Fill(1);
        List<(int Element, int Group)> splits = [(-1, 0), (-1, 0)];
        for (int element = 0; element < elements.Length; element++)
        {
            foreach (int unknown in elements[element])
            {
                if (splits[groupOf[unknown]].Element != element)
                {
                    splits[groupOf[unknown]] = (element, splits.Count);
                    splits.Add((-1, 0));
                }
                groupOf[unknown] = splits[groupOf[unknown]].Group;
            }
        }
        int[] numbers = new int[splits.Count];
        List<List<int>> lists = [];
        for (int unknown = 0; unknown < count; unknown++)
        {
            if (numbers[groupOf[unknown]] == 0)
            {
                lists.Add([]);
                numbers[groupOf[unknown]] = lists.Count;
            }
            groupOf[unknown] = numbers[groupOf[unknown]] - 1;
            lists[groupOf[unknown]].Add(unknown);
        }
        return (groupOf, [.. lists]);
    }

    /// <summary>The fill is that of a clique of all its neighbours, less that of those that are one already.</summary>
    private void Score(int group, double degree, double joined)
    {
        if (!isKept[group])
        {
            scores[group] = (degree * degree - joined * joined) / Math.Sqrt(Members[group].Count);
            queue.Enqueue(group, (scores[group], group));
        }
    }

    private void Eliminate(int pivot)
    {
        (var front, int number) = (new Clique(), cliques.Count);
        cliques.Add(front);
        List<int> reached = [pivot];
        seen[pivot] = number + 1;
        foreach (int clique in cliquesOf[pivot])
        {
            Absorb(front, cliques[clique]);
            foreach (int group in cliques[clique].Boundary)
            {
                if (!isGone[group] && seen[group] != number + 1)
                {
                    seen[group] = number + 1;
                    reached.Add(group);
                }
            }
        }
        CountOutside(reached, number);
        foreach (int group in reached)
        {
            DropCovered(group, front);
            if (cliquesOf[group].Count == 0 && !isKept[group])
            {
                isGone[group] = true;
                front.Pivots.Add(group);
                front.PivotCount += Members[group].Count;
            }
            else
            {
                cliquesOf[group].Add(number);
                front.Boundary.Add(group);
                front.BoundarySize += Members[group].Count;
            }
        }
        MergeAlike(front);
        foreach (int group in front.Boundary)
        {
            int joined = front.BoundarySize - Members[group].Count, degree = joined;
            foreach (int clique in cliquesOf[group])
            {
                degree += clique == number ? 0 : outside[clique];
            }
            Score(group, degree, joined);
        }
    }

    private static void Absorb(Clique front, Clique clique)
    {
        clique.IsAbsorbed = true;
        if (clique.PivotCount == 0)
        {
            front.Elements.AddRange(clique.Elements);
        }
        else
        {
            front.Children.Add(clique);
        }
    }

    /// <summary>For each clique that meets a front, how many of its unknowns lie outside it.</summary>
    private void CountOutside(List<int> reached, int number)
    {
        foreach (int group in reached)
        {
            foreach (int clique in cliquesOf[group])
            {
                if (outsideSeen[clique] != number + 1)
                {
                    (outsideSeen[clique], outside[clique]) = (number + 1, cliques[clique].BoundarySize);
                }
                outside[clique] -= Members[group].Count;
            }
        }
    }

    private void DropCovered(int group, Clique front)
    {
        List<int> own = cliquesOf[group];
        int kept = 0;
        for (int i = 0; i < own.Count; i++)
        {
            Clique clique = cliques[own[i]];
            if (!clique.IsAbsorbed && outside[own[i]] == 0)
            {
                Absorb(front, clique);
            }
            if (!clique.IsAbsorbed)
            {
                own[kept++] = own[i];
            }
        }
        own.RemoveRange(kept, own.Count - kept);
    }

    /// <summary>Groups that now lie in the same cliques become one.</summary>
    private void MergeAlike(Clique front)
    {
        Dictionary<long, int> byCliques = [];
        foreach (int group in front.Boundary)
        {
            long key = isKept[group] ? 1 : 0;
            foreach (int clique in cliquesOf[group])
            {
                key = key * 1_000_003 + clique + 1;
            }
            if (!byCliques.TryAdd(key, group) && byCliques[key] is var twin && isKept[twin] == isKept[group] && cliquesOf[twin].SequenceEqual(cliquesOf[group]))
            {
                Members[twin].AddRange(Members[group]);
                isGone[group] = true;
            }
        }
        front.Boundary.RemoveAll(group => isGone[group]);
    }
}
