using EddyHpc.Algebra;
using EddyHpc.Basis;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Operators;

namespace EddyHpc.Magnetics;

/// <summary>
/// The inside of the magnetic materials: M = χ (T − ∇φ), free of divergence, for an edge field T and a given φ on their surface.
/// φ on the inner faces is solved for. So is a constant on each surface of a body but one, which keeps that surface's net charge at 0.
/// One rank has it.
/// </summary>
internal sealed class MagneticBodies : IDisposable
{
    private readonly SparseMatrix permeance, ofUnknowns, charges, toUnknowns, onSurface;
    private readonly OrderedFactor factor, withAir;
    private readonly int airUnknowns;
    private readonly SparseMatrix pieceMeans, ofPieces;

    /// <param name="surface">The faces of all configurations.</param>
    /// <param name="space">The cells.</param>
    /// <param name="rings">The edges.</param>
    /// <param name="susceptibility">For each cell.</param>
    /// <param name="potential">How the faces of that susceptibility's surface are joined.</param>
    public MagneticBodies(MagneticSurface surface, CurrentSpace space, EdgeRings rings, double[] susceptibility, SurfacePotential potential)
    {
        (Solid solid, int[] pieces) = (surface.Solid, potential.Pieces);
        int[] unknownOf = Unknowns(surface, susceptibility, pieces, out int count);
        SparseBuilder permeances = new(surface.SideCount, 6 * surface.SideCount), circulations = new(rings.Ends.Length, 8 * surface.SideCount);
        SparseBuilder unknowns = new(count, surface.SideCount), given = new(surface.Faces.Length);
        foreach (int cell in Enumerable.Range(0, solid.Cells.Length).Where(cell => surface.FirstSide[cell + 1] > surface.FirstSide[cell]))
        {
            (Cell own, int[] faces, CellGeometry geometry) = (solid.Cells[cell], solid.CellFaces[cell], space.Cells[space.Places[cell]]);
            Vec3[] moments = CellCurrents.Moments(geometry);
            (Matrix fluxes, Matrix ofEdges) = (CellMagnetics.Permeance(geometry, moments), CellMagnetics.Circulations(own, geometry, moments));
            (int Edge, int Sign)[] edges = Array.ConvertAll(Meshing.Element.Of(own).Edges, edge => rings.Find(faces, own.Nodes[edge.From], own.Nodes[edge.To]));
            foreach ((int side, int face) in faces.Index())
            {
                for (int other = 0; other < faces.Length; other++)
                {
                    permeances.Add(surface.FirstSide[cell] + other, susceptibility[cell] * fluxes[side, other]);
                }
                foreach ((int index, (int edge, int sign)) in edges.Index())
                {
                    circulations.Add(edge, sign * ofEdges[side, index]);
                }
                AddIf(unknowns, unknownOf[face]);
                AddIf(given, surface.Bounds(face, susceptibility) ? surface.PlaceOf[face] : -1);
                permeances.EndRow();
                circulations.EndRow();
            }
        }
        (permeance, Circulations, ofUnknowns, charges) = (permeances.Build(), circulations.Build(), unknowns.Build(), given.Build());
        (SparseMatrix gather, SparseMatrix fromSurface) = (ofUnknowns.Transposed(), permeance * charges);
        (toUnknowns, onSurface) = (gather * fromSurface, charges.Transposed() * fromSurface);
        SparseMatrix inside = gather * (permeance * ofUnknowns), whole = StandIn(surface, susceptibility, potential, inside);
        (factor, withAir, airUnknowns) = (new OrderedFactor(inside), new OrderedFactor(whole), whole.Rows - pieces.Length);
        ofPieces = new SparseMatrix(pieces.Length, [.. Enumerable.Range(0, pieces.Length + 1)], pieces, Array.ConvertAll(pieces, _ => 1.0));
        Dictionary<int, int> sizes = pieces.CountBy(piece => piece).ToDictionary();
        pieceMeans = new SparseMatrix(pieces.Length, ofPieces.Starts, pieces, Array.ConvertAll(pieces, piece => 1.0 / sizes[piece])).Transposed();
    }

    /// <summary>From an edge field to its integral with the field of a unit flux through each side of each cell.</summary>
    public SparseMatrix Circulations { get; }

    /// <summary>M, for columns of those integrals of T, and of φ on the surface.</summary>
    public Matrix Magnetization(Matrix circulations, Matrix potentials)
    {
        Matrix drive = circulations - charges * potentials;
        return permeance * drive.Add(ofUnknowns * factor.Solve(ofUnknowns.TransposeTimes(permeance * drive)), -1);
    }

    /// <summary>The charges on the surface of a magnetisation.</summary>
    public Matrix ChargesOf(Matrix magnetization) => charges.TransposeTimes(magnetization);

    /// <summary>Σ φ: minus the charges that a potential alone makes. It is symmetric, and positive but for constants.</summary>
    public Matrix Stiffness(Matrix potentials) =>
        Centered((onSurface * potentials).Add(toUnknowns.TransposeTimes(factor.Solve(toUnknowns * potentials)), -1));

    /// <summary>Takes from each piece of the surface its mean, in place. A potential's makes no charge, and the charges' is rounding.</summary>
    public Matrix Centered(Matrix values) => values.Add(ofPieces * (pieceMeans * values), -1);

    /// <summary>φ = (Σ + Ṽ⁻¹)⁻¹ q, for a sparse stand-in Ṽ for the potential of the charges; and Σ φ, which the same solve yields.</summary>
    public (Matrix Potentials, Matrix Stiffness) WithAir(Matrix sources)
    {
        Matrix all = withAir.Solve(Matrix.Stacked(sources, new Matrix(airUnknowns, sources.Columns)));
        (Matrix potentials, Matrix inner) = (all.Slice(..sources.Rows, ..), all.Slice(sources.Rows..(sources.Rows + toUnknowns.Rows), ..));
        return (potentials, Centered(toUnknowns.AddTransposedProduct(inner, onSurface * potentials)));
    }

    public void Dispose()
    {
        factor.Dispose();
        withAir.Dispose();
    }

    private static void AddIf(SparseBuilder rows, int column)
    {
        if (column >= 0)
        {
            rows.Add(column, 1);
        }
        rows.EndRow();
    }

    /// <summary>Ṽ⁻¹ is the stiffness of the air outside, and of the same bodies with χ = 1. The surface's unknowns come first.</summary>
    private SparseMatrix StandIn(MagneticSurface surface, double[] susceptibility, SurfacePotential potential, SparseMatrix inside)
    {
        int faces = surface.Faces.Length;
        bool IsInAir(Face face) => MagneticSurface.Bounds(face, susceptibility) && (face.IsBoundary || susceptibility[face.Back] * susceptibility[face.Front] == 0);
        Dictionary<int, double> areas = Enumerable.Range(0, faces).Where(face => IsInAir(surface.Solid.Faces[surface.Faces[face]])).ToDictionary(face => face, face => surface.Sheets[face].Area);
        var air = new AirLayers(
            faces + inside.Rows, areas, potential.Links.FindAll(link => areas.ContainsKey(link.From) && areas.ContainsKey(link.To)), surface.Tree.Root.Bounds.Size.Length);
        SparseEntry[] bodies =
        [
            .. onSurface.LowerEntries([.. Enumerable.Range(0, faces)]),
            .. inside.LowerEntries([.. Enumerable.Range(faces, inside.Rows)]),
            .. Enumerable.Range(0, inside.Rows).SelectMany(row => Enumerable.Range(toUnknowns.Starts[row], toUnknowns.IndicesOf(row).Length)
                .Select(i => new SparseEntry(faces + row, toUnknowns.Indices[i], toUnknowns.Values[i]))),
        ];
        double scale = 1 + 1 / susceptibility.Max();
        IEnumerable<SparseEntry> unused = Enumerable.Range(0, faces).Where(face => !surface.Bounds(surface.Faces[face], susceptibility)).Select(face => new SparseEntry(face, face, 1));
        return SparseEntries.ToMatrix([.. bodies.Select(entry => entry with { Value = scale * entry.Value }), .. air.Entries, .. unused], air.Bases.Length);
    }

    /// <summary>For each of the solid's faces, the unknown that is its potential or is added to it; −1 for none.</summary>
    private static int[] Unknowns(MagneticSurface surface, double[] susceptibility, int[] pieces, out int count)
    {
        Solid solid = surface.Solid;
        int[] unknownOf = new int[solid.Faces.Length];
        var bodies = new DisjointSets(pieces.Length + solid.Cells.Length);
        count = 0;
        foreach ((int number, Face face) in solid.Faces.Index())
        {
            bool bounds = surface.Bounds(number, susceptibility);
            unknownOf[number] = !bounds && susceptibility[face.Back] > 0 ? count++ : -1;
            foreach (int cell in (ReadOnlySpan<int>)[face.Back, face.Front])
            {
                if (cell >= 0 && susceptibility[cell] > 0)
                {
                    bodies.Join(pieces.Length + cell, bounds ? pieces[surface.PlaceOf[number]] : pieces.Length + face.Back);
                }
            }
        }
        Dictionary<int, int> constants = [];
        foreach ((int place, int number) in surface.Faces.Index().Where(face => bodies.Find(pieces[face.Index]) != pieces[face.Index]))
        {
            if (constants.TryAdd(pieces[place], count))
            {
                count++;
            }
            unknownOf[number] = constants[pieces[place]];
        }
        return unknownOf;
    }
}
