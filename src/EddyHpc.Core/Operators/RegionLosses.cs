using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>The Joule loss of currents, in all and in each of the conductors' regions.</summary>
internal sealed class RegionLosses(CurrentSpace space, Problem problem, Configuration configuration)
{
    private const int RowsAtOnce = 4096;

    private readonly double[][] weights =
        [space.LossWeights(configuration.Resistivity), .. problem.Regions.Select(region => space.LossWeights(configuration.Resistivity, region.Cells))];

    /// <summary>A row for each column of fluxes: its whole loss, then each region's.</summary>
    public Matrix Of(Matrix fluxes)
    {
        var losses = new Matrix(fluxes.Columns, weights.Length);
        ForEachPiece(fluxes, (region, moments, weighted) => losses.Slice(.., region..(region + 1)).Add(Matrix.Column(moments.ColumnDots(weighted))));
        return losses;
    }

    /// <summary>For each region the matrix Q for which a combination c of the columns of fluxes loses cᵀ Q c there.</summary>
    public Matrix[] Forms(Matrix fluxes)
    {
        Matrix[] forms = [.. weights.Select(_ => new Matrix(fluxes.Columns, fluxes.Columns))];
        ForEachPiece(fluxes, (region, moments, weighted) => Blas.Multiply(moments, true, weighted, false, forms[region], beta: 1));
        return forms[1..];
    }

    private void ForEachPiece(Matrix fluxes, Action<int, Matrix, Matrix> use)
    {
        Matrix moments = new(RowsAtOnce, fluxes.Columns), weighted = new(RowsAtOnce, fluxes.Columns);
        for (int first = 0; first < space.Moments.Rows; first += RowsAtOnce)
        {
            int count = Math.Min(RowsAtOnce, space.Moments.Rows - first);
            Matrix piece = space.Moments.AddProduct(fluxes, moments.Slice(..count, ..).Clear(), first);
            foreach ((int region, double[] weight) in weights.Index().Where(entry => entry.Item.AsSpan(first, count).ContainsAnyExcept(0)))
            {
                use(region, piece, weighted.Slice(..count, ..).Set(piece).ScaleRows(row => weight[first + row]));
            }
        }
    }
}
