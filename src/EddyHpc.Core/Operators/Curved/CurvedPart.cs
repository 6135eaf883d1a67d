using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;

namespace EddyHpc.Operators.Curved;

/// <summary>What refinement does not change: the root cells, and the topology of the currents and of the magnetic bodies on them.</summary>
internal sealed class CurvedPart
{
    /// <param name="problem">The case on its outline.</param>
    public CurvedPart(Problem problem)
    {
        (Problem, Roots) = (problem, new RootMesh(problem.Solid));
        Whole = new Insulation(Roots, _ => true, _ => true, []);
        Circuits = Array.ConvertAll(problem.Configurations, configuration => new CurrentPaths(problem, Roots, configuration));
        Outline = new RefinedMesh(Roots, new Grading(Roots, IsSurface, Fronts()));
    }

    public Problem Problem { get; }
    public RootMesh Roots { get; }

    /// <summary>The roots as they are.</summary>
    public RefinedMesh Outline { get; }

    /// <summary>As if nothing conducted. Its fields are all those without curl.</summary>
    public Insulation Whole { get; }

    /// <summary>For each configuration.</summary>
    public CurrentPaths[] Circuits { get; }

    /// <summary>What the inputs do in air. The first use is collective.</summary>
    public InAir InAir => field ??= new InAir(Problem);

    /// <summary>
    /// The relative error that no refinement mends. A triangle that blends arcs of θ lies within a sphere by θ⁴/370 of its radius,
    /// which takes three times that from the volume. A quarter is added for other shapes. Quadrangles are exact on the surfaces that grids and sweeps have.
    /// </summary>
    public double ShapeError
    {
        get
        {
            (Solid solid, Bulges bulges) = (Problem.Solid, Problem.Solid.Mesh.Curvature.Value);
            double Area(Face face) => Polygon.Area(solid.Points(face)).Length;
            double Miss(Face face)
            {
                Vec3 normal = Polygon.Area(solid.Points(face)).Unit;
                double Angle(Edge edge) => 8 * Math.Abs(bulges[edge.Low, edge.High].Dot(normal)) / (solid.Mesh.Nodes[edge.High] - solid.Mesh.Nodes[edge.Low]).Length;
                return Meshing.Outline.SidesOf(face.Nodes).Average(edge => Math.Pow(Angle(edge), 4)) * 1.25 * 3 / 370;
            }
            Face[] outer = Array.FindAll(solid.Faces, face => face.IsBoundary);
            return bulges.Count == 0 ? 0 : outer.Where(face => face.NodeCount == 3).Sum(face => Area(face) * Miss(face)) / outer.Sum(Area);
        }
    }

    /// <summary>The edges at which a crack ends.</summary>
    public HashSet<Edge> CrackRims => field ??= [.. Problem.Configurations.SelectMany(configuration => RimOf(Problem.Solid, configuration.ClosedFaces))];

    /// <summary>Those at which the surfaces of the materials and the electrodes bend sharply, branch or end.</summary>
    public HashSet<Edge> Creases => field ??= FindCreases();

    /// <summary>The edges that only one of some faces has.</summary>
    public static IEnumerable<Edge> RimOf(Solid solid, IEnumerable<int> faces) => faces
        .SelectMany(face => Meshing.Outline.SidesOf(solid.Faces[face].Nodes))
        .CountBy(edge => edge).Where(edge => edge.Value == 1).Select(edge => edge.Key);

    /// <summary>Whether a face bounds a material, or is a crack, in some configuration.</summary>
    public bool IsSurface(int face) => Problem.Configurations.Any(configuration => IsSurface(face, configuration));

    public bool IsSurface(int face, Configuration configuration) => Problem.Solid.Faces[face] is var (_, back, front)
        && (front < 0 || configuration.Differs(back, configuration, front) || configuration.ClosedFaces.Contains(face));

    /// <summary>Whether the permeability changes across an inner face, in some configuration or with the cores alone.</summary>
    public bool IsMagneticInterface(int face) => Problem.Solid.Faces[face] is var (_, back, front)
        && Problem.Configurations.Select(own => own.Susceptibility).Append(Problem.Cores).Any(values => values[back] != values[front]);

    private HashSet<Edge> Fronts() => [.. CrackRims, .. Problem.Electrodes.SelectMany(electrode => RimOf(Problem.Solid, electrode.Faces))];

    private HashSet<Edge> FindCreases()
    {
        Solid solid = Problem.Solid;
        double leastCosine = Math.Cos(double.DegreesToRadians(Meshing.SmoothSurface.CreaseDegrees));
        Vec3 Normal(Face face) => Polygon.Area(solid.Points(face)).Unit;
        IEnumerable<Edge> bent =
            from face in solid.Faces.Where((_, index) => IsSurface(index))
            from edge in Meshing.Outline.SidesOf(face.Nodes)
            group face by edge into meeting
            where meeting.ToArray() is not [var one, var other] || Math.Abs(Normal(one).Dot(Normal(other))) < leastCosine
            select meeting.Key;
        return [.. bent, .. Fronts()];
    }
}

/// <summary>The inputs' inductances in air, and their own readings, with a row for each. Making it is collective.</summary>
internal sealed class InAir(Problem problem)
{
    public Matrix Inductance { get; } = SourceOperator.Inductance(problem);

    public Matrix Readings { get; } = SourceOperator.Readings(problem);

    /// <summary>Those that the sensors leave out, which a magnetic cell's field has in it.</summary>
    public Matrix LeftOut { get; } = SourceOperator.Readings(problem with
    {
        Sensors = Array.ConvertAll(problem.Sensors, sensor => sensor with { IncludesSources = !sensor.IncludesSources && problem.IsMagnetic }),
    });
}
