using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Forces;

/// <summary>
/// The force on a body as quadratic forms in some shapes and the inputs: ∫ J × B + ∮ q B, where B is the field of everything else.
/// The body's own field cancels, but for ∮ (−J·n) A where current enters it. So only its surroundings are integrated against it.
/// </summary>
internal sealed class ForceForms
{
    private const double SourceTolerance = 1e-6;

    private readonly CurrentSet currents;
    private readonly ForceBody body;
    private readonly Matrix[] forms;
    private readonly Carriers[] others, coils;
    private readonly int[] sources;

    private ForceForms(CurrentSet currents, ForceBody body)
    {
        (this.currents, this.body, Problem problem) = (currents, body, currents.Problem);
        forms = [.. Enumerable.Range(0, ForceBody.Parts).Select(_ => new Matrix(currents.Count, currents.Count))];
        int[] outside = [.. Enumerable.Range(0, problem.Solid.Cells.Length).Except(body.Cells)];
        others = [.. new[] { currents.Currents(outside), currents.Charges(outside) }.Where(Carries)];
        sources = [.. problem.Inputs.Index().Where(input => input.Index != body.Coil && (input.Item.Outline.Length > 0 || input.Item.Uniform != default)).Select(input => input.Index)];
        coils = Array.ConvertAll(sources, currents.Coil);
    }

    /// <summary>The parts of each of the case's forces in turn. Collective.</summary>
    public static Matrix[] Of(CurrentSet currents) => [.. currents.Problem.Forces.SelectMany(body => new ForceForms(currents, body).Integrate())];

    /// <summary>The field of some inputs, with a row for each point, by component and then by input.</summary>
    public static Matrix SourceFields(Source[] inputs, IEnumerable<int> chosen, Vec3[] points, SourceIntegrals integrals)
    {
        var fields = new Matrix(points.Length, 3 * inputs.Length);
        foreach (int input in chosen)
        {
            foreach ((int row, Vec3 field) in integrals.Field(inputs[input], points).Index())
            {
                (fields[row, input], fields[row, inputs.Length + input], fields[row, 2 * inputs.Length + input]) = (field.X, field.Y, field.Z);
            }
        }
        return fields;
    }

    private static bool Carries(Carriers carriers) => carriers.Items.Length > 0 && carriers.Width > 0;

    private Matrix[] Integrate()
    {
        (Carriers own, Carriers charges) = (body.Coil is { } coil ? currents.Coil(coil) : currents.Currents(body.Cells), currents.Charges(body.Cells));
        foreach (Carriers targets in new[] { own, charges }.Where(Carries))
        {
            foreach (Carriers other in others)
            {
                AddField(targets, other, new FieldSum(other), other.GapTo);
            }
            AddSources(targets);
        }
        if (currents.Inflows(body.Cells) is var inflows && Carries(inflows))
        {
            AddField(inflows, own, new FieldSum(own, givesPotential: true), box => box.Size.Largest / 2);
            AddOwnTwist(inflows, charges);
        }
        return Array.ConvertAll(forms, form => World.Sum(form).Symmetrized());
    }

    /// <summary>Integrates this rank's branches of some carriers against a field.</summary>
    private void AddBranches(Carriers targets, Range fieldColumns, Action<BoxTree.Node, ForceTensor> integrate)
    {
        BoxTree.Node[] branches = TreeWork.OwnBranches(targets.Tree);
        var adding = new Lock();
        Threads.For(branches.Length, index =>
        {
            var tensor = new ForceTensor(targets, fieldColumns, body.About);
            integrate(branches[index], tensor);
            lock (adding)
            {
                tensor.AddTo(forms);
            }
        });
    }

    private void AddField(Carriers targets, Carriers origin, FieldSum sum, Func<Box, double> clearance)
    {
        AddBranches(targets, origin.Columns, (branch, tensor) =>
        {
            Quadrature[] rules = [];
            Vec3[] PointsOf(BoxTree.Node leaf)
            {
                rules = Array.ConvertAll(targets.In(leaf), item => targets.Items[item].Rule(clearance));
                return [.. rules.SelectMany(rule => rule.Points)];
            }
            sum.Visit(branch, PointsOf, (leaf, field) => tensor.Add(targets.In(leaf), rules, field));
        });
    }

    private void AddSources(Carriers targets)
    {
        if (sources.Length == 0)
        {
            return;
        }
        Source[] inputs = currents.Problem.Inputs;
        double Thinnest(int input) => inputs[input].Winding.Select(piece => piece.Cell.BoxSize.Y).DefaultIfEmpty().Min();
        double[] smoothness = Array.ConvertAll(sources, input => SourceField.InWinding * Thinnest(input));
        double Clearance(Box box) => coils.Zip(smoothness, (coil, smooth) => coil.GapTo(box) + smooth).Min();
        AddBranches(targets, currents.Shapes..currents.Count, (branch, tensor) =>
        {
            var integrals = new SourceIntegrals(SourceTolerance);
            foreach (int[] items in TreeWork.Leaves(branch).Select(targets.In))
            {
                Quadrature[] rules = Array.ConvertAll(items, item => targets.Items[item].Rule(Clearance));
                tensor.Add(items, rules, SourceFields(inputs, sources, [.. rules.SelectMany(rule => rule.Points)], integrals));
            }
        });
    }

    /// <summary>A current and a charge push each other equally but not along one line. That leaves a torque of μ0/4π q I r̂ from where a current enters.</summary>
    private void AddOwnTwist(Carriers inflows, Carriers charges)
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
