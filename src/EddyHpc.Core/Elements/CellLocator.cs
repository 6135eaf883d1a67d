using EddyHpc.Meshes;

namespace EddyHpc.Elements;

/// <summary>Finds the curved cell that holds a point.</summary>
internal sealed class CellLocator(RefinedMesh mesh)
{
    // A curved cell passes the box round its 27 points by less than this share of that box.
    private const double Overhang = 0.05;

    private readonly BoxTree tree = new(
        Array.ConvertAll(mesh.Maps, map => map.Bounds.Grown(Overhang * map.Bounds.Size.Length)), cells => cells.Length <= 8);

    private readonly List<int> near = [];

    /// <summary>The cell and the place in its cube; −1 if there is none.</summary>
    /// <param name="point">The point.</param>
    /// <param name="margin">
    /// As a share of the cube. A point that is outside by less counts as inside, and a place is at least that far in.
    /// If it is negative, a point must be that far in.
    /// </param>
    public (int Cell, Vec3 Place) Find(Vec3 point, double margin)
    {
        near.Clear();
        tree.Find(point, near);
        var least = new Vec3(Math.Abs(margin), Math.Abs(margin), Math.Abs(margin));
        foreach (int cell in near)
        {
            CellMap map = mesh.Maps[cell];
            Vec3 place = map.Nearest(point), within = Vec3.Min(Vec3.Max(place, least), new Vec3(1, 1, 1) - least);
            double thickness = Math.Min(map.Chord(0).Length, Math.Min(map.Chord(1).Length, map.Chord(2).Length));
            if ((map.At(place) - point).Length <= Math.Abs(margin) * thickness && (margin > 0 || within == place))
            {
                return (cell, within);
            }
        }
        return (-1, default);
    }
}
