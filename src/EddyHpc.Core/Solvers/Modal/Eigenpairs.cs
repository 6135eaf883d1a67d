using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Modal;

/// <summary>All solutions of L v = μ B v, with Vᵀ B V = I, checked. All members are collective.</summary>
internal sealed class Eigenpairs : IDisposable
{
    private const double AllowedDefect = 1e-7;

    private readonly Func<Matrix, Matrix> timesB;

    /// <param name="newPencil">Makes fresh copies of L and B, which each attempt destroys.</param>
    /// <param name="timesL">Multiplies columns by L.</param>
    /// <param name="timesB">Multiplies columns by B.</param>
    /// <param name="routes">The eigensolvers to try in turn, with their names.</param>
    /// <param name="log">Where a change of route is told.</param>
    public Eigenpairs(
        Func<(DistributedMatrix L, DistributedMatrix B)> newPencil, Func<Matrix, Matrix> timesL, Func<Matrix, Matrix> timesB, (string Name, Route Solve)[] routes, RunLog log)
    {
        this.timesB = timesB;
        foreach ((int attempt, (string name, Route solve)) in routes.Index())
        {
            (DistributedMatrix l, DistributedMatrix b) = newPencil();
            using (l)
            using (b)
            {
                Vectors ??= new DistributedMatrix(l.Rows, l.Rows);
                Values = l.Rows == 0 ? [] : solve(l, b, Vectors);
            }
            double defect = Values is null ? double.NaN : World.Max(Defect(timesL, Values));
            if (defect <= AllowedDefect)
            {
                return;
            }
            string outcome = Values is null ? $"{name} failed" : $"the modes from {name} miss their check by {defect:g2}";
            if (attempt + 1 < routes.Length)
            {
                log.Notice($"{outcome}, so {routes[attempt + 1].Name} takes over.");
            }
            else if (Values is not null)
            {
                log.Warn($"{outcome}, and results may be no more accurate than that. The cells' shapes or the resistivities are extreme.");
            }
        }
        ArgumentNullException.ThrowIfNull(Vectors);
    }

    public delegate double[]? Route(DistributedMatrix l, DistributedMatrix b, DistributedMatrix vectors);

    /// <summary>In ascending order; null if every route failed.</summary>
    public double[]? Values { get; }

    public DistributedMatrix Vectors { get; }

    /// <summary>V⁻¹ B⁻¹ F, which is Vᵀ F for exact vectors. One correction squares what error PDSYGVX leaves in their orthogonality.</summary>
    public Matrix Coordinates(Matrix forces)
    {
        Matrix plain = Vectors.Times(forces, transpose: true);
        return (2 * plain).Add(Vectors.Times(timesB(Vectors.Times(plain)), transpose: true), -1);
    }

    public void Dispose() => Vectors.Dispose();

    /// <summary>The larger of the errors in Vᵀ L V = diag μ and in Vᵀ B V = I, seen through two random vectors.</summary>
    private double Defect(Func<Matrix, Matrix> timesL, double[] values)
    {
        if (values.Length == 0)
        {
            return 0;
        }
        Matrix z = Matrix.Random(values.Length, 2, seed: 1), x = Vectors.Times(z);
        double residual = (Vectors.Times(timesL(x), transpose: true) - z.Copy().ScaleRows(n => values[n])).Norm() / values[^1];
        double defect = Math.Max(residual, (Vectors.Times(timesB(x), transpose: true) - z).Norm());
        return double.IsNaN(defect) ? double.PositiveInfinity : defect;
    }
}
