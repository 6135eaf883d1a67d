using EddyHpc.Algebra;
using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Forces;

/// <summary>Carriers of one kind, in a tree, with their strengths for each of several currents.</summary>
/// <param name="Items">The carriers.</param>
/// <param name="Components">3 for currents, 1 for charges.</param>
/// <param name="Columns">Which of a form's columns those currents are.</param>
/// <param name="Strengths">For some items, a row for each density: its moment or charge, by component and then by column.</param>
internal sealed record Carriers(Carrier[] Items, int Components, Range Columns, Func<int[], Matrix> Strengths)
{
    private const int ItemsInLeaf = 24;

    private readonly Lazy<BoxTree> tree = new(() => new BoxTree(Array.ConvertAll(Items, item => item.Bounds), items => items.Length <= ItemsInLeaf));

    public int Width => Columns.End.Value - Columns.Start.Value;

    public BoxTree Tree => tree.Value;

    /// <summary>An input's winding and wires, whose current is one of a form's columns.</summary>
    public static Carriers OfCoil(Source coil, int column)
    {
        Carrier[] items = [.. coil.Winding.Select(piece => new Carrier.OfCell(piece.Cell)), .. coil.Wires.Select(wire => new Carrier.OfWire(wire))];
        Vec3[] moments = [.. coil.Winding.Select(piece => piece.Moment), .. coil.Wires.Select(wire => wire.Length * wire.Flow)];
        Matrix Uniform(int item) => Matrix.Of(items[item].Densities, 3, (density, axis) => density == 0 ? moments[item][axis] : 0);
        return new Carriers(items, 3, column..(column + 1), chosen => Matrix.Stacked([.. chosen.Select(Uniform)]));
    }

    public int[] In(BoxTree.Node node) => Tree.Order[node.Start..node.End];

    /// <summary>A lower bound on the distance from a box to the nearest; infinite if there is none.</summary>
    public double GapTo(Box box) => Items.Length == 0 ? double.PositiveInfinity : GapTo(box, Tree.Root, double.PositiveInfinity);

    private double GapTo(Box box, BoxTree.Node node, double least)
    {
        if (node.Bounds.GapsTo(box).Length >= least)
        {
            return least;
        }
        if (node.Children is [var first, var second])
        {
            bool isFirstNearer = first.Bounds.GapsTo(box).Length <= second.Bounds.GapsTo(box).Length;
            return GapTo(box, isFirstNearer ? second : first, GapTo(box, isFirstNearer ? first : second, least));
        }
        for (int i = node.Start; i < node.End; i++)
        {
            least = Math.Min(least, Items[Tree.Order[i]].Bounds.GapsTo(box).Length);
        }
        return least;
    }
}
