using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// Lines some faces of a body with one layer of prisms or hexahedra, which can then be cut as thin as the skin needs.
/// The body's cells shrink away from those faces to make room, and slide along any others.
/// </summary>
internal sealed class SurfaceLayer
{
    // A cell keeps at least this share of its volume, and at most this share of the nodes has a thinner layer than the rest.
    private const double LeastKept = 0.12, UnevenShare = 0.1, Retreat = 0.8;
    private const int MostRetreats = 80, Sweeps = 30;

    // The least cosine between a node's path and the inward normal of each of its faces.
    private const double Steepness = 0.15;

    private readonly Solid solid;
    private readonly Mesh mesh;
    private readonly bool[] isInBody;
    private readonly List<(int Cell, int[] Nodes)> lined = [];
    private readonly Dictionary<int, List<(Vec3 Normal, bool IsLined)>> normalsAt = [];
    private readonly List<int> slidingFacets = [];
    private readonly HashSet<int> held = [];

    private SurfaceLayer(Solid solid, bool[] isInBody, Func<int, bool> isLined)
    {
        (this.solid, mesh, this.isInBody) = (solid, solid.Mesh, isInBody);
        ILookup<int, int> facetsOn = Enumerable.Range(0, mesh.Facets.Length).ToLookup(facet => solid.FaceOf(mesh.Facets[facet]));
        List<int[]> sliding = [];
        foreach ((int index, Face face) in solid.Faces.Index())
        {
            (bool back, bool front) = (isInBody[face.Back], !face.IsBoundary && isInBody[face.Front]);
            if (back != front && (!face.IsBoundary || isLined(index)))
            {
                lined.Add(back ? (face.Back, face.Nodes) : (face.Front, [.. Enumerable.Reverse(face.Nodes)]));
            }
            else if (back && (face.IsBoundary || facetsOn.Contains(index)))
            {
                sliding.Add(face.Nodes);
                slidingFacets.AddRange(facetsOn[index]);
            }
        }
        held.UnionWith(sliding.SelectMany(nodes => nodes));
        lined.ForEach(face => AddNormals(face.Nodes, isLined: true));
        sliding.ForEach(nodes => AddNormals(nodes, isLined: false));
    }

    /// <summary>The mesh with the layer; null if its shape leaves some node no way in.</summary>
    /// <param name="solid">All cells of a mesh, whose facets all lie on them.</param>
    /// <param name="isInBody">For each cell.</param>
    /// <param name="isLined">For a face on the boundary. Those between the body and other cells are always lined.</param>
    /// <param name="thickness">The thickness, where there is room for it.</param>
    public static Mesh? Added(Solid solid, bool[] isInBody, Func<int, bool> isLined, double thickness) =>
        new SurfaceLayer(solid, isInBody, isLined).Build(thickness);

    /// <summary>
    /// The step that leads a unit distance in from every lined face and stays on the others, by least squares.
    /// Faces that it misses count for more in the next try.
    /// </summary>
    private static Vec3? Inward(List<(Vec3 Normal, bool IsLined)> faces)
    {
        double[] weights = [.. faces.Select(face => (face.IsLined ? 1 : 1e5) / faces.Count(other => other.Normal.Dot(face.Normal) > 0.95))];
        for (double damping = 0.02; damping > 1e-5; damping /= 2)
        {
            Mat3 matrix = damping * Mat3.Identity;
            Vec3 pull = default;
            foreach (((Vec3 normal, bool isLined), double weight) in faces.Zip(weights))
            {
                matrix += Mat3.Outer(weight * normal, normal);
                pull -= isLined ? weight * normal : default;
            }
            Vec3 step = (1 + damping) * matrix.Dual.Combine(pull);
            int[] missed = [.. Enumerable.Range(0, faces.Count).Where(i => faces[i].IsLined && !(-faces[i].Normal.Dot(step) > Steepness * Math.Max(step.Length, 1)))];
            if (missed.Length == 0)
            {
                return step;
            }
            Array.ForEach(missed, i => weights[i] *= 3);
        }
        return null;
    }

    private void AddNormals(int[] face, bool isLined)
    {
        foreach ((int corner, int node) in face.Index().Where(entry => isLined || normalsAt.ContainsKey(entry.Item)))
        {
            (normalsAt.GetValueOrDefault(node) ?? (normalsAt[node] = [])).Add((mesh.Curvature.Value.NormalAt(mesh.Nodes, face, corner), isLined));
        }
    }

    private Mesh? Build(double thickness)
    {
        Dictionary<int, Vec3> steps = [];
        foreach ((int node, List<(Vec3, bool)> faces) in normalsAt)
        {
            if (Inward(faces) is not { } step)
            {
                return null;
            }
            steps[node] = step;
        }
        if (steps.Count == 0 || InnerPlaces(steps, thickness) is not { } places)
        {
            return null;
        }
        Dictionary<int, int> inner = steps.Keys.Index().ToDictionary(entry => entry.Item, entry => mesh.Nodes.Length + entry.Index);
        int[] Inner(int[] nodes) => Array.ConvertAll(nodes, node => inner.GetValueOrDefault(node, node));
        Cell[] cells =
        [
            .. solid.Cells.Select((cell, i) => isInBody[i] ? cell with { Nodes = Inner(cell.Nodes) } : cell),
            .. lined.Select((face, i) => new Cell(face.Nodes.Length == 3 ? CellKind.Prism : CellKind.Hexahedron, [.. Inner(face.Nodes), .. face.Nodes], solid.Cells.Length + i + 1)),
        ];
        (List<int[]> facets, ILookup<int, int> rims) = ExtendedFacets(Inner);
        ILookup<int, int> linings = Enumerable.Range(0, lined.Count).ToLookup(i => lined[i].Cell, i => solid.Cells.Length + i);
        Region Extended(Region region) =>
            region with { Members = [.. region.Members, .. region.Members.SelectMany(member => (region.IsVolume ? linings : rims)[member])] };

        var bulges = new Bulges { IsKnown = mesh.Curvature.Value.IsKnown };
        MeshParts.CopyBulges(mesh, bulges, node => node);
        foreach ((Edge edge, Vec3 bulge) in mesh.Curvature.Value.All.Where(entry => inner.ContainsKey(entry.Key.Low) || inner.ContainsKey(entry.Key.High)))
        {
            double shrinking = (places[edge.High] - places[edge.Low]).Length / (mesh.Nodes[edge.High] - mesh.Nodes[edge.Low]).Length;
            bulges.Set(Inner([edge.Low])[0], Inner([edge.High])[0], shrinking * bulge, 0);
        }
        Vec3[] nodes = [.. mesh.Nodes.Select((node, i) => steps.ContainsKey(i) ? node : places[i])];
        return new Mesh(mesh.Source, [.. nodes, .. steps.Keys.Select(node => places[node])], cells, [.. facets], Array.ConvertAll(mesh.Regions, Extended))
        {
            Curvature = new(bulges),
        };
    }

    /// <summary>Facets on the faces that slide go with them, and get a quadrangle wherever they meet the layer.</summary>
    private (List<int[]> Facets, ILookup<int, int> Rims) ExtendedFacets(Func<int[], int[]> inner)
    {
        List<int[]> facets = [.. mesh.Facets];
        List<(int Facet, int Rim)> rims = [];
        HashSet<Edge> linedEdges = [.. lined.SelectMany(face => Outline.SidesOf(face.Nodes))];
        foreach (int facet in slidingFacets)
        {
            (int[] old, int[] moved) = (mesh.Facets[facet], inner(mesh.Facets[facet]));
            facets[facet] = moved;
            for (int i = 0; i < old.Length; i++)
            {
                int next = (i + 1) % old.Length;
                if (linedEdges.Contains(Edge.Of(old[i], old[next])))
                {
                    rims.Add((facet, facets.Count));
                    facets.Add([old[i], old[next], moved[next], moved[i]]);
                }
            }
        }
        return (facets, rims.ToLookup(rim => rim.Facet, rim => rim.Rim));
    }

    /// <summary>
    /// Where each node of the body goes. The layer is even, and as thick as nearly all cells allow. The few nodes that
    /// would still crush a cell, or twist the layer's own, then retreat.
    /// </summary>
    private Vec3[]? InnerPlaces(Dictionary<int, Vec3> steps, double thickness)
    {
        Vec3[] moves = Spread(steps), places = [.. mesh.Nodes];
        Cell[] body = [.. solid.Cells.Where((_, i) => isInBody[i])];
        double[] depths = Array.ConvertAll(moves, _ => thickness);
        bool isEven = true;
        for (int attempt = 0; attempt < MostRetreats; attempt++)
        {
            for (int node = 0; node < places.Length; node++)
            {
                places[node] = mesh.Nodes[node] + depths[node] * moves[node];
            }
            IEnumerable<int[]> crushed = body.Where(cell => !(NodeMoves.KeptVolume(cell, mesh.Nodes, cell, places) > LeastKept)).Select(cell => cell.Nodes);
            IEnumerable<int[]> twisted = lined.Select(face => face.Nodes).Where(face => !IsSound(face, places));
            int[] unsound = [.. crushed.Concat(twisted).SelectMany(nodes => nodes).Distinct()];
            if (unsound.Length == 0)
            {
                return places;
            }
            isEven &= unsound.Length > UnevenShare * steps.Count;
            foreach (int node in isEven ? Enumerable.Range(0, depths.Length) : unsound)
            {
                depths[node] *= Retreat;
            }
        }
        return null;
    }

    /// <summary>Each node's move for a layer of unit thickness. Inner nodes follow their neighbours, so that the whole body shrinks.</summary>
    private Vec3[] Spread(Dictionary<int, Vec3> steps)
    {
        Vec3[] moves = [.. mesh.Nodes.Select((_, node) => steps.GetValueOrDefault(node))];
        ILookup<int, int> neighbours = (
            from cell in solid.Cells.Where((cell, i) => isInBody[i] && cell.Kind == CellKind.Tetrahedron)
            from node in cell.Nodes.Where(node => !steps.ContainsKey(node) && !held.Contains(node))
            from other in cell.Nodes.Where(other => other != node)
            select (node, other)).Distinct().ToLookup(edge => edge.node, edge => edge.other);
        for (int sweep = 0; sweep < Sweeps; sweep++)
        {
            foreach (IGrouping<int, int> around in neighbours)
            {
                moves[around.Key] = around.Aggregate(default(Vec3), (sum, other) => sum + moves[other]) / around.Count();
            }
        }
        return moves;
    }

    /// <summary>Whether the cell between a face and its inner copy is right-handed at every corner.</summary>
    private bool IsSound(int[] face, Vec3[] places) => Enumerable.Range(0, face.Length).All(corner =>
    {
        (int own, int next, int previous) = (face[corner], face[(corner + 1) % face.Length], face[(corner + face.Length - 1) % face.Length]);
        double Jacobian(Vec3[] level) => (level[next] - level[own]).Cross(level[previous] - level[own]).Dot(mesh.Nodes[own] - places[own]);
        return Jacobian(mesh.Nodes) > 0 && Jacobian(places) > 0.1 * Jacobian(mesh.Nodes);
    });
}
