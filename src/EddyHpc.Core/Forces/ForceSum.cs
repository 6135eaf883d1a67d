using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Forces;

/// <summary>Adds up the force on one body's carriers, as quadratic forms in some shapes and then the inputs.</summary>
/// <param name="problem">The case.</param>
/// <param name="body">The body.</param>
/// <param name="shapes">How many come before the inputs.</param>
/// <param name="isShared">Whether each rank takes a share of the carriers, or this one takes them all.</param>
internal sealed class ForceSum(Problem problem, ForceBody body, int shapes, bool isShared)
{
    /// <summary>That of the Gauss rules for the sources' fields.</summary>
    public double SourceTolerance { get; init; } = 1e-6;

    /// <summary>One for each of <see cref="ForceBody.Parts"/>. A row is for what feels a field, and a column for what makes it.</summary>
    public Matrix[] Forms { get; } =
        [.. Enumerable.Range(0, ForceBody.Parts).Select(_ => new Matrix(shapes + problem.Inputs.Length, shapes + problem.Inputs.Length))];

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

    /// <summary>The forms of all the ranks' shares. Collective.</summary>
    public Matrix[] Summed() => Array.ConvertAll(Forms, form => World.Sum(form).Symmetrized());

    /// <summary>Adds the force that other carriers exert.</summary>
    public void AddField(Carriers targets, Carriers origin) => AddField(targets, origin, new FieldSum(origin), origin.GapTo);

    public void AddField(Carriers targets, Carriers origin, FieldSum sum, Func<Box, double> clearance)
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

    /// <summary>Adds the force that the inputs exert, but for the body itself.</summary>
    public void AddSources(Carriers targets) => AddSources(targets, input => input != body.Coil);

    /// <summary>The same for some of the inputs.</summary>
    public void AddSources(Carriers targets, Func<int, bool> counts)
    {
        Source[] inputs = problem.Inputs;
        bool HasField(int input) => inputs[input].Outline.Length > 0 || inputs[input].Uniform != default;
        int[] sources = [.. Enumerable.Range(0, inputs.Length).Where(input => counts(input) && HasField(input))];
        if (sources.Length == 0)
        {
            return;
        }
        Carriers[] coils = Array.ConvertAll(sources, input => Carriers.OfCoil(inputs[input], shapes + input));
        double Thinnest(int input) => inputs[input].Winding.Select(piece => piece.Cell.BoxSize.Y).DefaultIfEmpty().Min();
        double[] smoothness = Array.ConvertAll(sources, input => SourceField.InWinding * Thinnest(input));
        double Clearance(Box box) => coils.Zip(smoothness, (coil, smooth) => coil.GapTo(box) + smooth).Min();
        AddBranches(targets, shapes..(shapes + inputs.Length), (branch, tensor) =>
        {
            var integrals = new SourceIntegrals(SourceTolerance);
            foreach (int[] items in TreeWork.Leaves(branch).Select(targets.In))
            {
                Quadrature[] rules = Array.ConvertAll(items, item => targets.Items[item].Rule(Clearance));
                tensor.Add(items, rules, SourceFields(inputs, sources, [.. rules.SelectMany(rule => rule.Points)], integrals));
            }
        });
    }

    /// <summary>Integrates this rank's branches of some carriers against a field.</summary>
    private void AddBranches(Carriers targets, Range fieldColumns, Action<BoxTree.Node, ForceTensor> integrate)
    {
        BoxTree.Node[] branches = isShared ? TreeWork.OwnBranches(targets.Tree) : TreeWork.AllBranches(targets.Tree);
        var adding = new Lock();
        Threads.For(branches.Length, index =>
        {
            var tensor = new ForceTensor(targets, fieldColumns, body.About);
            integrate(branches[index], tensor);
            lock (adding)
            {
                tensor.AddTo(Forms);
            }
        });
    }
}
