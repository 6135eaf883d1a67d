using EddyHpc.Meshes;

namespace EddyHpc.Meshing;

/// <summary>Moves the nodes of a fine mesh as those of its outline move, so that results change smoothly with the part's sizes.</summary>
internal sealed class Morph(Mesh mesh, Mesh outline)
{
    private const int NewtonSteps = 12;

    private (Cell Cell, Vec3 Place)[] Homes => field ??= FindHomes();

    /// <summary>The mesh for another outline; null unless that has the same cells, and they are hexahedra.</summary>
    public Mesh? To(Mesh moved)
    {
        bool hasSameCells = moved.Cells.Length == outline.Cells.Length && moved.Cells.Zip(outline.Cells).All(pair => pair.First.Nodes.AsSpan().SequenceEqual(pair.Second.Nodes))
            && moved.Regions.Length == outline.Regions.Length && moved.Regions.Zip(outline.Regions).All(pair => pair.First.Members.AsSpan().SequenceEqual(pair.Second.Members));
        if (hasSameCells && moved.Nodes.AsSpan().SequenceEqual(outline.Nodes))
        {
            return mesh;
        }
        if (!hasSameCells || outline.Cells.Any(cell => cell.Kind != CellKind.Hexahedron))
        {
            return null;
        }
        Vec3[] moves = [.. moved.Nodes.Zip(outline.Nodes, (to, from) => to - from)];
        return mesh with { Nodes = [.. mesh.Nodes.Zip(Homes, (node, home) => node + Trilinear(moves, home.Cell, home.Place))] };
    }

    private static Vec3 Trilinear(Vec3[] values, Cell cell, Vec3 place)
    {
        Vec3 sum = default;
        for (int corner = 0; corner < 8; corner++)
        {
            double Factor(int axis) => (corner >> axis & 1) == 1 ? place[axis] : 1 - place[axis];
            sum += Factor(0) * Factor(1) * Factor(2) * values[cell.Nodes[cell.Kind.CubeCorners[corner]]];
        }
        return sum;
    }

    /// <summary>On a curved surface a node lies outside every cell, and takes the one that it is least outside.</summary>
    private (Cell, Vec3)[] FindHomes()
    {
        Box[] boxes = Array.ConvertAll(outline.Cells, cell => Box.Around(Array.ConvertAll(cell.Nodes, node => outline.Nodes[node])));
        var tree = new BoxTree(Array.ConvertAll(boxes, box => box.Grown(0.2 * box.Size.Largest)), items => items.Length <= 8);
        static double Outside(Vec3 place) => Vec3.Max(-place, place - new Vec3(1, 1, 1)).Largest is var distance && double.IsFinite(distance) ? distance : double.MaxValue;
        List<int> near = [];
        return Array.ConvertAll(mesh.Nodes, node =>
        {
            near.Clear();
            tree.Find(node, near);
            return near.Select(index => (Cell: outline.Cells[index], Place: PlaceIn(outline.Cells[index], node))).MinBy(home => Outside(home.Place));
        });
    }

    private Vec3 PlaceIn(Cell cell, Vec3 point)
    {
        var place = new Vec3(0.5, 0.5, 0.5);
        for (int step = 0; step < NewtonSteps; step++)
        {
            Vec3 here = Trilinear(outline.Nodes, cell, place);
            Vec3 Along(int axis) => Trilinear(outline.Nodes, cell, place + Vec3.Axis(axis)) - here;
            Vec3 change = new Mat3(Along(0), Along(1), Along(2)).Dual * (point - here);
            place += change;
            if (change.Length < 1e-11)
            {
                return place;
            }
        }
        return new Vec3(double.NaN, double.NaN, double.NaN);
    }
}
