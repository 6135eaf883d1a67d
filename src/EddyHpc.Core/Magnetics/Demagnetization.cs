using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Magnetics;

/// <summary>
/// Finds the potential p on the magnetic surface that agrees with the charges it leaves: p + V Σ p = b. This is block conjugate gradients
/// in the product xᵀ Σ y, preconditioned with a sparse stand-in for V. A wide solve keeps its directions for later ones.
/// A small surface that is solved for again and again is factored instead. Rank 0 holds the vectors. Collective.
/// </summary>
/// <param name="bodies">On rank 0, Σ.</param>
/// <param name="potential">V.</param>
/// <param name="faces">How many the surface has.</param>
/// <param name="tolerance">The relative error to allow in the charges' field.</param>
/// <param name="isReused">Whether many solves are sure to come.</param>
internal sealed class Demagnetization(MagneticBodies? bodies, ChargePotential potential, int faces, double tolerance, bool isReused)
{
    /// <summary>The most faces that are ever factored.</summary>
    public const int MostFactored = 7000;

    // A row of the factor costs about as much as this share of a step of conjugate gradients.
    private const double StepsInRow = 0.08;

    // Narrow solves come from a Krylov method that soon ends, so their steps foretell fewer.
    private const double NarrowShare = 0.25;

    private const int RowsAtOnce = 128, MostSteps = 3000, Lag = 2;
    private const double KeptNumbers = 4e7, Loosest = 0.02;

    // The directions of fewer right-hand sides save later solves less than they cost.
    private const int ManySides = 8;

    // A direction is dropped if less than this share of its square is new.
    private const double Deflation = 1e-9;

    // Each row is a direction d, then its charges Σ d, and then d + V Σ d. They are orthonormal in (Σ d)ᵀ (d + V Σ d).
    private readonly List<Matrix> directions = [];
    private double stepsTaken;
    private bool isFactored;
    private LuFactor? factor;

    /// <summary>On rank 0, a row of p for each row of b.</summary>
    /// <param name="sides">b: the applied potential plus that of the charges which the bodies have where p is 0.</param>
    /// <param name="charges">Those charges.</param>
    /// <param name="applied">That potential.</param>
    /// <param name="slack">How many times the tolerance these may miss by.</param>
    public Matrix Solve(Matrix sides, Matrix charges, Matrix applied, double slack)
    {
        if (!isFactored && faces <= MostFactored && (isReused || stepsTaken > StepsInRow * faces / 3))
        {
            Factor();
        }
        if (isFactored)
        {
            return factor?.SolveRows(sides) ?? sides;
        }
        Matrix solution = new(sides.Rows, sides.Columns), residuals = sides.Copy(), left = charges.Copy();
        List<double[]> gains = [];
        double[] total = Advance(directions, solution, residuals, left);
        int kept = directions.Count;
        for (int step = 0; ; step++)
        {
            Matrix? start = World.IsRoot ? Unsettled(gains, Allowed(Math.Min(slack * tolerance, Loosest), total, solution + residuals - applied, left), residuals) : null;
            int width = World.Broadcast([start?.Rows ?? 0])[0];
            if (width == 0)
            {
                break;
            }
            stepsTaken += (width < ManySides ? NarrowShare : 1) * (1 + StepsInRow * width);
            if (step == MostSteps)
            {
                throw new EddyHpcException("the magnetisation does not converge. Look for cells that overlap, or a magnetic sheet thinner than 1e-5 of its width.");
            }
            Matrix block = NewDirections(start);
            gains.Add(Advance([block], solution, residuals, left));
            total = [.. total.Zip(gains[^1], (sum, gain) => sum + gain)];
            directions.Add(block);
        }
        while (directions.Count > kept && (sides.Rows < ManySides || 3.0 * directions.Sum(block => block.Rows) * faces > KeptNumbers))
        {
            directions.RemoveAt(directions.Count - 1);
        }
        Merge();
        return solution;
    }

    private static double[] RowDots(Matrix a, Matrix b) => [.. Enumerable.Range(0, a.Rows).Select(i => System.Numerics.Tensors.TensorPrimitives.Dot<double>(a[i], b[i]))];

    /// <summary>Once the steps have cost a third of what this does, many more are likely to follow.</summary>
    private void Factor()
    {
        directions.Clear();
        Matrix whole = Matrix.Unset(World.IsRoot ? faces : 0, faces);
        for (int first = 0; first < faces; first += RowsAtOnce)
        {
            int count = Math.Min(RowsAtOnce, faces - first);
            Matrix units = new Matrix(faces, count).AddToRows([.. Enumerable.Range(first, count)], Matrix.Identity(count));
            Matrix fields = potential.Times(World.Broadcast(bodies?.Stiffness(bodies.Centered(units.Copy()))));
            if (bodies is not null)
            {
                whole.Slice(first..(first + count), ..).SetTransposed(bodies.Centered(fields).Add(units));
            }
            ProcessMemory.Recycle();
        }
        using IDisposable threads = Blas.UseThreads();
        (factor, isFactored) = (World.IsRoot ? new LuFactor(whole) : null, true);
    }

    private Matrix Part(Matrix block, int part) => block.Slice(.., (part * faces)..((part + 1) * faces));

    /// <summary>The error to allow in each row's energy, from its charges q and their V q. Rounding sets a floor.</summary>
    private static double[] Allowed(double error, double[] gained, Matrix potentials, Matrix charges) =>
        [.. RowDots(charges, potentials).Zip(gained, (energy, gain) => Math.Max(error * error * Math.Abs(energy), 1e-24 * gain))];

    /// <summary>A direction d beside its Σ d for each residual r that may still matter. No row can gain more than rᵀ Σ r, nor will it gain much more than in its last steps.</summary>
    private Matrix Unsettled(List<double[]> gains, double[] allowed, Matrix residuals)
    {
        int[] rows = [.. Enumerable.Range(0, allowed.Length).Where(row => gains.Count < Lag || gains.TakeLast(Lag).Sum(gain => gain[row]) > allowed[row])];
        Matrix both = WithCharges(residuals.SelectRows(rows).Transposed());
        double[] bounds = RowDots(Part(both, 0), Part(both, 1));
        both = both.SelectRows([.. Enumerable.Range(0, rows.Length).Where(i => bounds[i] > allowed[rows[i]])]);
        // (1 + Ṽ Σ)⁻¹ r = r − (Σ + Ṽ⁻¹)⁻¹ Σ r.
        (Matrix potentials, Matrix charges) = bodies!.WithAir(Part(both, 1).Transposed());
        return both.Add(Matrix.SideBySide(bodies.Centered(potentials).Transposed(), charges.Transposed()), -1);
    }

    private Matrix WithCharges(Matrix potentials)
    {
        bodies!.Centered(potentials);
        return Matrix.SideBySide(potentials.Transposed(), bodies.Stiffness(potentials).Transposed());
    }

    /// <summary>Takes the best step along some directions, and returns what each row gains in energy.</summary>
    private double[] Advance(List<Matrix> blocks, Matrix solution, Matrix residuals, Matrix charges)
    {
        double[] gains = new double[residuals.Rows];
        foreach (Matrix block in blocks.Where(block => !block.IsEmpty))
        {
            Matrix steps = residuals.TimesTranspose(Part(block, 1));
            Blas.Multiply(steps, false, Part(block, 0), false, solution, beta: 1);
            Blas.Multiply(steps, false, Part(block, 1), false, charges, alpha: -1, beta: 1);
            Blas.Multiply(steps, false, Part(block, 2), false, residuals, alpha: -1, beta: 1);
            gains = [.. gains.Zip(RowDots(steps, steps), (sum, own) => sum + own)];
        }
        return gains;
    }

    /// <summary>What is new in some residuals, made orthonormal.</summary>
    private Matrix NewDirections(Matrix? start)
    {
        Matrix fields = potential.Times(World.Broadcast(start is null ? null : Part(start, 1).Transposed()));
        if (start is null)
        {
            return new Matrix(0, 0);
        }
        Matrix block = Matrix.SideBySide(start, bodies!.Centered(fields).Transposed().Add(Part(start, 0)));
        double[] squares = RowDots(Part(block, 1), Part(block, 2));
        block.ScaleRows(i => squares[i] > 0 ? 1 / Math.Sqrt(squares[i]) : 0);
        for (int pass = 0; pass < 2 && !block.IsEmpty; pass++)
        {
            foreach (Matrix earlier in directions.Where(earlier => !earlier.IsEmpty))
            {
                Blas.Multiply(Part(block, 2).TimesTranspose(Part(earlier, 1)), false, earlier, false, block, alpha: -1, beta: 1);
            }
            (double[] values, Matrix vectors) = Blas.Eigen(Part(block, 1).TimesTranspose(Part(block, 2)).Symmetrized());
            block = vectors.Slice(..values.Count(value => value > Deflation), ..).ScaleRows(i => 1 / Math.Sqrt(values[i])) * block;
            if (values[^1] > 1e-2)
            {
                break;
            }
        }
        return block;
    }

    /// <summary>Joins narrow blocks, since wide ones multiply faster.</summary>
    private void Merge()
    {
        const int Wide = 32;
        int first = directions.FindLastIndex(block => block.Rows >= Wide) + 1;
        Matrix[] narrow = [.. directions[first..].Where(block => !block.IsEmpty)];
        directions.RemoveRange(first, directions.Count - first);
        directions.AddRange(narrow.Length > 0 ? [Matrix.Stacked(narrow)] : []);
    }
}
