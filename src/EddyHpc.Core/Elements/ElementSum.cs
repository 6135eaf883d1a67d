using EddyHpc.Algebra;
using EddyHpc.Algebra.Frontal;

namespace EddyHpc.Elements;

/// <summary>The pattern of a sum of energy forms and further dense elements, which can then be factored with any weights.</summary>
internal sealed class ElementSum
{
    private readonly int cells;
    private readonly int[] places;
    private readonly Scratch scratch = new();

    /// <param name="forms">Over the same unknowns. Those from <paramref name="count"/> on are left out of them.</param>
    /// <param name="others">The unknowns of the further elements.</param>
    /// <param name="count">How many unknowns are eliminated.</param>
    /// <param name="kept">How many more the further elements have, on which the Schur complement is wanted.</param>
    public ElementSum(EnergyForm[] forms, int[][] others, int count, int kept = 0)
    {
        cells = forms[0].Weights.Length;
        places = new int[forms[0].Rows.Columns];
        int[][] elements = [.. new int[cells][], .. others];
        List<int> unknowns = [];
        for (int cell = 0; cell < cells; cell++)
        {
            unknowns.Clear();
            foreach (EnergyForm form in forms)
            {
                foreach (int unknown in form.ColumnsOf(cell))
                {
                    if (unknown < count && places[unknown] != cell + 1)
                    {
                        places[unknown] = cell + 1;
                        unknowns.Add(unknown);
                    }
                }
            }
            elements[cell] = [.. unknowns];
        }
        Array.Fill(places, -1);
        Tree = new FrontTree(elements, count + kept, count);
    }

    public FrontTree Tree { get; }

    /// <param name="forms">With the pattern of those that were given.</param>
    /// <param name="fillOther">Sets the matrix of a further element.</param>
    /// <param name="use">What the factor is for.</param>
    public FrontalCholesky Factor(EnergyForm[] forms, Action<int, Matrix>? fillOther = null, FactorUse use = FactorUse.Exact) => new(
        Tree,
        (element, matrix) =>
        {
            if (element < cells)
            {
                Fill(forms, element, matrix);
            }
            else
            {
                fillOther!(element - cells, matrix);
            }
        },
        use);

    private void Fill(EnergyForm[] forms, int cell, Matrix matrix)
    {
        int[] unknowns = Tree.Elements[cell];
        for (int i = 0; i < unknowns.Length; i++)
        {
            places[unknowns[i]] = i;
        }
        int width = (unknowns.Length + CellValues.Width - 1) / CellValues.Width * CellValues.Width;
        Matrix padded = scratch.Take(unknowns.Length, width).Clear();
        foreach (EnergyForm form in forms)
        {
            form.AddElement(cell, places, padded);
        }
        matrix.Set(padded.Slice(.., ..unknowns.Length));
    }
}
