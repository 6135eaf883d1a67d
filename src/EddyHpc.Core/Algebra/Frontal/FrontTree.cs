namespace EddyHpc.Algebra.Frontal;

/// <summary>A dense matrix in the elimination.</summary>
/// <param name="Places">Its unknowns' places in the order of elimination, ascending. The pivots come first, and are consecutive.</param>
/// <param name="Pivots">How many it eliminates.</param>
/// <param name="Elements">Those that it sums.</param>
/// <param name="Children">How many of the latest fronts that still wait it sums too.</param>
internal sealed record Front(int[] Places, int Pivots, int[] Elements, int Children)
{
    public int Size => Places.Length;
    public int Rest => Size - Pivots;
}

/// <summary>
/// The plan of a multifrontal elimination of a sum of dense elements. The last front eliminates nothing, and holds
/// the Schur complement on the unknowns that are kept.
/// </summary>
internal sealed class FrontTree
{
    // Passing an entry from one front to the next takes about as long as this many operations in a product.
    private const double CostOfPassing = 30;

    private readonly List<Front> fronts = [];

    /// <param name="elements">The unknowns of each.</param>
    /// <param name="count">The number of unknowns.</param>
    /// <param name="eliminated">How many of the first unknowns are eliminated.</param>
    public FrontTree(int[][] elements, int count, int eliminated)
    {
        (Elements, Eliminated) = (elements, eliminated);
        var ordering = new MinimumFill(elements, count, eliminated);
        var top = new Clique();
        top.Children.AddRange(ordering.Roots);
        foreach (Clique clique in Enumerable.Reverse(ParentsFirst(top)).Where(clique => clique != top))
        {
            Amalgamate(clique);
        }
        Clique[] order = [.. Enumerable.Reverse(ParentsFirst(top))];
        Order = [.. order.SelectMany(clique => clique.Pivots).SelectMany(group => ordering.Members[group]), .. Enumerable.Range(eliminated, count - eliminated)];
        PlaceOf = SparseMatrix.PlacesOf(Order, count);
        FindPlaces(order[..^1]);
        fronts.Add(new Front([.. Enumerable.Range(eliminated, count - eliminated)], 0, [], top.Children.Count));
    }

    public int[][] Elements { get; }
    public int Eliminated { get; }

    /// <summary>The unknowns in the order of elimination.</summary>
    public int[] Order { get; }

    public int[] PlaceOf { get; }

    /// <summary>Children stand before their parents.</summary>
    public IReadOnlyList<Front> Fronts => fronts;

    public double Entries => fronts.Sum(front => (double)front.Pivots * (front.Rest + front.Pivots / 2));

    public double Operations => fronts.Sum(front => Work(front.Pivots, front.Rest));

    private static double Work(double pivots, double rest) => pivots * (rest * rest + pivots * rest + pivots * pivots / 3);

    private static List<Clique> ParentsFirst(Clique top)
    {
        List<Clique> order = [];
        for (Stack<Clique> waiting = new([top]); waiting.TryPop(out Clique? clique);)
        {
            order.Add(clique);
            clique.Children.ForEach(waiting.Push);
        }
        return order;
    }

    /// <summary>Takes in each child whose zeros would cost less than passing its entries on.</summary>
    private static void Amalgamate(Clique parent)
    {
        foreach (Clique child in parent.Children.OrderByDescending(child => child.BoundarySize).ToArray())
        {
            double together = Work(child.PivotCount, parent.PivotCount + parent.BoundarySize);
            double apart = Work(child.PivotCount, child.BoundarySize) + CostOfPassing * child.BoundarySize * child.BoundarySize;
            bool addsFewZeros = parent.PivotCount + parent.BoundarySize < 1.3 * child.BoundarySize + 8;
            if (together < apart && addsFewZeros)
            {
                parent.Children.Remove(child);
                parent.Children.AddRange(child.Children);
                parent.Elements.AddRange(child.Elements);
                parent.Pivots.InsertRange(0, child.Pivots);
                parent.PivotCount += child.PivotCount;
            }
        }
    }

    private void FindPlaces(Clique[] order)
    {
        int[] seen = new int[Order.Length];
        Stack<Front> waiting = [];
        List<int> places = [];
        void Add(int place)
        {
            if (seen[place] != fronts.Count + 1)
            {
                seen[place] = fronts.Count + 1;
                places.Add(place);
            }
        }
        int first = 0;
        foreach (Clique clique in order)
        {
            places.Clear();
            for (int place = first; place < first + clique.PivotCount; place++)
            {
                Add(place);
            }
            for (int child = 0; child < clique.Children.Count; child++)
            {
                Front front = waiting.Pop();
                foreach (int place in front.Places.AsSpan(front.Pivots))
                {
                    Add(place);
                }
            }
            foreach (int element in clique.Elements)
            {
                foreach (int unknown in Elements[element])
                {
                    Add(PlaceOf[unknown]);
                }
            }
            places.Sort();
            fronts.Add(new Front([.. places], clique.PivotCount, [.. clique.Elements], clique.Children.Count));
            waiting.Push(fronts[^1]);
            first += clique.PivotCount;
        }
    }
}
