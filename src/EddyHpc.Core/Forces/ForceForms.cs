using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Forces;

/// <summary>
/// The force on a body as quadratic forms in some shapes and the inputs: ∫ J × B + ∮ q B, where B is the field of everything else.
/// The body's own field cancels, but for ∮ (−J·n) A where current enters it. So only its surroundings are integrated against it.
/// </summary>
internal static class ForceForms
{
    /// <summary>The parts of each of the case's forces in turn. Collective.</summary>
    public static Matrix[] Of(CurrentSet currents) => [.. currents.Problem.Forces.SelectMany(body => Integrate(currents, body))];

    private static bool Carries(Carriers carriers) => carriers.Items.Length > 0 && carriers.Width > 0;

    private static Matrix[] Integrate(CurrentSet currents, ForceBody body)
    {
        Problem problem = currents.Problem;
        var sum = new ForceSum(problem, body, currents.Shapes, isShared: true);
        int[] outside = [.. Enumerable.Range(0, problem.Solid.Cells.Length).Except(body.Cells)];
        Carriers[] others = [.. new[] { currents.Currents(outside), currents.Charges(outside) }.Where(Carries)];
        Carriers own = body.Coil is { } coil ? Carriers.OfCoil(problem.Inputs[coil], currents.Shapes + coil) : currents.Currents(body.Cells);
        Carriers charges = currents.Charges(body.Cells);
        foreach (Carriers targets in new[] { own, charges }.Where(Carries))
        {
            Array.ForEach(others, other => sum.AddField(targets, other));
            sum.AddSources(targets);
        }
        if (currents.Inflows(body.Cells) is var inflows && Carries(inflows))
        {
            sum.AddField(inflows, own, new FieldSum(own, givesPotential: true), box => box.Size.Largest / 2);
            AddOwnTwist(sum.Forms, inflows, charges);
        }
        return sum.Summed();
    }

    /// <summary>A current and a charge push each other equally but not along one line. That leaves a torque of μ0/4π q I r̂ from where a current enters.</summary>
    private static void AddOwnTwist(Matrix[] forms, Carriers inflows, Carriers charges)
    {
        Matrix entering = inflows.Strengths([.. Enumerable.Range(0, inflows.Items.Length)]);
        Vec3[] inlets = Array.ConvertAll(inflows.Items, face => face.Bounds.Center);
        static Vec3 Direction(Vec3 way) => way == default ? way : way.Unit;
        foreach (int[] items in World.Dealt(Enumerable.Range(0, charges.Items.Length).Chunk(256)))
        {
            Vec3[] places = Array.ConvertAll(items, item => charges.Items[item].Bounds.Center);
            for (int axis = 0; axis < 3; axis++)
            {
                Matrix directions = Matrix.Of(items.Length, inlets.Length, (i, j) => Direction(places[i] - inlets[j])[axis]);
                forms[3 + axis].Slice(charges.Columns, inflows.Columns).Add(charges.Strengths(items).TransposeTimes(directions * entering), Physics.Mu0Over4Pi);
            }
        }
    }
}
