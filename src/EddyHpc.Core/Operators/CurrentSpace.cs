using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>
/// The currents that a solid can carry. A current is given by its flux through each face; every operator acts on its
/// moments qₖ = ∫ sₖ J dV in each cell. Here cells stand in the order of a tree, so that neighbours are close in memory.
/// </summary>
internal sealed class CurrentSpace
{
    /// <summary>The most in a leaf. Larger leaves make the compressed L of a large mesh smaller, but any dense near field larger.</summary>
    public const int LeafDensities = 128, LargeLeafDensities = 256;

    private readonly int leafDensities;

    public CurrentSpace(Solid solid, int leafDensities = LeafDensities)
    {
        (Solid, this.leafDensities) = (solid, leafDensities);
        var boxes = new Box[solid.Cells.Length];
        Threads.For(boxes.Length, cell => boxes[cell] = solid.BoundsOf(cell));
        Tree = new BoxTree(boxes, IsLeafSized);
        Tree.ForgetBoxes();
        Leaves = [.. Tree.Nodes.Where(node => node.IsLeaf)];
        foreach (BoxTree.Node leaf in Leaves)
        {
            Tree.Order.AsSpan(leaf.Start..leaf.End).Sort((a, b) => (solid.Cells[a].Kind.GmshType, a).CompareTo((solid.Cells[b].Kind.GmshType, b)));
        }
        (Places, FirstDensity) = (new int[boxes.Length], new int[boxes.Length + 1]);
        for (int i = 0; i < boxes.Length; i++)
        {
            Places[Tree.Order[i]] = i;
            FirstDensity[i + 1] = FirstDensity[i] + CellGeometry.DensitiesOf(solid.Cells[Tree.Order[i]].Kind);
        }
        Extrusion = Extrusion.Find(solid, Tree.Order);
        Cells = new CellTable(solid, Tree.Order, Extrusion);
    }

    public Solid Solid { get; }

    /// <summary>Its order gives the solid's number for each cell here.</summary>
    public BoxTree Tree { get; }

    public BoxTree.Node[] Leaves { get; }
    public CellTable Cells { get; }
    public Extrusion? Extrusion { get; }

    /// <summary>Where each of the solid's cells stands here.</summary>
    public int[] Places { get; }

    /// <summary>Where each cell's densities start among all of them, and then their count.</summary>
    public int[] FirstDensity { get; }

    /// <summary>From fluxes to moments: row 3 × density + component, and a column for each face. The first use builds it.</summary>
    public SparseMatrix Moments => field ??= MomentsOf([.. Enumerable.Range(0, Cells.Length)]);

    /// <summary>This rank's part. The first use builds it.</summary>
    public CellShare Share => field ??= new CellShare(this);

    public int DensityCount => FirstDensity[^1];
    public int FaceCount => Solid.Faces.Length;

    public ReadOnlySpan<CellGeometry> CellsOf(BoxTree.Node node) => Cells.In(node.Start..node.End);

    /// <summary>The solid's numbers for a node's cells.</summary>
    public ReadOnlySpan<int> NumbersOf(BoxTree.Node node) => Tree.Order.AsSpan(node.Start..node.End);

    public bool IsExtruded(BoxTree.Node node)
    {
        foreach (int cell in NumbersOf(node))
        {
            if (Extrusion is null || Extrusion.SectionOf[cell] < 0)
            {
                return false;
            }
        }
        return true;
    }

    public Range DensitiesOf(BoxTree.Node node) => FirstDensity[node.Start]..FirstDensity[node.End];

    public int DensityCountOf(BoxTree.Node node) => FirstDensity[node.End] - FirstDensity[node.Start];

    /// <summary>The rows of <see cref="Moments"/> for a range of cells.</summary>
    public Range MomentRows(Range cells) => (3 * FirstDensity[cells.Start.Value])..(3 * FirstDensity[cells.End.Value]);

    /// <summary>The factor ρ/V that turns the square of each moment into a loss; 0 in cells that do not conduct or count.</summary>
    /// <param name="resistivity">For each of the solid's cells.</param>
    /// <param name="countedCells">By the solid's numbers; by default all.</param>
    /// <param name="places">The cells here whose moments are meant; by default all.</param>
    public double[] LossWeights(double[] resistivity, int[]? countedCells = null, Range? places = null)
    {
        HashSet<int>? counted = countedCells?.ToHashSet();
        (int first, int count) = (places ?? ..).GetOffsetAndLength(Cells.Length);
        double[] weights = new double[3 * (FirstDensity[first + count] - FirstDensity[first])];
        for (int i = first; i < first + count; i++)
        {
            int cell = Tree.Order[i];
            if (double.IsFinite(resistivity[cell]) && counted?.Contains(cell) != false)
            {
                weights.AsSpan(3 * (FirstDensity[i] - FirstDensity[first]), 3 * Cells[i].Densities).Fill(resistivity[cell] / Cells[i].Volume);
            }
        }
        return weights;
    }

    /// <summary>The rows of <see cref="Moments"/> for some cells. All rows of a cell have the same columns.</summary>
    public SparseMatrix MomentsOf(int[] places)
    {
        int[] starts = new int[3 * places.Sum(place => FirstDensity[place + 1] - FirstDensity[place]) + 1], firstEntries = new int[places.Length];
        for (int i = 0, row = 0; i < places.Length; i++)
        {
            firstEntries[i] = starts[row];
            for (int left = 3 * (FirstDensity[places[i] + 1] - FirstDensity[places[i]]); left > 0; left--, row++)
            {
                starts[row + 1] = starts[row] + Solid.CellFaces[Tree.Order[places[i]]].Length;
            }
        }
        var moments = new SparseMatrix(FaceCount, starts, GC.AllocateUninitializedArray<int>(starts[^1]), GC.AllocateUninitializedArray<double>(starts[^1]));
        Threads.For(places.Length, i => SetMoments(moments, firstEntries[i], places[i]));
        return moments;
    }

    private bool IsLeafSized(ReadOnlySpan<int> cells)
    {
        int densities = 0;
        for (int i = 0; i < cells.Length && densities <= leafDensities; i++)
        {
            densities += CellGeometry.DensitiesOf(Solid.Cells[cells[i]].Kind);
        }
        return densities <= leafDensities;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SetMoments(SparseMatrix moments, int next, int place)
    {
        (int cell, int densities, Vec3[] unit) = (Tree.Order[place], Cells[place].Densities, CellCurrents.Moments(Cells[place]));
        Span<int> faces = stackalloc int[Solid.CellFaces[cell].Length], sides = stackalloc int[faces.Length];
        for (int side = 0; side < sides.Length; side++)
        {
            (faces[side], sides[side]) = (Solid.CellFaces[cell][side], side);
        }
        faces.Sort(sides);
        for (int f = 0; f < faces.Length; f++)
        {
            double sign = Solid.Faces[faces[f]].Back == cell ? 1 : -1;
            for (int row = 0, entry = next + f; row < 3 * densities; row++, entry += faces.Length)
            {
                (moments.Indices[entry], moments.Values[entry]) = (faces[f], sign * unit[sides[f] * densities + row / 3][row % 3]);
            }
        }
    }
}
