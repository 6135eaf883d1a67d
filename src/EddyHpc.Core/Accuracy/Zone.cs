using EddyHpc.Cases;
using EddyHpc.Meshes;

namespace EddyHpc.Accuracy;

/// <summary>The space that a winding or a flaw covers or sweeps, its own size, and some points in that space.</summary>
internal sealed record Zone(Box Bounds, Vec3 Size, Vec3[] Points)
{
    public static Zone[] OfWindings(Problem problem) =>
    [
        .. from input in Enumerable.Range(problem.Ports.Length, problem.Inputs.Length - problem.Ports.Length)
           where problem.Inputs[input].Outline.Length > 0
           select OfWinding(problem, input),
    ];

    public static Zone[] OfFlaws(Problem problem)
    {
        (Solid solid, Configuration background) = (problem.Solid, problem.Configurations[0]);
        return
        [
            .. from flaw in problem.Configurations.Skip(1)
               let faces = solid.Faces.Where((face, index) => flaw.ClosedFaces.Contains(index) || flaw.Differs(face.Back, background, face.Back)
                   || (!face.IsBoundary && flaw.Differs(face.Front, background, face.Front)))
               let points = faces.SelectMany(face => solid.Points(face)).ToArray()
               where points.Length > 0
               select new Zone(Box.Around(points), Box.Around(points).Size, points),
        ];
    }

    /// <summary>A flat thing still acts over a share of its width.</summary>
    public double SizeAlong(Vec3 direction) => Math.Max(
        Math.Abs(direction.X) * Size.X + Math.Abs(direction.Y) * Size.Y + Math.Abs(direction.Z) * Size.Z,
        0.3 * Size.Median) * 1.01;

    /// <summary>About the distance to a face. Boxes alone would overlap wherever a part lies askew, so the face's plane counts too.</summary>
    public double GapTo(Vec3[] face)
    {
        Vec3 normal = Polygon.Area(face).Unit;
        double[] heights = Array.ConvertAll(Points, point => normal.Dot(point - face[0]));
        return Math.Max(Bounds.GapsTo(Box.Around(face)).Length, Math.Max(heights.Min(), -heights.Max()));
    }

    private static Zone OfWinding(Problem problem, int input)
    {
        (Vec3[] outline, Scan? scan) = (problem.Inputs[input].Outline, problem.AllScans.FirstOrDefault(scan => scan.Coils.Contains(input)));
        var own = Box.Around(outline);
        IEnumerable<Vec3> points =
            from position in Spread.Of(scan?.Shifts.Length ?? 1, 8)
            from point in Spread.Drawn(outline.Length, 32, seed: 0)
            select scan?.Place(outline[point], position) ?? outline[point];
        return new Zone(scan?.Sweep(outline) ?? own, own.Size, [.. points]);
    }
}
