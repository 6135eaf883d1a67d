using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>Moves the nodes of a sound mesh without tangling it.</summary>
internal static class NodeMoves
{
    // No corner of a cell may shrink below this fraction of its volume, and a move that is cut this far is given up.
    private const double LeastKept = 0.15, LeastMove = 0.01, Retreat = 0.6;

    /// <summary>The wanted places, drawn back towards the sound ones wherever a cell would be crushed.</summary>
    public static Vec3[] Safe(Cell[] cells, Vec3[] sound, Vec3[] wanted)
    {
        Vec3[] nodes = [.. wanted];
        double[] shares = Array.ConvertAll(sound, _ => 1.0);
        HashSet<int> suspect = [.. Enumerable.Range(0, nodes.Length).Where(node => nodes[node] != sound[node])];
        while (suspect.Count > 0)
        {
            IEnumerable<Cell> crushed = cells.Where(cell => cell.Nodes.Any(suspect.Contains) && KeptVolume(cell, sound, cell, nodes) < LeastKept);
            suspect = [.. crushed.SelectMany(cell => cell.Nodes).Where(node => shares[node] > 0)];
            foreach (int node in suspect)
            {
                shares[node] = shares[node] > LeastMove ? Retreat * shares[node] : 0;
                nodes[node] = sound[node] + shares[node] * (wanted[node] - sound[node]);
            }
        }
        return nodes;
    }

    /// <summary>The least ratio, over the corners, of a cell's Jacobian after a change to that before it.</summary>
    public static double KeptVolume(Cell before, Vec3[] nodesBefore, Cell after, Vec3[] nodesAfter)
    {
        Span<double> old = stackalloc double[8], now = stackalloc double[8];
        Jacobians(before, nodesBefore, old);
        Jacobians(after, nodesAfter, now);
        double largest = 0, least = double.PositiveInfinity;
        foreach (double jacobian in old)
        {
            largest = Math.Max(largest, Math.Abs(jacobian));
        }
        for (int corner = 0; corner < 8; corner++)
        {
            least = Math.Abs(old[corner]) > 1e-7 * largest ? Math.Min(least, now[corner] / old[corner]) : least;
        }
        return least;
    }

    /// <summary>By the divergence theorem, for either handedness.</summary>
    public static double Volume(Cell cell, Vec3[] nodes)
    {
        Span<Vec3> corners = stackalloc Vec3[4];
        double volume = 0;
        foreach (int[] face in cell.Kind.Faces)
        {
            for (int i = 0; i < face.Length; i++)
            {
                corners[i] = nodes[cell.Nodes[face[i]]] - nodes[cell.Nodes[0]];
            }
            volume += Polygon.Area(corners[..face.Length]).Dot(Vec3.Mean(corners[..face.Length])) / 3;
        }
        return Math.Abs(volume);
    }

    /// <summary>
    /// The mesh with flat faces that best stands for a curved one. Each node moves by the mean bulge of the cells round it,
    /// so that the facets cut off as much as they add. That removes their error in volume, and with it most of the rest.
    /// </summary>
    public static Mesh KeepingVolume(Mesh mesh)
    {
        Bulges bulges = mesh.Curvature.Value;
        if (bulges.Count == 0)
        {
            return mesh;
        }
        var sums = new Vec3[mesh.Nodes.Length];
        double[] weights = new double[sums.Length];
        Solid solid = MeshParts.Whole(mesh);
        void Add(int node, Vec3 shift, double weight) => (sums[node], weights[node]) = (sums[node] + weight * shift, weights[node] + weight);
        foreach (Cell cell in solid.Cells.Where(cell => cell.Kind == CellKind.Hexahedron || cell.Kind == CellKind.Prism))
        {
            double volume = Volume(cell, mesh.Nodes);
            for (int corner = 0; corner < cell.Nodes.Length; corner++)
            {
                Add(cell.Nodes[corner], MeanBulgeAt(mesh, cell, corner), volume);
            }
        }
        // Tetrahedra, and the sides of prisms, are curved only at the surface, so there the faces tell the move.
        int[] labels = MeshParts.Labels(mesh, ofCells: true);
        Face[] surface = [.. solid.Faces.Where(face => face.IsBoundary || labels[face.Back] != labels[face.Front])];
        bool IsSideOfPrism(Face face) => face.NodeCount == 4 && solid.Cells[face.Back].Kind == CellKind.Prism;
        HashSet<int> onSides = [.. surface.Where(IsSideOfPrism).SelectMany(face => face.Nodes)];
        bool[] isLayered = Array.ConvertAll(weights, weight => weight > 0);
        foreach (int node in onSides.Except(solid.Cells.Where(cell => cell.Kind == CellKind.Hexahedron).SelectMany(cell => cell.Nodes)))
        {
            (sums[node], weights[node], isLayered[node]) = (default, 0, false);
        }
        foreach (Face face in surface)
        {
            double area = Polygon.Area(solid.Points(face)).Length;
            foreach (int node in face.Nodes.Where(node => !isLayered[node] && (IsSideOfPrism(face) || !onSides.Contains(node))))
            {
                Add(node, bulges.MeanOver(face.Nodes), area);
            }
        }
        Vec3[] wanted = [.. mesh.Nodes.Select((node, i) => weights[i] > 0 ? node + sums[i] / weights[i] : node)];
        return mesh with { Nodes = Safe(mesh.Cells, mesh.Nodes, wanted), Curvature = new(new Bulges { IsKnown = true }) };
    }

    /// <summary>A parabola's mean is two thirds of its bulge, and a triangle's a third of each side's. The move is across the curve at that corner.</summary>
    private static Vec3 MeanBulgeAt(Mesh mesh, Cell cell, int corner)
    {
        Bulges bulges = mesh.Curvature.Value;
        var element = Element.Of(cell);
        Vec3 mean = element == Element.Prism ? bulges.MeanOver(cell.Nodes.AsSpan(corner / 3 * 3, 3)) : default;
        for (int group = 0; group < element.Groups.Length && !element.IsInTriangles(group); group++)
        {
            (int from, int to) = element.Groups[group].First(edge => edge.From == corner || edge.To == corner);
            (int own, int other) = (cell.Nodes[corner], cell.Nodes[from + to - corner]);
            Vec3 bulge = bulges[own, other], chord = mesh.Nodes[other] - mesh.Nodes[own], tangent = (chord + 4 * bulge).Unit;
            // A bulge along the chord only spaces the nodes unevenly.
            bulge = bulge.Across(chord.Unit);
            mean += bulge == default ? default : 2.0 / 3 * bulge.Length * bulge.Across(tangent).Unit;
        }
        return mean;
    }

    private static void Jacobians(Cell cell, Vec3[] nodes, Span<double> jacobians)
    {
        Span<Vec3> cube = stackalloc Vec3[8];
        for (int corner = 0; corner < 8; corner++)
        {
            cube[corner] = nodes[cell.Nodes[cell.Kind.CubeCorners[corner]]];
        }
        for (int corner = 0; corner < 8; corner++)
        {
            jacobians[corner] = CellKind.CubeEdges(cube, corner).Determinant;
        }
    }
}
