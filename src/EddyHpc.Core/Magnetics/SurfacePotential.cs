using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Integrals.Sheets;

namespace EddyHpc.Magnetics;

/// <summary>
/// Finds each face's mean of φ from the flows of −∇φ along the surface, by least squares over the links between neighbouring faces.
/// A constant is left open on each connected surface. One rank has it.
/// </summary>
internal sealed class SurfacePotential : IDisposable
{
    private readonly SparseMatrix drops, differences;
    private readonly OrderedFactor factor;

    /// <param name="surface">The faces of all configurations.</param>
    /// <param name="rings">The edges.</param>
    /// <param name="susceptibility">That of one. Faces that it does not change at get no potential.</param>
    public SurfacePotential(MagneticSurface surface, EdgeRings rings, double[] susceptibility)
    {
        int count = surface.Faces.Length;
        SparseBuilder ofFlows = new(Sheet.Sides * count), ofFaces = new(count), edgeFlows = new(rings.Ends.Length);
        var connected = new DisjointSets(count);
        Dictionary<int, (int Face, int Side)> lastAt = [];
        foreach ((int face, int number) in surface.Faces.Index())
        {
            (int[] nodes, Sheet sheet) = (surface.Solid.Faces[number].Nodes, surface.Sheets[face]);
            (int Edge, int Sign)[] edges = [.. nodes.Select((node, i) => rings.Find([number], node, nodes[(i + 1) % nodes.Length]))];
            AddEdgeFlows(edgeFlows, sheet, edges);
            foreach ((int corner, (int edge, _)) in surface.Bounds(number, susceptibility) ? edges.Index() : [])
            {
                int side = sheet.SideFrom(corner);
                if (lastAt.TryGetValue(edge, out (int Face, int Side) other))
                {
                    (double arm, double otherArm) = (sheet.Arm(side), surface.Sheets[other.Face].Arm(other.Side));
                    double weight = Math.Sqrt((sheet.Corners[corner] - sheet.Corners[(corner + 1) % nodes.Length]).Length / (arm + otherArm));
                    ofFlows.Add(Sheet.Sides * face + side, weight * arm);
                    ofFlows.Add(Sheet.Sides * other.Face + other.Side, -weight * otherArm);
                    ofFaces.Add(face, weight);
                    ofFaces.Add(other.Face, -weight);
                    ofFlows.EndRow();
                    ofFaces.EndRow();
                    Links.Add((face, other.Face, weight * weight));
                    connected.Join(face, other.Face);
                }
                lastAt[edge] = (face, side);
            }
        }
        (drops, differences, EdgeFlows) = (ofFlows.Build(), ofFaces.Build(), edgeFlows.Build());
        Pieces = [.. Enumerable.Range(0, count).Select(connected.Find)];
        int[] all = [.. Enumerable.Range(0, count)];
        SparseEntry[] entries = [.. (differences.Transposed() * differences).LowerEntries(all), .. Pieces.Distinct().Select(first => new SparseEntry(first, first, 1))];
        factor = new OrderedFactor(SparseEntries.ToMatrix(entries, count));
    }

    /// <summary>For each face, the first of its connected surface.</summary>
    public int[] Pieces { get; }

    /// <summary>The pairs of neighbouring faces, with their weights in ∫ |∇φ|² dS.</summary>
    public List<(int From, int To, double Weight)> Links { get; } = [];

    /// <summary>From an edge field to its flows, over their arms.</summary>
    public SparseMatrix EdgeFlows { get; }

    public Matrix Of(Matrix flows) => factor.Solve(differences.TransposeTimes(drops * flows));

    /// <summary>The transpose of <see cref="Of"/>.</summary>
    public Matrix Transposed(Matrix charges) => drops.TransposeTimes(differences * factor.Solve(charges));

    /// <summary>What no potential explains, weighted, on each link.</summary>
    public Matrix Misfit(Matrix flows) => (drops * flows).Add(differences * Of(flows), -1);

    public void Dispose() => factor.Dispose();

    private static void AddEdgeFlows(SparseBuilder rows, Sheet sheet, (int Edge, int Sign)[] edges)
    {
        Matrix integrals = CellMagnetics.AlongFace(sheet);
        for (int side = 0; side < Sheet.Sides; side++)
        {
            foreach ((int corner, (int edge, int sign)) in edges.Index())
            {
                rows.Add(edge, sign * integrals[side, corner] / sheet.Arm(side));
            }
            rows.EndRow();
        }
    }
}
