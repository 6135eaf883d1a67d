using EddyHpc.Algebra;

namespace EddyHpc.Basis;

/// <summary>Every loop and path that any configuration uses, each once. A flaw changes few loops, so they are hardly more than one basis has.</summary>
internal sealed class LoopUnion
{
    public LoopUnion(LoopBasis[] bases)
    {
        List<(SparseMatrix From, int Row)> rows = new(bases[0].Count);
        int[] indexOfRing = new int[bases.Max(basis => basis.RingEdges.LastOrDefault()) + 1];
        Array.Fill(indexOfRing, -1);
        int Append(SparseMatrix from, int row)
        {
            rows.Add((from, row));
            return rows.Count - 1;
        }
        int Ring(LoopBasis basis, int loop)
        {
            ref int index = ref indexOfRing[basis.RingEdges[loop]];
            return index = index >= 0 ? index : Append(basis.Loops, loop);
        }
        Loops = [.. bases.Select(basis => Enumerable.Range(0, basis.Count)
            .Select(loop => loop < basis.RingEdges.Length ? Ring(basis, loop) : Append(basis.Loops, loop)).ToArray())];
        Paths = [.. bases.Select(basis => Enumerable.Range(0, basis.Paths.Rows).Select(path => Append(basis.Paths, path)).ToArray())];
        Currents = SparseMatrix.OfRows(bases[0].Loops.Columns, rows);
    }

    /// <summary>A row for each, with its flux through each face.</summary>
    public SparseMatrix Currents { get; }

    /// <summary>For each configuration, the rows of its loops.</summary>
    public int[][] Loops { get; }

    /// <summary>For each configuration, the rows of its ports' paths.</summary>
    public int[][] Paths { get; }
}
