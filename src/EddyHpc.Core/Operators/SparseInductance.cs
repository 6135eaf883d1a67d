using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Meshes;

namespace EddyHpc.Operators;

/// <summary>
/// A sparse stand-in for L, good to a small factor. A current of rings is the curl of an edge field T, and its energy is the least of
/// ∫ μ |T − ∇φ|² over all φ. So φ at the nodes, and in <see cref="AirLayers"/>, joins the unknowns. Loops round holes get no inductance.
/// One rank makes it.
/// </summary>
internal sealed class SparseInductance
{
    private readonly Solid solid;
    private readonly EdgeRings rings;
    private readonly AirLayers air;
    private readonly double[] susceptibility;
    private readonly int[] placeOfNode, nodes, unknownOfNode;

    public SparseInductance(Solid solid, EdgeRings rings, double[] susceptibility)
    {
        (this.solid, this.rings, this.susceptibility) = (solid, rings, susceptibility);
        SparseMatrix corners = Incidence(solid.Mesh.Nodes.Length, solid.Cells.Select(cell => cell.Nodes));
        // The nodes are far fewer than the unknowns, and their order serves as well.
        SparseMatrix neighbours = corners.Transposed() * corners;
        placeOfNode = SparseMatrix.PlacesOf(SparseCholesky.OrderOf(neighbours, neighbours.Rows, dissects: true), neighbours.Rows);
        nodes = [.. solid.Cells.SelectMany(cell => cell.Nodes).Distinct()];
        unknownOfNode = SparseMatrix.PlacesOf(nodes, placeOfNode.Length);
        air = Air();
    }

    /// <summary>The lower triangle of R + s L̃, in an order that keeps its factor sparse, and the place of each loop in it.</summary>
    /// <param name="resistance">The entries of R's lower triangle.</param>
    /// <param name="basis">Its loops.</param>
    /// <param name="shift">s.</param>
    public (SparseMatrix Lower, int[] Places) With(ArraySegment<SparseEntry> resistance, LoopBasis basis, double shift)
    {
        int loops = basis.Count;
        int Home(int edge) => Math.Min(placeOfNode[rings.Ends[edge].Low], placeOfNode[rings.Ends[edge].High]);
        long[] keys = [.. Enumerable.Range(0, loops + air.Bases.Length).Select(unknown => unknown + ((long)(
            unknown >= loops ? placeOfNode[nodes[air.Bases[unknown - loops]]] : unknown < basis.RingEdges.Length ? Home(basis.RingEdges[unknown]) : placeOfNode.Length) << 32))];
        Array.Sort(keys);
        int[] places = SparseMatrix.PlacesOf(Array.ConvertAll(keys, key => (int)key), keys.Length);
        SparseEntry Placed(int row, int column, double value) => new(Math.Max(places[row], places[column]), Math.Min(places[row], places[column]), value);
        SparseEntry[] others =
        [
            .. resistance.Select(entry => Placed(entry.Row, entry.Column, entry.Value)),
            .. air.Entries.Select(entry => Placed(loops + entry.Row, loops + entry.Column, shift * Physics.Mu0 * entry.Value)),
        ];
        return (Sum(SparseEntries.ToMatrix(others, places.Length), Fields(basis, places), shift * Physics.Mu0), places[..loops]);
    }

    private static SparseMatrix Incidence(int columns, IEnumerable<int[]> rows)
    {
        var incidence = new SparseBuilder(columns);
        foreach (int[] row in rows)
        {
            Array.ForEach(row, column => incidence.Add(column, 1));
            incidence.EndRow();
        }
        return incidence.Build();
    }

    /// <summary>Over the area round each node of the surface, with links along each face's sides.</summary>
    private AirLayers Air()
    {
        Dictionary<int, double> areas = [];
        List<(int, int, double)> links = [];
        foreach (Face face in solid.Faces.Where(face => face.IsBoundary))
        {
            (Vec3[] corners, int[] unknowns) = (solid.Points(face), Array.ConvertAll(face.Nodes, node => unknownOfNode[node]));
            double area = Polygon.Area(corners).Length;
            for (int i = 0, count = corners.Length; i < count; i++)
            {
                (Vec3 from, Vec3 to, Vec3 other) = (corners[i], corners[(i + 1) % count], corners[(i + 2) % count]);
                double weight = count == 4 ? area / (2 * (to - from).LengthSquared) : Math.Max((from - other).Dot(to - other), 0) / (4 * area);
                areas[unknowns[i]] = areas.GetValueOrDefault(unknowns[i]) + area / count;
                links.Add((unknowns[i], unknowns[(i + 1) % count], weight));
            }
        }
        return new AirLayers(nodes.Length, areas, links, solid.Bounds.Size.Length);
    }

    /// <summary>T − ∇φ along each edge, from the unknowns in their places.</summary>
    private SparseMatrix Fields(LoopBasis basis, int[] places)
    {
        int[] ringOf = SparseMatrix.PlacesOf(basis.RingEdges, rings.Ends.Length);
        var fields = new SparseBuilder(places.Length, 3 * rings.Ends.Length);
        foreach ((int edge, (int low, int high)) in rings.Ends.Index())
        {
            if (ringOf[edge] >= 0)
            {
                fields.Add(places[ringOf[edge]], 1);
            }
            fields.Add(places[basis.Count + unknownOfNode[low]], 1);
            fields.Add(places[basis.Count + unknownOfNode[high]], -1);
            fields.EndRow();
        }
        return fields.Build();
    }

    /// <summary>A lower triangle plus that of factor × Fᵀ M F, for the edges' mass matrix M.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SparseMatrix Sum(SparseMatrix lower, SparseMatrix fields, double factor)
    {
        (SparseMatrix mass, SparseMatrix edgesOf) = (EdgeMass(), fields.Transposed());
        var sum = new SparseBuilder(lower.Rows, 22 * lower.Rows);
        for (int row = 0; row < lower.Rows; row++)
        {
            sum.AddRowOf(lower, row, 1);
            for (int i = edgesOf.Starts[row]; i < edgesOf.Starts[row + 1]; i++)
            {
                for (int j = mass.Starts[edgesOf.Indices[i]]; j < mass.Starts[edgesOf.Indices[i] + 1]; j++)
                {
                    for (int k = fields.Starts[mass.Indices[j]]; k < fields.Starts[mass.Indices[j] + 1] && fields.Indices[k] <= row; k++)
                    {
                        sum.Add(fields.Indices[k], factor * edgesOf.Values[i] * mass.Values[j] * fields.Values[k]);
                    }
                }
            }
            sum.EndRow();
        }
        return sum.Build();
    }

    /// <summary>∫ μr wᵢ·wⱼ dV between all edges, each running from its lower node.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private SparseMatrix EdgeMass()
    {
        List<SparseEntry> entries = new(48 * solid.Cells.Length);
        Span<double> own = stackalloc double[12 * 12];
        Span<(int Edge, int Sign)> edges = stackalloc (int, int)[12];
        foreach ((int index, Cell cell) in solid.Cells.Index())
        {
            var functions = EdgeFunctions.Of(cell);
            int count = functions.Edges.Length;
            functions.Mass(solid.Corners(index), own);
            for (int i = 0; i < count; i++)
            {
                edges[i] = rings.Find(solid.CellFaces[index], cell.Nodes[functions.Edges[i].From], cell.Nodes[functions.Edges[i].To]);
            }
            for (int entry = 0; entry < count * count; entry++)
            {
                (int i, int j) = Math.DivRem(entry, count);
                // Edges at right angles, as in a grid, leave only rounding.
                if (own[entry] * own[entry] > 1e-20 * own[i * count + i] * own[j * count + j])
                {
                    entries.Add(new SparseEntry(edges[i].Edge, edges[j].Edge, edges[i].Sign * edges[j].Sign * (1 + susceptibility[index]) * own[entry]));
                }
            }
        }
        return SparseEntries.ToMatrix(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(entries), rings.Ends.Length);
    }
}
