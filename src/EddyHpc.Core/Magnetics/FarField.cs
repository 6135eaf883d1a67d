using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Operators.Compressed;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>Lets skeletons act on each other as points.</summary>
internal static class FarField
{
    /// <param name="blocks">Their columns are the sources, and their rows the targets.</param>
    /// <param name="sources">A tree, and the charges on its skeletons.</param>
    /// <param name="targets">A tree, and the values on its skeletons that are added to.</param>
    /// <param name="kernel">One of <see cref="Integrals.Sheets.SheetKernels"/>.</param>
    public static void Add(
        IEnumerable<Block> blocks, (ChargeTree Tree, Matrix[] Values) sources, (ChargeTree Tree, Matrix[] Values) targets, Action<PointCloud, Matrix, PointCloud, Matrix> kernel)
    {
        IGrouping<int, int>[] groups = [.. blocks.GroupBy(block => block.Rows.Node.Index, block => block.Columns.Node.Index)];
        Threads.For(groups.Length, index =>
        {
            (PointCloud points, Matrix values) = (targets.Tree.Points[groups[index].Key]!, targets.Values[groups[index].Key]);
            var sums = new Matrix(values.Columns, points.Stride);
            foreach (int source in groups[index])
            {
                kernel(sources.Tree.Points[source]!, sources.Values[source], points, sums);
            }
            values.Add(sums.Slice(.., ..points.Count).Transposed());
        });
    }
}
