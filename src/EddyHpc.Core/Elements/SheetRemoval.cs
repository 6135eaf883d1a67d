using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Elements;

/// <summary>
/// Takes from an outline the sheets of faces that its shape does not need. A grid draws each line through the whole part, and has
/// arcs that are short enough for flat faces. Cells of high order would pay for every such cell, however little it adds.
/// </summary>
internal sealed class SheetRemoval
{
    private const double WidestArc = 1.01 * Math.PI / 4;

    // The share of its size by which a merged cell may differ from the two that it stands for.
    private const double Tolerance = 2e-6;

    // Larger outlines are users' own meshes, which have few whole sheets.
    private const int MostCells = 5000;

    private readonly Mesh mesh;
    private readonly Solid solid;
    private readonly Cell[] cells;
    private readonly int[] cellLabels, facetLabels;
    private readonly ILookup<int, int> facetsOn;
    private readonly bool mayBePolar;

    private SheetRemoval(Mesh mesh)
    {
        (this.mesh, solid) = (mesh, MeshParts.Whole(mesh));
        (cells, mayBePolar) = (RootMesh.WithApexesLast(solid), RootMesh.HasOnlyColumns(solid));
        (cellLabels, facetLabels) = (MeshParts.Labels(mesh, ofCells: true), MeshParts.Labels(mesh, ofCells: false));
        facetsOn = Enumerable.Range(0, mesh.Facets.Length).ToLookup(facet => solid.FaceOf(mesh.Facets[facet]));
    }

    /// <param name="outline">Curved cells that all belong to the part.</param>
    public static Mesh Of(Mesh outline)
    {
        bool mayHaveSheets = outline.Cells.Length <= MostCells && outline.Cells.Any(cell => cell.Kind == CellKind.Hexahedron || cell.Kind == CellKind.Prism);
        while (mayHaveSheets && new SheetRemoval(outline).RemoveSome() is { } coarser)
        {
            outline = coarser;
        }
        return outline;
    }

    /// <summary>Removes sheets that share no cell; null if there is none.</summary>
    private Mesh? RemoveSome()
    {
        Pair[] pairs = [.. Enumerable.Range(0, solid.Faces.Length).Select(PairAt).OfType<Pair>()];
        var sheets = new DisjointSets(pairs.Length);
        Dictionary<(int Node, Edge Ends), int> first = [];
        foreach ((int index, Pair pair) in pairs.Index())
        {
            foreach ((int node, Edge ends) in pair.Lines)
            {
                first.TryAdd((node, ends), index);
                sheets.Join(first[(node, ends)], index);
            }
        }
        Dictionary<int, int> cellsAt = cells.SelectMany(cell => cell.Nodes).CountBy(node => node).ToDictionary();
        (HashSet<int> used, List<Merged> merged) = ([], []);
        foreach (Pair[] sheet in Enumerable.Range(0, pairs.Length).GroupBy(sheets.Find, index => pairs[index]).Select(group => group.ToArray()))
        {
            bool isWhole = sheet.SelectMany(pair => pair.Lines).CountBy(line => line.Node).All(node => 2 * node.Value == cellsAt[node.Key]);
            if (!isWhole || sheet.Any(pair => used.Contains(pair.Back) || used.Contains(pair.Front)))
            {
                continue;
            }
            Merged[] own = [.. sheet.Select(Merge).TakeWhile(cell => cell is not null).OfType<Merged>()];
            if (own.Length == sheet.Length)
            {
                merged.AddRange(own);
                used.UnionWith(sheet.SelectMany(pair => new[] { pair.Back, pair.Front }));
            }
        }
        return merged.Count == 0 ? null : With(merged);
    }

    private int[] CubeOf(int cell) => Array.ConvertAll(cells[cell].Kind.CubeCorners, corner => cells[cell].Nodes[corner]);

    /// <summary>The side of a cell's cube that is a face, as twice its axis plus its end.</summary>
    private int SideOf(int[] cube, int face) => Enumerable.Range(0, 6).First(side => FaceAt(cube, side) == face);

    private int FaceAt(int[] cube, int side) => RootMesh.NodesRound(cube, side / 2, side % 2) is { Length: > 2 } nodes ? solid.FaceOf(nodes) : -1;

    /// <summary>The two cells at a face, if nothing tells them apart, and if each line of edges runs on through it.</summary>
    private Pair? PairAt(int face)
    {
        (_, int back, int front) = solid.Faces[face];
        if (front < 0 || cellLabels[back] != cellLabels[front] || facetsOn.Contains(face) || cells[back].Nodes.Length < 6 || cells[front].Nodes.Length < 6)
        {
            return null;
        }
        (int[] cube, int[] other) = (CubeOf(back), CubeOf(front));
        (int side, int otherSide) = (SideOf(cube, face), SideOf(other, face));
        (int[] joined, List<(int Node, Edge Ends)> lines) = ([.. cube], []);
        foreach (int corner in Enumerable.Range(0, 8).Where(corner => (corner >> side / 2 & 1) == side % 2))
        {
            (int node, int before) = (cube[corner], cube[corner ^ 1 << side / 2]);
            int twin = Enumerable.Range(0, 8).First(own => (own >> otherSide / 2 & 1) == otherSide % 2 && other[own] == node);
            joined[corner] = other[twin ^ 1 << otherSide / 2];
            if (before == node != (joined[corner] == node) || (before != node && before == joined[corner]))
            {
                return null;
            }
            if (before != node && !lines.Exists(line => line.Node == node))
            {
                lines.Add((node, Edge.Of(before, joined[corner])));
            }
        }
        return new Pair(back, front, side, joined, [.. lines]);
    }

    private Arc ArcOf(int from, int to) => new(mesh.Nodes[to] - mesh.Nodes[from], mesh.Curvature.Value[from, to]);

    /// <summary>Null if the merged cell would have another shape, or a side that is only in part of a named surface.</summary>
    private Merged? Merge(Pair pair)
    {
        Dictionary<Edge, Vec3> bulges = [];
        foreach ((int node, Edge ends) in pair.Lines)
        {
            (double angle, Vec3 chord) = (ArcOf(ends.Low, node).Angle + ArcOf(node, ends.High).Angle, mesh.Nodes[ends.High] - mesh.Nodes[ends.Low]);
            Vec3 outward = (mesh.Nodes[node] - mesh.Nodes[ends.Low]).Across(chord.Unit);
            if (angle > WidestArc || (angle > 0 && outward == default))
            {
                return null;
            }
            bulges[ends] = angle > 0 ? chord.Length / 2 * Math.Tan(angle / 4) * outward.Unit : default;
        }
        Cell? cell = CellOf(pair.Corners, cells[pair.Back].Number);
        (int Facet, int Other, int[] Nodes)[]? facets = cell is null ? null : MergedFacets(pair);
        return cell is { } whole && facets is not null && KeepsShape(pair, whole, bulges) ? new Merged(pair, whole, bulges, facets) : null;
    }

    /// <summary>The hexahedron or the prism that has a cube's corners, if there is one.</summary>
    private static Cell? CellOf(int[] cube, long number)
    {
        foreach (CellKind kind in (CellKind[])[CellKind.Hexahedron, CellKind.Prism])
        {
            int[] nodes = [.. Enumerable.Range(0, kind.Mirror.Length).Select(corner => cube[Array.IndexOf(kind.CubeCorners, corner)])];
            if (!CellShapes.HasRepeats(nodes) && cube.SequenceEqual(kind.CubeCorners.Select(corner => nodes[corner])))
            {
                return new Cell(kind, nodes, number);
            }
        }
        return null;
    }

    private bool KeepsShape(Pair pair, Cell cell, Dictionary<Edge, Vec3> bulges)
    {
        RootMap MapOf(Cell own) => new(
            own.Kind,
            solid.Points(own.Nodes),
            (from, to) => bulges.TryGetValue(Edge.Of(own.Nodes[from], own.Nodes[to]), out Vec3 bulge) ? bulge : mesh.Curvature.Value[own.Nodes[from], own.Nodes[to]],
            mayBePolar);
        (RootMap whole, RootMap half, int[] cube) = (MapOf(cell), MapOf(cells[pair.Back]), CubeOf(pair.Back));
        ((int node, Edge ends), (int axis, int end)) = (pair.Lines[0], Math.DivRem(pair.Side, 2));
        int near = cube.Contains(ends.Low) ? ends.Low : ends.High;
        double share = ArcOf(near, node).Length / (ArcOf(ends.Low, node).Length + ArcOf(node, ends.High).Length);
        double tolerance = Tolerance * Box.Around(solid.Points(cell.Nodes)).Size.Median;
        bool Agrees(Vec3 place)
        {
            double along = end == 1 ? share * place[axis] : 1 - share * (1 - place[axis]);
            return (whole.At(Cube.With(place, axis, along)) - half.At(place)).Length <= tolerance;
        }
        // Of the far half, the face and the lines fix all but the lines' own middles.
        bool IsOnArc((int Node, Edge Ends) line)
        {
            int far = cube.Contains(line.Ends.Low) ? line.Ends.High : line.Ends.Low;
            Vec3 tangent = mesh.Nodes[line.Ends.High] - mesh.Nodes[line.Ends.Low], bulge = mesh.Curvature.Value[line.Node, far];
            Vec3 normal = bulges[line.Ends] == default ? tangent.Unit.Perpendicular() : tangent.Cross(bulges[line.Ends]).Unit;
            return Math.Abs(bulge.Dot(normal)) <= tolerance && bulge.Dot(bulges[line.Ends]) >= 0;
        }
        return Enumerable.Range(0, Cube.Parts).All(i => Agrees(0.5 * new Vec3(i % 3, i / 3 % 3, i / 9))) && pair.Lines.All(IsOnArc);
    }

    /// <summary>Each facet on a side of the first cell, its twin on the second, and the nodes of both together.</summary>
    private (int Facet, int Other, int[] Nodes)[]? MergedFacets(Pair pair)
    {
        int[] cube = CubeOf(pair.Back);
        int Moved(int node) => pair.Lines.Any(line => line.Node == node) ? pair.Corners[Array.IndexOf(cube, node)] : node;
        List<(int, int, int[])> merged = [];
        foreach (int face in Enumerable.Range(0, 6).Where(side => side / 2 != pair.Side / 2).Select(side => FaceAt(cube, side)).Where(face => face >= 0))
        {
            int[] shared = [.. solid.Faces[face].Nodes.Intersect(cells[pair.Front].Nodes)];
            int twin = solid.CellFaces[pair.Front].First(own => solid.Faces[own].Across(pair.Front) != pair.Back && !shared.Except(solid.Faces[own].Nodes).Any());
            (int[] own, int[] others) = ([.. facetsOn[face].OrderBy(facet => facetLabels[facet])], [.. facetsOn[twin].OrderBy(facet => facetLabels[facet])]);
            if (!own.Select(facet => facetLabels[facet]).SequenceEqual(others.Select(facet => facetLabels[facet])))
            {
                return null;
            }
            merged.AddRange(own.Zip(others, (facet, other) => (facet, other, Array.ConvertAll(mesh.Facets[facet], Moved))));
        }
        return [.. merged];
    }

    private Mesh With(List<Merged> merged)
    {
        (Cell?[] newCells, int[]?[] facets) = ([.. cells.Cast<Cell?>()], [.. mesh.Facets]);
        var bulges = new Bulges { IsKnown = true };
        MeshParts.CopyBulges(mesh, bulges, node => node);
        foreach ((Pair pair, Cell cell, Dictionary<Edge, Vec3> own, (int Facet, int Other, int[] Nodes)[] joined) in merged)
        {
            (newCells[pair.Back], newCells[pair.Front]) = (cell, null);
            foreach ((Edge edge, Vec3 bulge) in own)
            {
                bulges.Set(edge.Low, edge.High, bulge, 0);
            }
            // A facet between two pairs comes from both, each of which may keep another half.
            foreach ((int facet, int other, int[] nodes) in joined.Where(pair => facets[pair.Facet] is not null))
            {
                (facets[facet], facets[other]) = (nodes, null);
            }
        }
        int[] keptCells = [.. Enumerable.Range(0, cells.Length).Where(cell => newCells[cell] is not null)];
        int[] keptFacets = [.. Enumerable.Range(0, facets.Length).Where(facet => facets[facet] is not null)];
        return MeshParts.WithoutUnusedNodes(mesh with
        {
            Cells = Array.ConvertAll(keptCells, cell => newCells[cell]!.Value),
            Facets = Array.ConvertAll(keptFacets, facet => facets[facet]!),
            Regions = MeshParts.RegionsWithin(mesh, region => MeshParts.PlacesIn(region.IsVolume ? keptCells : keptFacets, region)),
            Curvature = new(bulges),
        });
    }

    /// <summary>Two cells, the first one's side between them, their joint cube, and each node that would go with the ends of its line.</summary>
    private sealed record Pair(int Back, int Front, int Side, int[] Corners, (int Node, Edge Ends)[] Lines);

    private sealed record Merged(Pair Pair, Cell Cell, Dictionary<Edge, Vec3> Bulges, (int Facet, int Other, int[] Nodes)[] Facets);
}
