using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Magnetics;

/// <summary>The sources' H along the magnetic surface, as <see cref="CurrentField"/> gives that of the conductors' currents.</summary>
internal static class SourceField
{
    /// <summary>A winding's field is smooth over this share of its thickness.</summary>
    public const double InWinding = 0.3;

    // A wire's field is taken to be smooth over this share of a face.
    private const double InFace = 0.05;

    /// <summary>A column for each source. Collective.</summary>
    public static Matrix Of(MagneticSurface surface, Source[] sources, double tolerance)
    {
        var flows = new Matrix(Sheet.Sides * surface.Faces.Length, sources.Length);
        BoxTree.Node[] leaves = [.. World.Dealt(surface.Tree.Nodes.Where(node => node.IsLeaf))];
        Threads.For(leaves.Length, () => (Rules: new SheetRules(tolerance), Integrals: new SourceIntegrals(tolerance / 10)), (index, tools) =>
        {
            BoxTree.Node leaf = leaves[index];
            foreach ((int column, Source source) in sources.Index())
            {
                PointCloud points = tools.Rules.Lay(surface.SheetsOf(leaf), sheet => Clearance(source, sheet));
                Vec3[] field = tools.Integrals.Field(source, [.. points.All]);
                tools.Rules.Dots(i => field[i] / Physics.Mu0, flows.Slice((Sheet.Sides * leaf.Start)..(Sheet.Sides * leaf.End), ..), column);
            }
        });
        return World.Sum(flows);
    }

    private static double Clearance(Source source, Sheet sheet)
    {
        double radius = Math.Max(sheet.Lengths.U, sheet.Lengths.V), least = double.PositiveInfinity;
        foreach ((CellGeometry piece, _) in source.Winding)
        {
            double rough = piece.DistanceTo(sheet.Center) - radius;
            least = Math.Min(least, rough > 2 * radius ? rough : Math.Max(rough, sheet.DistanceTo(piece.Corners)) + InWinding * piece.BoxSize.Y);
        }
        foreach (Wire wire in source.Wires)
        {
            least = Math.Min(least, Math.Max(wire.DistanceTo(sheet.Center) - radius, InFace * radius));
        }
        return least;
    }
}
