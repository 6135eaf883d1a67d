using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Operators;

/// <summary>∫ ρ wᵢ·wⱼ dV between the unit fluxes through faces i and j. Cells of infinite resistivity are left out.</summary>
internal static class FaceResistance
{
    public static SparseMatrix Of(CurrentSpace space, double[] resistivity) =>
        Of(space, 0..space.Cells.Length, space.Moments, [.. Enumerable.Range(0, space.FaceCount)], resistivity);

    /// <summary>The part of one rank's cells, between its faces.</summary>
    public static SparseMatrix Of(CellShare share, double[] resistivity) => Of(share.Space, share.Cells, share.Moments, share.Faces, resistivity);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static SparseMatrix Of(CurrentSpace space, Range places, SparseMatrix moments, int[] faces, double[] resistivity)
    {
        var resistance = new SparseBuilder(faces.Length, 36 * space.Tree.Order[places].Count(cell => double.IsFinite(resistivity[cell])));
        for (int face = 0; face < faces.Length; face++)
        {
            foreach (int cell in (ReadOnlySpan<int>)[space.Solid.Faces[faces[face]].Back, space.Solid.Faces[faces[face]].Front])
            {
                if (cell >= 0 && double.IsFinite(resistivity[cell]) && space.Places[cell] is var place && place >= places.Start.Value && place < places.End.Value)
                {
                    int firstRow = 3 * (space.FirstDensity[place] - space.FirstDensity[places.Start]), rows = 3 * space.Cells[place].Densities;
                    ReadOnlySpan<double> values = moments.Values.AsSpan(moments.Starts[firstRow]..moments.Starts[firstRow + rows]);
                    AddCell(resistance, face, moments.IndicesOf(firstRow), values, resistivity[cell] / space.Cells[place].Volume);
                }
            }
            resistance.EndRow();
        }
        return resistance.Build();
    }

    /// <summary>ρ/V Σ over a cell's moments of the face's times each other face's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddCell(SparseBuilder resistance, int face, ReadOnlySpan<int> faces, ReadOnlySpan<double> moments, double weight)
    {
        for (int other = 0, own = faces.IndexOf(face); other < faces.Length; other++)
        {
            double sum = 0;
            for (int row = 0; row < moments.Length; row += faces.Length)
            {
                sum += moments[row + own] * moments[row + other];
            }
            resistance.Add(faces[other], weight * sum);
        }
    }
}
