using EddyHpc.Algebra;

namespace EddyHpc.Operators.Curved;

/// <summary>The magnetic state that some currents and sources make, with a column for each.</summary>
/// <param name="Confined">T less its part without curl. Its own field is itself, and stays in the part.</param>
/// <param name="Vacuum">H in the part if nothing were magnetic; null unless that was needed or asked for.</param>
/// <param name="Magnetic">H in the magnetic cells, and the charges; null without any.</param>
/// <param name="Equivalent">The confined field less the magnetisation's part without curl.</param>
/// <param name="Sheets">Its sheet current, which has the field of the whole part outside it.</param>
/// <param name="Outflows">What the ends of open sources are to be weighed with; null if there are none.</param>
/// <param name="Linkage">The flux that links the current of each of the fields' unknowns.</param>
internal sealed record MagneticState(
    Matrix Confined, Matrix? Vacuum, (Matrix Field, Matrix Charges)? Magnetic, Matrix Equivalent, Matrix Sheets, Matrix? Outflows, Matrix Linkage)
{
    /// <summary>H in the part. In magnetic cells it is a small difference, and less accurate than that of <see cref="Magnetic"/>.</summary>
    public required Matrix Field { get; init; }

    /// <summary>The flux that the part returns to each of some sources, which are its rows.</summary>
    public Matrix FluxThrough(Incident sources)
    {
        Matrix flux = sources.Potential.TransposeTimes(Sheets);
        return Physics.Mu0 * (sources.Ends is null ? flux : flux.Add(sources.Ends.TransposeTimes(Outflows!)));
    }
}

/// <summary>
/// L for currents J = curl T, with integrals over the surface alone. Take from T its projection on the fields without curl.
/// The rest, t, is free of divergence and tangential at the surface, so J is the sum of a current whose field is t in the part
/// and 0 outside, and of the sheet current K = n × t. The two fields are orthogonal, and the energy is μ0 (∫ t² + ⟨K, V K⟩).
/// The field of a current that is not closed has a curl in the part, the gradient of its ends' potential. That adds 2 μ0 ∫ t·G,
/// where G has that curl. Magnetic materials add μ0 ∫ χ H·h, where h is the field in vacuum.
/// </summary>
internal sealed class FieldInductance(Interior interior, Exterior exterior, Magnetization? magnetization)
{
    public Interior Interior => interior;
    public Exterior Exterior => exterior;
    public Magnetization? Magnetization => magnetization;

    /// <param name="fields">Columns of T; null if there is no current in the part.</param>
    /// <param name="sources">As many columns of sources; null if there are none.</param>
    /// <param name="wantsVacuumField">Whether the state is to have that in any case.</param>
    /// <param name="remanence">∫ M·w for each unknown's field w, where M is a fixed magnetisation in the magnetic cells.</param>
    public MagneticState StateOf(Matrix? fields, Incident? sources, bool wantsVacuumField = false, Matrix? remanence = null)
    {
        Matrix confined = fields is null
            ? new Matrix(interior.Space.Count, sources!.Potential.Columns)
            : interior.CurlFreePart(interior.Mass.Times(fields)).Scale(-1).Add(fields);
        Matrix sheets = interior.Sheets * confined;
        Matrix? leaving = exterior.IsOpen ? interior.Outflows * confined : null;
        Matrix? outflows = exterior.IsOpen && magnetization is null ? OutflowsOf(confined, null) : null;
        Matrix?[] potentials = fields is null ? new Matrix?[3] : exterior.PotentialsOf(sheets, leaving, outflows);
        Matrix onSurface = SurfaceFlux(potentials[0], sources);
        Matrix? curling = exterior.IsOpen ? CurlingField(potentials[1], sources) : null;
        Matrix? ofCurling = curling is null ? null : interior.Mass.Times(curling);

        // h is t + G, and the field without curl that the vector potential on the surface implies.
        Matrix FieldWith(Matrix flux)
        {
            Matrix field = interior.CurlFreePart(ofCurling is null ? flux : flux + ofCurling).Scale(-1).Add(confined);
            return curling is null ? field : field.Add(curling);
        }
        Matrix? vacuum = magnetization is not null || wantsVacuumField ? FieldWith(onSurface) : null;

        (Matrix Field, Matrix Charges)? magnetic = magnetization?.Solve(vacuum!, remanence);
        Matrix equivalent = confined;
        if (magnetic is var (field, _))
        {
            Matrix moment = magnetization!.MomentOf(field, remanence);
            equivalent = interior.CurlFreePart(moment).Scale(-1).Add(confined);
            sheets = interior.Sheets * equivalent;
            outflows = exterior.IsOpen ? OutflowsOf(equivalent, moment) : null;
            potentials = exterior.PotentialsOf(sheets, null, outflows);
            onSurface = SurfaceFlux(potentials[0], sources).Add(moment);
        }
        if (potentials[2] is { } ofOutflows)
        {
            interior.Outflows.AddTransposedProduct(-1 * ofOutflows, onSurface);
        }
        Matrix whole = FieldWith(onSurface), linkage = interior.Mass.Times(whole).Add(onSurface).Scale(Physics.Mu0);
        return new MagneticState(confined, vacuum, magnetic, equivalent, sheets, outflows, linkage) { Field = whole };
    }

    /// <summary>∮ A·(n × w)/μ0 for each unknown's field w.</summary>
    private Matrix SurfaceFlux(Matrix? ofSheets, Incident? sources) =>
        interior.Sheets.TransposeTimes(ofSheets is null || sources is null ? ofSheets ?? sources!.Potential : ofSheets.Add(sources.Potential));

    /// <summary>G, whose curl is the gradient of the potential of the sources' ends less that of the current that leaves the part.</summary>
    private Matrix CurlingField(Matrix? ofLeaving, Incident? sources)
    {
        Matrix potential = ofLeaving is null ? sources!.Ends! : sources is null ? -1 * ofLeaving : sources.Ends! - ofLeaving;
        return interior.WithCurl(interior.Outflows.TransposeTimes(potential));
    }

    /// <summary>The transpose of that map from potentials to G.</summary>
    private Matrix OutflowsOf(Matrix equivalent, Matrix? moment)
    {
        Matrix functional = interior.Mass.Times(equivalent);
        return interior.Outflows * interior.WithCurl(moment is null ? functional : functional.Add(moment));
    }
}
