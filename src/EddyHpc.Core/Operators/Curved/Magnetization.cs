using EddyHpc.Algebra;
using EddyHpc.Algebra.Frontal;
using EddyHpc.Elements;
using EddyHpc.Meshes;

namespace EddyHpc.Operators.Curved;

/// <summary>
/// The magnetic materials' answer to a field h. The true field in them is H = h − ∇φ, where φ is the potential of the charges
/// σ = χ H·n on the faces where χ changes. With the stiffness A of φ, its moments B on those faces and the charges' potential V,
/// (V + B A⁻¹ Bᵀ) σ = B A⁻¹ div(χ h). Both h and ∇φ lie in one space, so they cancel exactly in a good ferrite.
/// </summary>
internal sealed class Magnetization
{
    // A body's net charge costs this many times the energy that it would in air, which leaves none.
    private const double NetChargePenalty = 1e7;

    private readonly SparseMatrix gradients, moments;
    private readonly FrontalCholesky stiffness;
    private readonly Matrix chargeFactor;

    /// <param name="interior">The fields.</param>
    /// <param name="exterior">The panels.</param>
    /// <param name="susceptibility">For each root cell. Some must be above 0.</param>
    public Magnetization(Interior interior, Exterior exterior, double[] susceptibility)
    {
        (FieldSpace space, Solid solid) = (interior.Space, interior.Space.Mesh.Roots.Solid);
        double Of(int cell) => cell < 0 ? 0 : susceptibility[cell];
        Form = EnergyForm.OfFields(space, interior.Metric, Of);
        Face FaceOf(int panel) => solid.Faces[exterior.Surface.Sides[panel].RootFace];
        Charged = [.. Enumerable.Range(0, exterior.Surface.Sides.Length).Where(panel => Of(FaceOf(panel).Back) != Of(FaceOf(panel).Front))];

        var bodies = new Insulation(space.Mesh.Roots, face => Of(solid.Faces[face].Back) + Of(solid.Faces[face].Front) > 0, cell => Of(cell) > 0, []);
        int count = 0;
        int[] places = Subspaces.PotentialsOn(space, bodies, ref count);
        gradients = space.Gradient.SelectColumns(places, count);
        moments = exterior.Surface.PotentialMoments(space, Charged).SelectColumns(places, count);
        stiffness = Factor(space.Order * space.Order);

        chargeFactor = exterior.Block(Charged, space.Order).Add(stiffness.Complement, -1);
        ForbidNetCharges(solid, susceptibility, Array.ConvertAll(Charged, panel => FaceOf(panel).Node(0)));
        if (!Blas.TryFactor(chargeFactor))
        {
            throw new InvalidOperationException("The potential of the magnetic charges is not positive definite.");
        }
    }

    /// <summary>∫ χ a·b.</summary>
    public EnergyForm Form { get; }

    /// <summary>The panels that carry charge.</summary>
    public int[] Charged { get; }

    /// <summary>∫ M·w for each unknown's field w, from H and the same of a fixed magnetisation.</summary>
    public Matrix MomentOf(Matrix field, Matrix? remanence) => remanence is null ? Form.Times(field) : Form.Times(field).Add(remanence);

    /// <summary>H, which holds only in magnetic cells, and the charges' coefficients.</summary>
    public (Matrix Field, Matrix Charges) Solve(Matrix applied, Matrix? remanence)
    {
        Matrix sides = gradients.TransposeTimes(MomentOf(applied, remanence));
        Matrix charges = Blas.SolveFactored(chargeFactor, moments * stiffness.Solve(sides));
        Matrix opposed = stiffness.Solve(moments.TransposeTimes(charges).Add(sides, -1));
        return (gradients.AddProduct(opposed, applied.Copy()), charges);
    }

    /// <summary>Factors A. The charges stay in the elimination, which leaves −B A⁻¹ Bᵀ.</summary>
    private FrontalCholesky Factor(int inPanel)
    {
        int count = gradients.Columns;
        (int[] Used, SparseMatrix Compact)[] couplings =
            [.. Charged.Select((_, i) => moments.SelectRows((inPanel * i)..(inPanel * (i + 1))).WithoutEmptyColumns())];
        int[][] elements = [.. couplings.Select(int[] (own, i) => [.. own.Used, .. Enumerable.Range(count + inPanel * i, inPanel)])];
        EnergyForm[] forms = [Form.On(gradients)];
        return new ElementSum(forms, elements, count, moments.Rows).Factor(forms, (panel, matrix) =>
        {
            (int[] used, SparseMatrix compact) = couplings[panel];
            matrix.Clear();
            for (int row = 0; row < inPanel; row++)
            {
                for (int entry = compact.Starts[row]; entry < compact.Starts[row + 1]; entry++)
                {
                    matrix[used.Length + row, compact.Indices[entry]] = matrix[compact.Indices[entry], used.Length + row] = compact.Values[entry];
                }
            }
        });
    }

    /// <param name="solid">The root cells.</param>
    /// <param name="susceptibility">For each.</param>
    /// <param name="nodes">For each charged panel, a node of its body.</param>
    private void ForbidNetCharges(Solid solid, double[] susceptibility, int[] nodes)
    {
        var bodies = new DisjointSets(solid.Mesh.Nodes.Length);
        foreach (Cell cell in solid.Cells.Where((_, index) => susceptibility[index] > 0))
        {
            Array.ForEach(cell.Nodes, node => bodies.Join(node, cell.Nodes[0]));
        }
        int inPanel = chargeFactor.Rows / nodes.Length;
        foreach (int[] rows in Enumerable.Range(0, nodes.Length).GroupBy(panel => bodies.Find(nodes[panel]), panel => inPanel * panel).Select(body => body.ToArray()))
        {
            double penalty = NetChargePenalty * rows.Min(row => chargeFactor[row, row]);
            foreach (int row in rows)
            {
                foreach (int column in rows)
                {
                    chargeFactor[row, column] += penalty;
                }
            }
        }
    }
}
