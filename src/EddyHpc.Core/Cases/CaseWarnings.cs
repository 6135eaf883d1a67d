using EddyHpc.Meshes;
using EddyHpc.Sources;

namespace EddyHpc.Cases;

/// <summary>Points out what is allowed in a case, but is likely to give an answer that its user did not mean.</summary>
internal static class CaseWarnings
{
    public static void Report(Problem problem, RunLog log, bool checksContacts = true, bool checksSkin = true, int order = 1)
    {
        string?[] warnings =
        [
            checksContacts ? Unjoined(problem.Solid) : null, checksSkin ? CoarseSkin(problem, order) : null,
            ShiftedTones(problem), Unstable(problem), Idle(problem), Undriven(problem), PhaseInTime(problem), UnusedScan(problem),
            BuriedCoil(problem), HugeCoil(problem), Insulator(problem), TouchingElectrodes(problem),
        ];
        foreach (string warning in warnings.OfType<string>())
        {
            log.Warn(warning);
        }
    }

    private static string? Unjoined(Solid solid) => solid.Contacts.Touch is var (cell, other, point)
        ? $"parts touch at {point} m without sharing nodes, so no current passes between them: {solid.Describe(cell)}, and {solid.Describe(other)}. "
            + "If they are one conductor, join them when meshing, as with Gmsh's BooleanFragments{ Volume{:}; Delete; }{} or Coherence."
        : null;

    /// <summary>Far from the sources coarse cells do no harm, so the finest quarter of the surface is what is judged.</summary>
    private static string? CoarseSkin(Problem problem, int order)
    {
        Solid solid = problem.Solid;
        double hz = problem.Studies.HighestHz(problem.Signals);
        double[] resistivity = problem.Configurations[0].Resistivity;
        List<SurfacePatch> skin = [];
        foreach (Face face in solid.Faces)
        {
            if (face.IsBoundary && resistivity[face.Back] > 0 && double.IsFinite(resistivity[face.Back]))
            {
                Vec3[] corners = solid.Points(face);
                Vec3 area = Polygon.Area(corners);
                double depth = 2 * Math.Abs((Vec3.Mean(corners) - Vec3.Mean(solid.Corners(face.Back))).Dot(area.Unit));
                skin.Add(new SurfacePatch(face.Back, area.Length, depth, problem.Configurations[0].SkinDepth(face.Back, hz)));
            }
        }
        foreach (IGrouping<double, SurfacePatch> material in skin.GroupBy(patch => patch.SkinDepth))
        {
            double left = material.Sum(patch => patch.Area) / 4;
            SurfacePatch judged = material.OrderBy(patch => patch.Depth).First(patch => (left -= patch.Area) <= 0);
            if (judged.Depth > order * judged.SkinDepth)
            {
                return $"the cells are too coarse for the skin depth, {judged.SkinDepth:g3} m at {hz:g6} Hz: most surface cells are {judged.Depth:g3} m deep or more, "
                    + $"like {solid.Describe(judged.Cell)}. Set mesh.accuracy, or refine the mesh at the surface to "
                    + (order == 1 ? "half the skin depth." : "the skin depth.");
            }
        }
        return null;
    }

    /// <summary>The θ-method answers a tone jω as the true system would answer s = (z − 1) / (Δt (θ z + 1 − θ)), with z = exp(jωΔt).</summary>
    private static string? ShiftedTones(Problem problem)
    {
        if (problem.Studies.Transient is not { Theta: { } theta, Step: var step })
        {
            return null;
        }
        var shifted = (
            from term in problem.Signals.SelectMany(signal => signal.Waveform.Terms).Distinct()
            where term.Hz > 0
            let z = System.Numerics.Complex.Exp(term.Rate * step)
            let seen = (z - 1) / (step * (theta * z + 1 - theta))
            let shift = (seen / term.Rate - 1).Magnitude
            where !(shift <= 0.01)
            orderby term.Hz
            select (term.Hz, Seen: seen.Magnitude / Math.Tau, Shift: shift)).ToArray();
        return shifted is [var lowest, ..] && shifted[^1] is var highest
            ? $"the theta method shifts {Wording.Count(shifted.Length, "tone")} by over 1%, from {lowest.Hz:g6} Hz up: it treats {highest.Hz:g6} Hz as {highest.Seen:g5} Hz, "
                + $"and is {100 * highest.Shift:F1}% off in size and phase together. Take a shorter step, or use integrator = \"exact\" with the modal or krylov method."
            : null;
    }

    private static string? Unstable(Problem problem) => problem.Studies.Transient?.Theta < 0.5
        ? "with theta below 0.5 the steps grow without bound unless each is shorter than about the fastest time constant. Use 0.5 or more."
        : null;

    private static string? Idle(Problem problem) =>
        problem.Studies.Transient is not null && problem.Network?.HasInitialValues != true && problem.Signals.All(input => input.Amplitude == 0 || input.Waveform == Waveform.Constant)
            ? "no source has both a current and a waveform, so the transient is constant. Give a source a waveform."
            : null;

    private static string? Undriven(Problem problem) =>
        problem.Network is { } network && problem.Studies.Hz.Any(hz => hz > 0) && problem.Inputs.All(input => input.Amplitude == 0) && network.Branches.All(branch => branch.Phasor is null)
            ? "no source of the circuit has an AC value, so in the frequency analysis only the impedances are not 0. Add one, as in V1 a 0 AC 1."
            : null;

    private static string? PhaseInTime(Problem problem) => problem.Studies is { Transient: not null, Hz: [] } && problem.Signals.FirstOrDefault(signal => signal.Phase != 0) is { } turned
        ? $"the phase of {Wording.Quote(turned.Name)} counts only in the frequency analysis. For the transient, give its waveform phases."
        : null;

    private static string? BuriedCoil(Problem problem)
    {
        Solid solid = problem.Solid;
        var buried =
            from coil in problem.Inputs
            from point in coil.Winding.Select(piece => piece.Cell.Centroid).Where((point, i) => i % 16 == 0 && solid.Bounds.Contains(point))
            from cell in Enumerable.Range(0, solid.Cells.Length)
            where problem.Configurations[0].Conducts(cell) && Box.Around(solid.Corners(cell)).Contains(point) && solid.Holds(cell, point)
            select $"the winding of {Wording.Quote(coil.Name)} lies inside the conductor at {point} m. Its center is the middle of its height; see it with check --view.";
        return buried.FirstOrDefault();
    }

    /// <summary>A large coil round a small sample is common, so only one that also reaches metres away is suspect.</summary>
    private static string? HugeCoil(Problem problem)
    {
        Box part = problem.Solid.Bounds;
        var huge =
            from coil in problem.Inputs[problem.Ports.Length..problem.Terminals]
            let reach = coil.Outline.Max(point => (point - part.Center).Length)
            where problem.Solid.Cells.Length > 0 && reach > Math.Max(2, 20 * part.Size.Length)
            select $"the coil {Wording.Quote(coil.Name)} reaches {reach:g3} m from a part that is {part.Size.Length:g3} m across. "
                + "Check that it is given in metres: mesh.unit applies to the mesh alone.";
        return huge.FirstOrDefault();
    }

    private static string? Insulator(Problem problem) => problem.Configurations[0].Resistivity.DefaultIfEmpty().Min() is > 1e3 and < double.PositiveInfinity and var least
        ? $"the least resistivity is {least:g3} ohm m, which is an insulator's. Check that resistivity and conductivity are not swapped."
        : null;

    private static string? TouchingElectrodes(Problem problem)
    {
        IEnumerable<int> Nodes(int electrode) => problem.Electrodes[electrode].Faces.SelectMany(face => problem.Solid.Faces[face].Nodes);
        return problem.Ports.FirstOrDefault(port => port.Cut is null && Nodes(port.From).Intersect(Nodes(port.To)).Skip(1).Any()) is { } shorted
            ? $"the electrodes of the port {Wording.Quote(shorted.Name)} share an edge, so its resistance falls without limit as the mesh is refined. Leave a gap between them."
            : null;
    }

    private static string? UnusedScan(Problem problem) =>
        problem.AllScans.Any() && problem.Studies.Hz.Length == 0 ? "a scan gives impedances, so it needs [frequency]. Add it to get the scan." : null;

    private sealed record SurfacePatch(int Cell, double Area, double Depth, double SkinDepth);
}
