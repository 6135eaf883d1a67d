using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>The edges of an outline at which the current is known to be singular, and the size that the first cells there may have.</summary>
internal sealed class SingularEdges
{
    // At order 3, cells of size h at the front of a crack of size a leave an error of about h/10a in its signature.
    private const double FrontCell = 8;

    // The conductor round an inner corner spans more than the first angle, and less than the second.
    private const double LeastAngle = 4 * Math.PI / 3, MostAngle = 1.9 * Math.PI;

    private readonly CurvedPart part;
    private readonly Dictionary<Edge, double> sizes = [];

    /// <param name="part">The case.</param>
    /// <param name="accuracy">The error to aim for.</param>
    /// <param name="isDrivenEverywhere">Whether the sound part's own corners count, beside those of its flaws.</param>
    public SingularEdges(CurvedPart part, double accuracy, bool isDrivenEverywhere)
    {
        this.part = part;
        Dictionary<Edge, double> ofSoundPart = InnerCorners(part.Problem.Configurations[0]);
        foreach (Configuration configuration in part.Problem.Configurations)
        {
            foreach ((Edge edge, double size) in InnerCorners(configuration).Where(own => isDrivenEverywhere || !ofSoundPart.ContainsKey(own.Key)))
            {
                sizes[edge] = size;
            }
            AddFronts(configuration.ClosedFaces, accuracy);
        }
    }

    /// <summary>Whether a cell touches such an edge, and is too long across it along an axis.</summary>
    public bool AreHiddenBy(RefinedMesh mesh, int cell, int axis) =>
        sizes.Count > 0 && mesh.RootEdgesAcross(cell, axis).Any(edge => mesh.Maps[cell].Chord(axis).Length > sizes.GetValueOrDefault(edge, double.MaxValue));

    private void AddFronts(IReadOnlySet<int> crack, double accuracy)
    {
        Solid solid = part.Problem.Solid;
        double size = Box.Around([.. crack.SelectMany(face => solid.Points(solid.Faces[face]))]).Size.Median;
        IEnumerable<Edge> outer = solid.Faces.Where(face => face.IsBoundary).SelectMany(face => Meshing.Outline.SidesOf(face.Nodes));
        foreach (Edge edge in crack.Count > 0 ? CurvedPart.RimOf(solid, crack).Except(outer) : [])
        {
            sizes[edge] = FrontCell * accuracy * size;
        }
    }

    /// <summary>The current turns round an inner corner within about twice the width of the narrowest root cell there.</summary>
    private Dictionary<Edge, double> InnerCorners(Configuration configuration)
    {
        Dictionary<Edge, (double Angle, double Width)> round = [];
        for (int root = 0; root < part.Roots.Count; root++)
        {
            (int[] corners, CellMap map) = (part.Roots.Corners[root], part.Outline.Maps[root]);
            for (int index = 0; index < 12 && configuration.Conducts(root); index++)
            {
                (int along, int u, int v) = (index / 4, (index / 4 + 1) % 3, (index / 4 + 2) % 3);
                (int atU, int atV) = (index % 2, index / 2 % 2);
                int corner = (atU << u) + (atV << v);
                Mat3 tangents = map.Tangents(Cube.With(Cube.With(new Vec3(0.5, 0.5, 0.5), u, atU), v, atV));
                double cosine = tangents[u].Across(tangents[along].Unit).Unit.Dot(tangents[v].Across(tangents[along].Unit).Unit);
                var edge = Edge.Of(corners[corner], corners[corner + (1 << along)]);

                // A collapsed side leaves the angle unknown, and its edge is then passed over.
                bool isCollapsed = edge.Low == edge.High || corners[corner] == corners[corner ^ 1 << u] || corners[corner] == corners[corner ^ 1 << v];
                double own = isCollapsed ? double.NaN : Math.Acos(Math.Clamp(atU == atV ? cosine : -cosine, -1, 1));
                (double angle, double width) = round.GetValueOrDefault(edge, (0, double.MaxValue));
                round[edge] = (angle + own, Math.Min(width, Math.Min(map.Chord(u).Length, map.Chord(v).Length)));
            }
        }
        return round.Where(edge => edge.Value.Angle is > LeastAngle and < MostAngle).ToDictionary(edge => edge.Key, edge => 2 * edge.Value.Width);
    }
}
