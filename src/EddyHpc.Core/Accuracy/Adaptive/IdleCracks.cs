using System.Numerics;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Parallel;
using EddyHpc.Solvers.Subspace;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Finds the closed cracks that lie along the background's currents. Their signatures are only the solver's noise.</summary>
internal static class IdleCracks
{
    private static readonly double[] Across = [0.1, 0.35, 0.65, 0.9];

    /// <summary>Their names. Collective.</summary>
    public static string[] Of(Problem problem, SubspaceSolver solver, RefinedMesh mesh)
    {
        Configuration background = problem.Configurations[0];
        bool IsCrack(Configuration flaw) => Enumerable.Range(0, flaw.Resistivity.Length).All(cell => !flaw.Differs(cell, background, cell));
        Configuration[] cracks = [.. problem.Configurations.Skip(1).Where(IsCrack)];
        Davidson? own = cracks.Length > 0 && solver.OwnerOf(0) == World.Rank ? solver.TaskOf(0).Solver : null;
        Matrix[] currents = own is null ? [] : Currents(problem, own);
        double noise = Math.Max(Silence.Noise, problem.Solver.Tolerance / 2);
        bool IsIdle(Configuration crack) => currents.Length > 0
            && currents.All(current => !Crosses(own!.Circuit.Resistance, current, mesh, [.. crack.ClosedFaces.Except(background.ClosedFaces)], noise));
        return [.. cracks.Where(crack => World.Any(IsIdle(crack))).Select(crack => crack.Name)];
    }

    /// <summary>At the highest and the lowest frequency. Each source has its own phase, so that none cancels another.</summary>
    private static Matrix[] Currents(Problem problem, Davidson solver)
    {
        const double NearlySteady = 1e-3;
        Complex[] amplitudes = [.. Enumerable.Range(0, problem.Inputs.Length + problem.ScanColumns).Select(i => Complex.FromPolarCoordinates(1, i * i))];
        Matrix At(double omega) => solver.Response(new Complex(0, Math.Max(omega, NearlySteady * solver.Shifts.Slowest)), amplitudes);
        double[] omegas = solver.Space.Count > 0 ? solver.Shifts.Omegas : [];
        return [.. omegas.Take(1).Union(omegas.TakeLast(1)).Select(omega => CellValues.Padded(solver.Circuit.Basis * solver.Space.Combine(At(omega))))];
    }

    /// <summary>Whether the normal part of a current on some root faces is more than a share of the whole current there.</summary>
    private static bool Crosses(EnergyForm form, Matrix current, RefinedMesh mesh, HashSet<int> faces, double share)
    {
        (double normal, double whole, var values) = (0, 0, new CellValues());
        var sides = from cell in Enumerable.Range(0, mesh.Count)
                    from side in Enumerable.Range(0, 6)
                    where form.Weights[cell] != 0 && faces.Contains(mesh.RootFaceAt(cell, side / 2, side % 2))
                    select (cell, side / 2, side % 2);
        foreach ((int cell, int across, int end) in sides)
        {
            double[][] places = [.. Enumerable.Range(0, 3).Select(axis => axis == across ? [end, end, end, end] : Across)];
            values.Gather(form.Rows, cell, current, 0);
            for (int pass = 0; pass < 9; pass++)
            {
                (int component, int axis) = Math.DivRem(pass, 3);
                values.Contract(component, axis, LineBasis.AtPoints(places[axis], CellValues.IsDerivative(true, component, axis)).Packed());
            }
            for (int index = 0; index < 2 * Cube.Functions; index++)
            {
                (int point, int part) = Math.DivRem(index, 2);
                Vec3 Each(Func<int, double> along) => new(along(0), along(1), along(2));
                Mat3 tangents = mesh.Maps[cell].Tangents(Each(axis => places[axis][Cube.Degree(point, axis)]));
                Vec3 density = tangents.Combine(Each(axis => values.Values[axis * Cube.Functions + point, part])) / tangents.Determinant;
                normal += Math.Pow(density.Dot(tangents.Dual.Combine(Each(axis => axis == across ? 1 : 0)).Unit), 2);
                whole += density.LengthSquared;
            }
        }
        return !(whole > 0 && normal <= share * share * whole);
    }
}
