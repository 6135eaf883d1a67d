using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Forces;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Analyses;

/// <summary>Draws a solution of high order in flat pieces of its cells. Making it is collective.</summary>
internal sealed class CurvedFields : IFieldSpace
{
    // Cells are cut into 4³ pieces while that gives no more than this many, and else into 2³.
    private const int MostPieces = 20_000;

    private readonly Func<int, int> ownerOf;
    private readonly Func<int, ICurvedCurrents> currentsOf;
    private readonly FlatCells flat;
    private readonly PieceMeans means;

    // For each configuration, on rank 0: from coefficients to the mean M in the magnetic pieces.
    private readonly Func<Matrix, Matrix>[] magnetizations;

    public CurvedFields(CurvedOperators operators, ICurvedTasks solver)
        : this(operators, solver.OwnerOf, configuration => solver.TaskOf(configuration).Model)
    {
        Tasks = solver;
        Matrix Shapes(int index) => Magnetization(index, Matrix.Identity(solver.TaskOf(index).Model.Coefficients));
        Matrix?[] own = [.. Problem.Configurations.Select((_, index) => IsOwn(index) ? Shapes(index) : null)];
        foreach ((int index, Matrix? matrix) in own.Index())
        {
            Matrix ofShapes = World.Broadcast(matrix, ownerOf(index));
            magnetizations[index] = coefficients => ofShapes * coefficients;
        }
    }

    /// <summary>For the direct method, which has every configuration on rank 0.</summary>
    public CurvedFields(CurvedOperators operators, ICurvedCurrents[] currents)
        : this(operators, _ => 0, configuration => currents[configuration])
    {
    }

    private CurvedFields(CurvedOperators operators, Func<int, int> ownerOf, Func<int, ICurvedCurrents> currentsOf)
    {
        (Operators, this.ownerOf, this.currentsOf) = (operators, ownerOf, currentsOf);
        flat = PiecesOf(operators.Mesh);
        means = new PieceMeans(operators.Mesh, flat.Division);
        Problem = OnPieces(operators.Part.Problem, flat);
        magnetizations = [.. Problem.Configurations.Select(Func<Matrix, Matrix> (_, index) => coefficients => Magnetization(index, coefficients))];
    }

    /// <summary>The case on the pieces. It serves pictures and analyses of the models, and cannot be solved.</summary>
    public Problem Problem { get; }

    public CurvedOperators Operators { get; }

    /// <summary>The direct method has none, as it has no model.</summary>
    public ICurvedTasks Tasks { get => field ?? throw new InvalidOperationException("The direct method has no shapes."); }

    /// <summary>The same as <see cref="Problem"/>, where nothing is to be drawn.</summary>
    public static Problem OnPieces(Problem outline, RefinedMesh mesh) => OnPieces(outline, PiecesOf(mesh));

    public CellField Draw(Snapshot snapshot, Configuration configuration)
    {
        int index = Array.IndexOf(Problem.Configurations, configuration);
        Matrix coefficients = World.Broadcast(snapshot.Fluxes);
        double meanOfSquare = snapshot is { Kind: "frequency", Value: > 0 } ? 0.5 : 1;
        Matrix table = World.Broadcast(IsOwn(index) ? Currents(index, coefficients, meanOfSquare) : null, ownerOf(index));
        bool hasMagnetization = Problem.IsMagnetic && snapshot.Inputs is not null;
        bool hasForces = World.Any(snapshot.Inputs is not null) && Problem.Output.WritesFields && Problem.Forces.Any(body => body.Coil is null);
        Matrix? forces = hasForces && IsOwn(index) ? meanOfSquare * ForceDensity(index, coefficients) : null;
        return new CellField(snapshot.Kind, snapshot.Index, snapshot.Value, table)
        {
            ForceDensity = hasForces ? World.Broadcast(forces, ownerOf(index)) : new(0, 0),
            Magnetization = hasMagnetization ? MeanMagnetization(configuration)(coefficients) : new(0, 0),
        };
    }

    public Func<Matrix, Matrix> MeanMagnetization(Configuration configuration)
    {
        Func<Matrix, Matrix> inPieces = magnetizations[Array.IndexOf(Problem.Configurations, configuration)];
        int[] rows = MagneticRows(configuration);
        return coefficients => new Matrix(3 * flat.Volumes.Length, coefficients.Columns).AddToRows(rows, inPieces(coefficients));
    }

    /// <summary>From a number for each axis of each cell to equal shares of them in its pieces.</summary>
    public double[] Spread(double[] ofCells) =>
        [.. Enumerable.Range(0, 3 * flat.Volumes.Length).Select(i => ofCells[i / 3 / flat.InCell * 3 + i % 3] / flat.InCell)];

    private static int[] MagneticRows(Configuration configuration) =>
        [.. Enumerable.Range(0, 3 * configuration.Susceptibility.Length).Where(row => configuration.IsMagnetic(row / 3))];

    private static FlatCells PiecesOf(RefinedMesh mesh) => new(mesh, 64 * mesh.Count <= MostPieces ? 4 : 2);

    private static Problem OnPieces(Problem outline, FlatCells flat)
    {
        double[] Pieces(double[] ofRoots) => [.. Enumerable.Range(0, flat.Volumes.Length).Select(piece => ofRoots[flat.RootOf(piece)])];
        return outline with
        {
            Solid = flat.Solid,
            SolvedCells = flat.Volumes.Length / flat.InCell,
            Configurations = Array.ConvertAll(outline.Configurations, own => new Configuration(own.Name, Pieces(own.Resistivity), flat.FacesIn(own.ClosedFaces).ToHashSet())
            {
                Susceptibility = Pieces(own.Susceptibility),
                Materials = Array.ConvertAll(own.Materials, material => material with { Cells = flat.PiecesOf(material.Cells) }),
            }),
            Cores = Pieces(outline.Cores),
            Electrodes = Array.ConvertAll(outline.Electrodes, electrode => electrode with { Faces = flat.FacesIn(electrode.Faces) }),
            Regions = Array.ConvertAll(outline.Regions, region => region with { Cells = flat.PiecesOf(region.Cells) }),
            Forces = Array.ConvertAll(outline.Forces, body => body with { Cells = flat.PiecesOf(body.Cells) }),
        };
    }

    private bool IsOwn(int configuration) => ownerOf(configuration) == World.Rank;

    /// <summary>The table of a <see cref="CellField"/>.</summary>
    private Matrix Currents(int configuration, Matrix coefficients, double meanOfSquare)
    {
        ICurvedCurrents own = currentsOf(configuration);
        EnergyForm resistance = own.Circuit.Resistance;
        Matrix fields = own.FieldsOf(coefficients);
        (Matrix currents, Matrix squares) = means.Of(resistance, fields);
        double[] losses = resistance.InEachCell(fields);
        var table = new Matrix(flat.Volumes.Length, 1 + 3 * fields.Columns);
        for (int cell = 0; cell < losses.Length; cell++)
        {
            Matrix inCell = squares.Slice((flat.InCell * cell)..(flat.InCell * (cell + 1)), ..);
            double whole = Math.Max(inCell.Packed().Sum(), double.Epsilon);
            for (int i = 0, piece = flat.InCell * cell; i < flat.InCell; i++, piece++)
            {
                table[piece, 0] = meanOfSquare * losses[cell] * (inCell[i].ToArray().Sum() / whole) / flat.Volumes[piece];
                for (int entry = 0; entry < 3 * fields.Columns; entry++)
                {
                    table[piece, 1 + entry] = currents[3 * piece + entry % 3, entry / 3];
                }
            }
        }
        return table;
    }

    /// <summary>That of a <see cref="CellField"/>, summed over the columns.</summary>
    private Matrix ForceDensity(int configuration, Matrix coefficients)
    {
        ICurvedCurrents own = currentsOf(configuration);
        (FieldSpace space, Configuration materials) = (own.Circuit.Space, own.Circuit.Configuration);
        HashSet<int> roots = [.. own.Circuit.Problem.Forces.SelectMany(body => body.Cells).Where(root => materials.Conducts(root) && !materials.IsMagnetic(root))];
        if (roots.Count == 0)
        {
            return new Matrix(0, 0);
        }
        MagneticState state = own.StateOf(coefficients);
        int[] cells = [.. Enumerable.Range(0, space.Mesh.Count).Where(cell => roots.Contains(space.Mesh.Cells[cell].Root))];
        return PieceForces.Of(space, flat.Division, cells, state.Confined, state.Field);
    }

    /// <summary>The mean M in the magnetic pieces, for columns of coefficients.</summary>
    private Matrix Magnetization(int configuration, Matrix coefficients)
    {
        ICurvedCurrents own = currentsOf(configuration);
        Configuration onPieces = Problem.Configurations[configuration];
        int[] rows = MagneticRows(onPieces);
        var all = new Matrix(rows.Length, coefficients.Columns);
        for (int first = 0; first < all.Columns && own.Circuit.Inductance.Magnetization is { } magnetization; first += CurvedCircuit.ColumnsAtOnce)
        {
            Range columns = first..Math.Min(first + CurvedCircuit.ColumnsAtOnce, all.Columns);
            Matrix field = own.StateOf(coefficients.Slice(.., columns)).Magnetic!.Value.Field;
            all.Slice(.., columns).SetRows(means.Of(magnetization.Form, field).Means, rows);
        }
        return all.ScaleRows(row => onPieces.Susceptibility[rows[row] / 3]);
    }
}
