using System.Numerics;
using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>
/// A part of a cell or facet. Each of its corners is the middle of some corners of the whole, given as a set of bits.
/// </summary>
internal readonly record struct Piece(Element Element, int[] Corners)
{
    public static Piece Whole(Element element) => new(element, [.. Enumerable.Range(0, element.Corners).Select(corner => 1 << corner)]);

    /// <summary>The two halves on either side of a cut through a group of edges.</summary>
    public Piece[] Halves(int group)
    {
        (int[] first, int[] second) = ([.. Corners], [.. Corners]);
        foreach ((int from, int to) in Element.Groups[group])
        {
            first[to] = second[from] = Corners[from] | Corners[to];
        }
        return [new Piece(Element, first), new Piece(Element, second)];
    }
}

/// <summary>Builds the mesh whose cells and facets are pieces of another's. New nodes lie on the curved edges and faces.</summary>
internal sealed class Subdivision
{
    private readonly Mesh mesh;
    private readonly Bulges bulges;
    private readonly Bulges newBulges;
    private readonly List<Vec3> straight, curved;
    private readonly Dictionary<Edge, int> edgeMiddles = [];
    private readonly Dictionary<FaceKey, int> faceMiddles = [];

    private Subdivision(Mesh mesh)
    {
        (this.mesh, bulges) = (mesh, mesh.Curvature.Value);
        newBulges = new Bulges { IsKnown = bulges.IsKnown };
        (straight, curved) = ([.. mesh.Nodes], [.. mesh.Nodes]);
    }

    /// <param name="mesh">A mesh whose facets are all faces of its cells.</param>
    /// <param name="divide">The pieces of a cell or facet, given its nodes.</param>
    public static Mesh Of(Mesh mesh, Func<Element, int[], IEnumerable<Piece>> divide) => new Subdivision(mesh).Build(divide);

    private Mesh Build(Func<Element, int[], IEnumerable<Piece>> divide)
    {
        List<Cell> cells = [];
        List<int[]> facets = [];
        int[] firstCells = new int[mesh.Cells.Length + 1], firstFacets = new int[mesh.Facets.Length + 1];
        foreach ((int index, Cell cell) in mesh.Cells.Index())
        {
            var whole = new Whole(this, Element.Of(cell), cell.Nodes);
            foreach (Piece piece in divide(Element.Of(cell), cell.Nodes))
            {
                cells.Add(new Cell(piece.Element.Kind!, whole.NodesOf(piece), cells.Count + 1));
                whole.AddBulges(piece, cells[^1].Nodes);
            }
            firstCells[index + 1] = cells.Count;
        }
        foreach ((int index, int[] facet) in mesh.Facets.Index())
        {
            var whole = new Whole(this, Element.OfFacet(facet), facet);
            facets.AddRange(divide(Element.OfFacet(facet), facet).Select(whole.NodesOf));
            firstFacets[index + 1] = facets.Count;
        }
        Region Divided(Region region)
        {
            int[] first = region.IsVolume ? firstCells : firstFacets;
            return region with { Members = [.. region.Members.SelectMany(old => Enumerable.Range(first[old], first[old + 1] - first[old]))] };
        }
        Cell[] allCells = [.. cells];
        return new Mesh(mesh.Source, NodeMoves.Safe(allCells, [.. straight], [.. curved]), allCells, [.. facets], Array.ConvertAll(mesh.Regions, Divided))
        {
            Curvature = new(newBulges),
        };
    }

    /// <summary>One cell or facet while it is divided.</summary>
    private sealed class Whole(Subdivision owner, Element element, int[] nodes)
    {
        private readonly Vec3[] edgeBulges = Array.ConvertAll(element.Edges, edge => owner.bulges[nodes[edge.From], nodes[edge.To]]);
        private int middle = -1;

        public int[] NodesOf(Piece piece) => Array.ConvertAll(piece.Corners, NodeAt);

        public void AddBulges(Piece piece, int[] pieceNodes)
        {
            if (!edgeBulges.AsSpan().ContainsAnyExcept(default(Vec3)))
            {
                return;
            }
            Vec3[] offsets = Array.ConvertAll(piece.Corners, corner => Offset(corner, corner));
            foreach ((int from, int to) in piece.Element.Edges)
            {
                Vec3 bulge = Offset(piece.Corners[from], piece.Corners[to]) - 0.5 * (offsets[from] + offsets[to]);
                double length = (owner.straight[pieceNodes[to]] - owner.straight[pieceNodes[from]]).Length;
                owner.newBulges.Set(pieceNodes[from], pieceNodes[to], bulge, length);
            }
        }

        private int NodeAt(int corners)
        {
            int[] members = [.. nodes.Where((_, corner) => (corners >> corner & 1) != 0)];
            return members.Length switch
            {
                1 => members[0],
                2 => Shared(owner.edgeMiddles, Edge.Of(members[0], members[1])),
                4 => Shared(owner.faceMiddles, FaceKey.Of(members)),
                _ => middle < 0 ? middle = Added() : middle,
            };

            int Shared<TKey>(Dictionary<TKey, int> known, TKey key)
                where TKey : notnull => known.TryGetValue(key, out int node) ? node : known[key] = Added();

            int Added()
            {
                owner.straight.Add(Vec3.Mean(Array.ConvertAll(members, node => owner.straight[node])));
                owner.curved.Add(owner.straight[^1] + Offset(corners, corners));
                return owner.curved.Count - 1;
            }
        }

        /// <summary>How far the curved cell stands off the straight one, halfway between two corners of pieces.</summary>
        private Vec3 Offset(int first, int second)
        {
            Span<double> weights = stackalloc double[nodes.Length];
            for (int corner = 0; corner < nodes.Length; corner++)
            {
                weights[corner] = 0.5 * (first >> corner & 1) / BitOperations.PopCount((uint)first)
                    + 0.5 * (second >> corner & 1) / BitOperations.PopCount((uint)second);
            }
            Vec3 offset = default;
            for (int edge = 0; edge < edgeBulges.Length; edge++)
            {
                offset += element.BulgeShare(element.Edges[edge].From, element.Edges[edge].To, weights) * edgeBulges[edge];
            }
            return offset;
        }
    }
}
