using EddyHpc.Algebra;
using EddyHpc.Meshes;
using EddyHpc.Parallel;
using EddyHpc.Sources;

namespace EddyHpc.Forces;

/// <summary>J × B at the centres of the cells whose force is wanted. In a magnetic material no one density is right, so it has none.</summary>
internal static class ForceDensity
{
    // For the nearest source of a cluster. It leaves about a hundredth of the largest density, which serves a picture.
    private const double Tolerance = 0.04;

    /// <summary>A row for each of the solid's cells, NaN where it is not given. The columns' densities are summed. Collective.</summary>
    /// <param name="currents">Whole currents, each of which is a shape.</param>
    /// <param name="inputs">The inputs of each.</param>
    public static Matrix Of(CurrentSet currents, Matrix inputs)
    {
        (Cases.Problem problem, int width) = (currents.Problem, currents.Shapes);
        int[] all = [.. Enumerable.Range(0, problem.Solid.Cells.Length)];
        int[] cells = [.. problem.Forces.SelectMany(body => body.Cells).Distinct().Where(cell => currents.Configuration.Conducts(cell) && !currents.Configuration.IsMagnetic(cell))];
        if (cells.Length == 0)
        {
            return new Matrix(0, 0);
        }
        (Carriers targets, var densities) = (currents.Currents(cells), new Matrix(all.Length, 3));
        Vec3[] Centers(BoxTree.Node leaf) => Array.ConvertAll(targets.In(leaf), item => Geometry(item).Centroid);
        Integrals.CellGeometry Geometry(int item) => currents.Space.Cells[currents.Space.Places[cells[item]]];
        void Add(BoxTree.Node leaf, Matrix field)
        {
            foreach ((int row, int item) in targets.In(leaf).Index())
            {
                Matrix moments = targets.Strengths([item]);
                Vec3 Vector(Matrix own, int at, int column) => new(own[at, column], own[at, width + column], own[at, 2 * width + column]);
                Vec3 force = Enumerable.Range(0, width).Aggregate(default(Vec3), (sum, column) => sum + Vector(moments, 0, column).Cross(Vector(field, row, column)));
                densities.AddToRows([cells[item]], new Matrix(1, 3, [force.X, force.Y, force.Z]).ScaleRows(_ => 1 / Geometry(item).Volume));
            }
        }

        FieldSum[] sums = [.. new[] { currents.Currents(all), currents.Charges(all) }.Where(own => own.Items.Length > 0).Select(own => new FieldSum(own, Tolerance))];
        BoxTree.Node[] branches = TreeWork.OwnBranches(targets.Tree);
        Threads.For(branches.Length, () => new SourceIntegrals(Tolerance / 100), (index, integrals) =>
        {
            Array.ForEach(sums, sum => sum.Visit(branches[index], Centers, Add));
            foreach (BoxTree.Node leaf in TreeWork.Leaves(branches[index]))
            {
                Matrix unit = ForceSum.SourceFields(problem.Inputs, Enumerable.Range(0, inputs.Rows), Centers(leaf), integrals);
                Add(leaf, (unit.Reshaped(3 * unit.Rows, inputs.Rows) * inputs).Reshaped(unit.Rows, 3 * width));
            }
        });
        Matrix whole = World.Sum(densities);
        Array.ForEach([.. all.Except(cells)], cell => whole[cell].Fill(double.NaN));
        return whole;
    }
}
