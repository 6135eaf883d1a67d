using EddyHpc.Algebra;
using EddyHpc.Algebra.Frontal;
using EddyHpc.Elements;

namespace EddyHpc.Operators.Curved;

/// <summary>The operators on the fields of one order that no material changes. All configurations share them.</summary>
internal sealed class Interior
{
    // The share of the lowest eigenvalue of curl curl, which is over 1/size², that is added to make it definite.
    private const double Regularization = 1e-3;

    private readonly SparseMatrix curlFree;
    private readonly FrontalCholesky laplacian;
    private readonly double size;
    private FrontalCholesky? curlCurl;

    public Interior(CurvedPart part, Incidence incidence, Metric metric, SurfacePanels surface, int order)
    {
        (Space, Metric, size) = (new FieldSpace(incidence, order), metric, part.Problem.Solid.Bounds.Size.Length);
        Mass = EnergyForm.OfFields(Space, metric, _ => 1);
        Tangential = surface.Tangential(Space);
        Sheets = surface.SheetCurrents * Tangential;
        Outflows = surface.Outflows(Space);
        curlFree = Subspaces.Insulated(Space, part.Whole, part.Whole.Cocycles);
        EnergyForm[] forms = [Mass.On(curlFree)];
        laplacian = new ElementSum(forms, [], curlFree.Columns).Factor(forms);
    }

    public FieldSpace Space { get; }
    public Metric Metric { get; }

    /// <summary>∫ a·b.</summary>
    public EnergyForm Mass { get; }

    /// <summary>As <see cref="SurfacePanels.Tangential"/>.</summary>
    public SparseMatrix Tangential { get; }

    /// <summary>From a field T to the sheet current n × T.</summary>
    public SparseMatrix Sheets { get; }

    /// <summary>From a field to the current that leaves through the panels.</summary>
    public SparseMatrix Outflows { get; }

    /// <summary>The field without curl whose product with every such field w is a given functional's value for w.</summary>
    public Matrix CurlFreePart(Matrix functionals) => curlFree * laplacian.Solve(curlFree.TransposeTimes(functionals));

    /// <summary>A field G with ∫ curl G · curl w as given, for a functional that vanishes on the fields without curl.</summary>
    public Matrix WithCurl(Matrix functionals)
    {
        if (curlCurl is null)
        {
            EnergyForm[] forms = [EnergyForm.OfCurrents(Space, Metric, _ => 1), Mass.Scaled(Regularization / (size * size))];
            curlCurl = new ElementSum(forms, [], Space.Count).Factor(forms, use: FactorUse.NearlySingular);
        }
        return curlCurl.Solve(functionals);
    }
}
