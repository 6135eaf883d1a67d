using EddyHpc.Algebra;
using EddyHpc.Elements;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>The values at a cell's Gauss points of what one order adds to some fields along one axis.</summary>
/// <param name="form">Whose rows give the cell's coefficients.</param>
/// <param name="fields">Their columns, padded to the lanes.</param>
/// <param name="order">That of the top layer.</param>
internal sealed class CellLayers(EnergyForm form, Matrix fields, int order)
{
    private static readonly Matrix[] Tables = [.. Enumerable.Range(0, 2).Select(kind => LineBasis.AtPoints(LineBasis.Rule.Points, kind == 1))];

    private readonly CellValues whole = new(), across = new(), values = new();

    // For each layer, and for values and then derivatives.
    private readonly double[][][] ofLayers =
    [
        .. Enumerable.Range(0, LayerProducts.Layers)
            .Select(layer => Tables.Select((table, kind) => (table * LineBasis.Layer(order - layer, kind == 1)).Packed()).ToArray()),
    ];

    private int evaluatedAcross;

    public int Columns => fields.Columns;

    public void Gather(int cell, int firstColumn)
    {
        whole.Gather(form.Rows, cell, fields, firstColumn);
        evaluatedAcross = -1;
    }

    /// <summary>It lasts until the next call. An axis's layers share the work along the other two.</summary>
    public CellValues Layer(int axis, int layer)
    {
        int Kind(int component, int along) => CellValues.IsDerivative(form.IsCurrent, component, along) ? 1 : 0;
        if (evaluatedAcross != axis)
        {
            across.Set(whole);
            for (int pass = 0; pass < 6; pass++)
            {
                (int component, int along) = (pass / 2, (axis + 1 + pass % 2) % 3);
                across.Contract(component, along, Tables[Kind(component, along)].Packed());
            }
            evaluatedAcross = axis;
        }
        values.Set(across);
        for (int component = 0; component < 3; component++)
        {
            values.Contract(component, axis, ofLayers[layer][Kind(component, axis)]);
        }
        return values;
    }
}
