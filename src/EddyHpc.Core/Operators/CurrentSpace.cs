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
    public const int LeafDensities = 128;

    public CurrentSpace(Solid solid)
    {
        Solid = solid;
        var geometry = new CellGeometry[solid.Cells.Length];
        Threads.For(geometry.Length, cell => geometry[cell] = new CellGeometry(solid.Cells[cell].Kind, solid.Corners(cell)));
        Tree = new BoxTree(Array.ConvertAll(geometry, cell => Box.Around(cell.Corners)), cells => IsLeafSized(geometry, cells));
        Leaves = [.. Tree.Nodes.Where(node => node.IsLeaf)];
        foreach (BoxTree.Node leaf in Leaves)
        {
            Tree.Order.AsSpan(leaf.Start..leaf.End).Sort((a, b) => (geometry[a].Kind.GmshType, a).CompareTo((geometry[b].Kind.GmshType, b)));
        }
        Cells = Array.ConvertAll(Tree.Order, cell => geometry[cell]);
        (Places, FirstDensity) = (new int[Cells.Length], new int[Cells.Length + 1]);
        for (int i = 0; i < Cells.Length; i++)
        {
            Places[Tree.Order[i]] = i;
            FirstDensity[i + 1] = FirstDensity[i] + Cells[i].Densities;
        }
        Moments = BuildMoments();
    }

    public Solid Solid { get; }

    /// <summary>Its order gives the solid's number for each cell here.</summary>
    public BoxTree Tree { get; }

    public BoxTree.Node[] Leaves { get; }
    public CellGeometry[] Cells { get; }

    /// <summary>Where each of the solid's cells stands here.</summary>
    public int[] Places { get; }

    /// <summary>Where each cell's densities start among all of them, and then their count.</summary>
    public int[] FirstDensity { get; }

    /// <summary>From fluxes to moments: row 3 × density + component, and a column for each face.</summary>
    public SparseMatrix Moments { get; }

    public int DensityCount => FirstDensity[^1];
    public int FaceCount => Moments.Columns;

    public ReadOnlySpan<CellGeometry> CellsOf(BoxTree.Node node) => Cells.AsSpan(node.Start..node.End);

    public Range DensitiesOf(BoxTree.Node node) => FirstDensity[node.Start]..FirstDensity[node.End];

    public int DensityCountOf(BoxTree.Node node) => FirstDensity[node.End] - FirstDensity[node.Start];

    /// <summary>Frees what the cells keep only for integration.</summary>
    public void Trim() => Array.ForEach(Cells, cell => cell.Trim());

    /// <summary>The rows of <see cref="Moments"/> for a range of cells.</summary>
    public Range MomentRows(Range cells) => (3 * FirstDensity[cells.Start.Value])..(3 * FirstDensity[cells.End.Value]);

    /// <summary>The factor ρ/V that turns the square of each moment into a loss; 0 in cells that do not conduct or count.</summary>
    public double[] LossWeights(double[] resistivity, int[]? countedCells = null)
    {
        HashSet<int>? counted = countedCells?.ToHashSet();
        double[] weights = new double[Moments.Rows];
        for (int i = 0; i < Cells.Length; i++)
        {
            int cell = Tree.Order[i];
            if (double.IsFinite(resistivity[cell]) && counted?.Contains(cell) != false)
            {
                weights.AsSpan(3 * FirstDensity[i], 3 * Cells[i].Densities).Fill(resistivity[cell] / Cells[i].Volume);
            }
        }
        return weights;
    }

    /// <summary>∫ ρ wᵢ·wⱼ dV between the unit fluxes through faces i and j.</summary>
    public SparseMatrix FaceResistance(double[] resistivity)
    {
        var resistance = new SparseBuilder(FaceCount, 11 * FaceCount);
        for (int face = 0; face < FaceCount; face++)
        {
            foreach (int cell in (ReadOnlySpan<int>)[Solid.Faces[face].Back, Solid.Faces[face].Front])
            {
                if (cell >= 0 && double.IsFinite(resistivity[cell]))
                {
                    AddCellResistance(resistance, face, Places[cell], resistivity[cell]);
                }
            }
            resistance.EndRow();
        }
        return resistance.Build();
    }

    private static bool IsLeafSized(CellGeometry[] geometry, ReadOnlySpan<int> cells)
    {
        int densities = 0;
        for (int i = 0; i < cells.Length && densities <= LeafDensities; i++)
        {
            densities += geometry[cells[i]].Densities;
        }
        return densities <= LeafDensities;
    }

    /// <summary>ρ/V Σ over moments of the face's times each other face's. All rows of a cell's moments have the same columns.</summary>
    private void AddCellResistance(SparseBuilder resistance, int face, int place, double resistivity)
    {
        ReadOnlySpan<int> faces = Moments.IndicesOf(3 * FirstDensity[place]);
        ReadOnlySpan<double> moments = Moments.Values.AsSpan(Moments.Starts[3 * FirstDensity[place]]..Moments.Starts[3 * FirstDensity[place + 1]]);
        for (int other = 0, own = faces.IndexOf(face); other < faces.Length; other++)
        {
            double sum = 0;
            for (int row = 0; row < moments.Length; row += faces.Length)
            {
                sum += moments[row + own] * moments[row + other];
            }
            resistance.Add(faces[other], resistivity / Cells[place].Volume * sum);
        }
    }

    private SparseMatrix BuildMoments()
    {
        int[] starts = new int[3 * DensityCount + 1], indices = new int[Cells.Sum(cell => 3 * cell.Densities * cell.Kind.Faces.Length)];
        double[] values = new double[indices.Length];
        Span<int> storage = stackalloc int[12];
        for (int i = 0, next = 0; i < Cells.Length; i++)
        {
            (int cell, int densities, Vec3[] unit) = (Tree.Order[i], Cells[i].Densities, CellCurrents.Moments(Cells[i]));
            Span<int> faces = storage[..Solid.CellFaces[cell].Length], sides = storage[^faces.Length..];
            for (int side = 0; side < sides.Length; side++)
            {
                (faces[side], sides[side]) = (Solid.CellFaces[cell][side], side);
            }
            faces.Sort(sides);
            for (int row = 0; row < 3 * densities; row++)
            {
                for (int f = 0; f < faces.Length; f++, next++)
                {
                    double outward = unit[sides[f] * densities + row / 3][row % 3];
                    (indices[next], values[next]) = (faces[f], Solid.Faces[faces[f]].Back == cell ? outward : -outward);
                }
                starts[3 * FirstDensity[i] + row + 1] = next;
            }
        }
        return new SparseMatrix(Solid.Faces.Length, starts, indices, values);
    }
}
