using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>The Joule loss of currents, in all and in each of the conductors' regions.</summary>
internal sealed class RegionLosses
{
    private const int RowsAtOnce = 4096;

    private readonly SparseMatrix moments;
    private readonly double[][] weights;

    public RegionLosses(CurrentSpace space, Problem problem, Configuration configuration)
        : this(space, .., space.Moments, problem, configuration)
    {
    }

    private RegionLosses(CurrentSpace space, Range places, SparseMatrix moments, Problem problem, Configuration configuration)
    {
        this.moments = moments;
        weights = [.. problem.Regions.Select(int[]? (region) => region.Cells).Prepend(null).Select(cells => space.LossWeights(configuration.Resistivity, cells, places))];
    }

    /// <summary>
    /// For each region the matrix Q for which a combination c of the columns of fluxes, through this rank's faces, loses cᵀ Q c there.
    /// There is none if one region is the whole. Collective.
    /// </summary>
    public static Matrix[] Forms(CellShare share, Problem problem, Configuration configuration, Matrix fluxes)
    {
        if (problem.Regions is [] || (problem.Regions is [var only] && only.Cells.Count(problem.EverConducts) == Enumerable.Range(0, problem.Solid.Cells.Length).Count(problem.EverConducts)))
        {
            return [];
        }
        Matrix[] forms = [.. problem.Regions.Select(_ => new Matrix(fluxes.Columns, fluxes.Columns))];
        new RegionLosses(share.Space, share.Cells, share.Moments, problem, configuration)
            .ForEachPiece(fluxes, 1, (region, piece, weighted) => Blas.Multiply(piece, true, weighted, false, forms[region - 1], beta: 1));
        return Array.ConvertAll(forms, form => World.Sum(form));
    }

    /// <summary>A row for each column of fluxes: its whole loss, then each region's.</summary>
    public Matrix Of(Matrix fluxes)
    {
        var losses = new Matrix(fluxes.Columns, weights.Length);
        ForEachPiece(fluxes, 0, (region, piece, weighted) => losses.Slice(.., region..(region + 1)).Add(Matrix.Column(piece.ColumnDots(weighted))));
        return losses;
    }

    private void ForEachPiece(Matrix fluxes, int firstRegion, Action<int, Matrix, Matrix> use)
    {
        Matrix storage = new(RowsAtOnce, fluxes.Columns), weighted = new(RowsAtOnce, fluxes.Columns);
        for (int first = 0; first < moments.Rows; first += RowsAtOnce)
        {
            int count = Math.Min(RowsAtOnce, moments.Rows - first);
            Matrix piece = moments.AddProduct(fluxes, storage.Slice(..count, ..).Clear(), first);
            foreach ((int region, double[] weight) in weights.Index().Skip(firstRegion).Where(entry => entry.Item.AsSpan(first, count).ContainsAnyExcept(0)))
            {
                use(region, piece, weighted.Slice(..count, ..).Set(piece).ScaleRows(row => weight[first + row]));
            }
        }
    }
}
