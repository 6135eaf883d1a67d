using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Integrals.Panels;
using EddyHpc.Operators.Surface;
using EddyHpc.Sources;

namespace EddyHpc.Operators.Curved;

/// <summary>What some sources put on the panels, with a column for each. All of it is divided by μ0.</summary>
/// <param name="Potential">The moments of their vector potential, with the rows of a sheet current.</param>
/// <param name="Ends">Those of Σ I/4πr over the ends of open wires, where I leaves; null if there is no open current.</param>
internal sealed record Incident(Matrix Potential, Matrix? Ends)
{
    public Incident Combined(Matrix weights) => new(Potential * weights, Ends is null ? null : Ends * weights);
}

/// <summary>
/// All that the space round the part adds, on one mesh and for every order: the potential between its panels, and the sources'.
/// Integrals over panels that an earlier mesh had are kept. Making one is collective.
/// </summary>
internal sealed class Exterior
{
    private const double Kernel = 1 / (4 * Math.PI);

    private readonly SingleLayer layer;
    private readonly PanelPairCache pairs;
    private readonly SourceMoments sources;

    /// <param name="part">The case.</param>
    /// <param name="incidence">The mesh.</param>
    /// <param name="earlier">That of a mesh from which this one was cut.</param>
    public Exterior(CurvedPart part, Incidence incidence, Exterior? earlier)
    {
        Problem problem = part.Problem;
        Surface = new SurfacePanels(incidence, part.IsMagneticInterface);
        Source[] placed = problem.PlacedSources;
        Tolerance = Math.Clamp(1e-3 * problem.Solver.Tolerance, 1e-7, 1e-6);
        pairs = earlier?.pairs ?? new PanelPairCache();
        layer = new SingleLayer(Surface.Panels, SurfacePanels.Degrees, Tolerance, pairs);
        sources = earlier?.sources ?? new SourceMoments(placed, SurfacePanels.Degrees, SourceOperator.FieldOrigin(problem), 10 * Tolerance);
        Matrix potential = 1 / Physics.Mu0 * sources.On(Surface.Panels);
        Sources = new Incident(potential.Reshaped(3 * potential.Rows, placed.Length), EndPotentials(placed, problem.Electrodes.Length > 0));
    }

    public SurfacePanels Surface { get; }

    /// <summary>That of the compression of V.</summary>
    public double Tolerance { get; }

    /// <summary>For the inputs, and then each scanned coil in each position.</summary>
    public Incident Sources { get; }

    /// <summary>Whether some current is not closed, so that its field has a curl away from it.</summary>
    public bool IsOpen => Sources.Ends is not null;

    /// <summary>The moments of the potential ∫ q/4πr of densities.</summary>
    public Matrix PotentialOf(Matrix densities) => layer.Times(densities).Scale(Kernel);

    /// <summary>The same for each component of sheet currents.</summary>
    public Matrix VectorPotentialOf(Matrix sheets) =>
        PotentialOf(sheets.Reshaped(sheets.Rows / 3, 3 * sheets.Columns)).Reshaped(sheets.Rows, sheets.Columns);

    /// <summary>Those of sheet currents and of any further densities, in one pass over V. One that is null stays so.</summary>
    public Matrix?[] PotentialsOf(Matrix sheets, params Matrix?[] densities)
    {
        Matrix none = new(sheets.Rows / 3, 0);
        Matrix[] parts = [sheets.Reshaped(sheets.Rows / 3, 3 * sheets.Columns), .. densities.Select(own => own ?? none)];
        Matrix[] all = PotentialOf(Matrix.SideBySide(parts)).SplitColumns(Array.ConvertAll(parts, part => part.Columns));
        return [all[0].Reshaped(sheets.Rows, sheets.Columns), .. densities.Select((own, i) => own is null ? null : all[i + 1])];
    }

    /// <summary>That potential among some panels, for the first few polynomials along each side.</summary>
    public Matrix Block(int[] panels, int degrees) => layer.Block(panels, degrees).Scale(Kernel);

    /// <summary>The places where wires begin, and the current that leaves each; negative where they end.</summary>
    private static KeyValuePair<Vec3, double>[] OpenEnds(Source source)
    {
        var ends = source.Wires.SelectMany(wire => new[] { (Point: wire.From, wire.Current), (Point: wire.To, Current: -wire.Current) })
            .AggregateBy(end => end.Point, 0.0, (sum, end) => sum + end.Current).Where(end => end.Value != 0).ToArray();
        bool closesToRounding = ends is [var first, var last] && (first.Key - last.Key).Length < 1e-9 * source.Wires.Sum(wire => wire.Length);
        return closesToRounding ? [] : ends;
    }

    private Matrix? EndPotentials(Source[] placed, bool hasElectrodes)
    {
        KeyValuePair<Vec3, double>[][] ends = Array.ConvertAll(placed, OpenEnds);
        if (!hasElectrodes && ends.All(own => own.Length == 0))
        {
            return null;
        }
        var potentials = new Matrix(SurfacePanels.Moments * Surface.Panels.Length, placed.Length);
        foreach ((int column, KeyValuePair<Vec3, double>[] own) in ends.Index().Where(source => source.Item.Length > 0))
        {
            Matrix unit = PanelPotentials.At(Surface.Panels, SurfacePanels.Degrees, Array.ConvertAll(own, end => end.Key));
            potentials.Slice(.., column..(column + 1)).Set(unit * Matrix.Column(Array.ConvertAll(own, end => Kernel * end.Value)));
        }
        return potentials;
    }
}
