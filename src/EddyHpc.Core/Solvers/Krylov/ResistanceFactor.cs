using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Solvers.Krylov;

/// <summary>
/// R⁻¹ for some configurations, from one sparse factor of the loops that no flaw touches. The other loops are its border,
/// where each configuration has a dense factor of its own. All methods are collective unless they say otherwise.
/// </summary>
internal sealed class ResistanceFactor : IDisposable
{
    private readonly LoopShare loops;
    private readonly FactorPlan plan;
    private readonly Func<ArraySegment<SparseEntry>, (SparseMatrix, int[])>? standIn;
    private readonly int[] ownCounts, rowOfLoop;
    private readonly Scratch mine = new(), gathered = new(), sides = new();
    private SparseEntry[][] ownEntries;
    private SparseEntry[]? entries;
    private FactorNumbers numbers = new([], 0, 0, []);
    private SparseMatrix? ordered;
    private int[] unknownOfLoop = [], counts = [];
    private int size;
    private double[] shifts = [];
    private Matrix[] borderFactors = [];
    private BorderedFactor? factor;

    /// <summary>Sends R to the host.</summary>
    /// <param name="loops">The loops.</param>
    /// <param name="resistance">R.</param>
    /// <param name="plan">What the factor holds.</param>
    /// <param name="standIn">On the host, turns an R without a border into a larger matrix in a good order, and gives each loop's place in it.</param>
    public ResistanceFactor(LoopShare loops, LoopResistance resistance, FactorPlan plan, Func<ArraySegment<SparseEntry>, (SparseMatrix, int[])>? standIn = null)
    {
        (this.loops, this.plan, this.standIn) = (loops, plan, standIn);
        ownCounts = [.. Enumerable.Range(0, World.Size).Select(rank => loops.Starts[rank + 1] - loops.Starts[rank])];
        rowOfLoop = loops.RowsOn(plan.Host);
        SparseEntry[] Own(int configuration) => resistance.Own[configuration].LowerEntries(loops.Seen);
        bool isAlone = plan.Configurations.Length == 1;
        SparseEntry[] common = resistance.Common.LowerEntries(loops.Seen);
        entries = World.GatherOn(plan.Host, isAlone && Own(plan.Configurations[0]) is [_, ..] own ? [.. common, .. own] : common);
        ownEntries = isAlone ? [[]] : Array.ConvertAll(plan.Configurations, configuration => World.GatherOn(plan.Host, Own(configuration)));
    }

    public int[] Configurations => plan.Configurations;

    private bool IsHost => World.Rank == plan.Host;

    /// <summary>The host's own work, which any of its threads may do: the ordering, and with CHOLMOD the factors.</summary>
    public void Prepare()
    {
        if (!IsHost)
        {
            return;
        }
        numbers = plan.Numbers();
        ownEntries = Array.ConvertAll(ownEntries, own => SparseEntries.Renumber(own, numbers.Unknowns).ToArray());
        ArraySegment<SparseEntry> own = SparseEntries.Renumber(entries!, numbers.Unknowns);
        entries = null;
        (ordered, int[] places) = standIn is null ? Ordered(own) : standIn(own);
        size = ordered.Rows;
        unknownOfLoop = Array.ConvertAll(rowOfLoop, loop => numbers.Unknowns[loop] is >= 0 and int unknown ? places[unknown] : -1);
        if (!plan.IsDivided)
        {
            Factor((matrix, schur) => new SparseCholesky(matrix, schur));
        }
    }

    /// <summary>After <see cref="Prepare"/>: the work of all ranks together.</summary>
    /// <param name="isOnDisk">Whether a divided factor is to be kept in files.</param>
    public void Finish(bool isOnDisk)
    {
        if (plan.IsDivided)
        {
            World.Together(() => Factor((matrix, schur) => new Mumps(matrix, schur, plan.Host, isOnDisk)));
        }
    }

    /// <summary>The first step of a solve: sends each of its configurations' forces to the host.</summary>
    public void Gather(DistributedRows[] forces)
    {
        counts = Array.ConvertAll(forces, own => own.Count);
        foreach ((Matrix part, DistributedRows own) in OwnRows().SplitRows(counts).Zip(forces))
        {
            part.Set(own.Local);
        }
        World.Exchange(OwnRows().Reshaped(loops.OwnCount, counts.Sum()), ToHost(), Gathered(), IsHost ? ownCounts : new int[World.Size]);
    }

    /// <summary>The second step, which with CHOLMOD only the host works on.</summary>
    public void Solve()
    {
        Matrix rows = sides.Take(counts.Sum(), size);
        if (size > numbers.Count)
        {
            rows.Clear();
        }
        Reorder(Gathered(), rows, isForward: true);
        factor?.Solve(rows, SolveOnBorder);
        Reorder(Gathered(), rows, isForward: false);
    }

    /// <summary>The last step, which writes the currents.</summary>
    public void Scatter(DistributedRows[] currents)
    {
        World.Exchange(Gathered(), IsHost ? ownCounts : new int[World.Size], OwnRows().Reshaped(loops.OwnCount, counts.Sum()), ToHost());
        foreach ((Matrix part, DistributedRows own) in OwnRows().SplitRows(counts).Zip(currents))
        {
            own.Local.Set(part);
        }
    }

    public void Dispose()
    {
        factor?.Dispose();
        (factor, borderFactors) = (null, []);
    }

    private Matrix OwnRows() => mine.Take(counts.Sum(), loops.OwnCount);

    /// <summary>On the host, each rank's rows in turn.</summary>
    private Matrix Gathered() => gathered.Take(rowOfLoop.Length, counts.Sum());

    private int[] ToHost() => [.. Enumerable.Range(0, World.Size).Select(rank => rank == plan.Host ? loops.OwnCount : 0)];

    /// <summary>Without the flaws' cells R is singular on the border, so its diagonal is doubled there until the factor is made.</summary>
    private SparseEntry[] Shifts(ReadOnlySpan<SparseEntry> common)
    {
        int first = numbers.Count - numbers.Border;
        shifts = new double[numbers.Border];
        foreach (SparseEntry entry in common)
        {
            if (entry.Row == entry.Column && entry.Row >= first)
            {
                shifts[entry.Row - first] += entry.Value;
            }
        }
        double least = shifts.Concat(ownEntries[0].Where(entry => entry.Row == entry.Column).Select(entry => entry.Value)).Where(value => value > 0).DefaultIfEmpty(1).Min();
        shifts = Array.ConvertAll(shifts, value => Math.Max(value, least));
        return [.. shifts.Select((shift, i) => new SparseEntry(first + i, first + i, shift))];
    }

    private (SparseMatrix Lower, int[] Places) Ordered(ArraySegment<SparseEntry> common)
    {
        SparseEntry[] diagonal = Shifts(common);
        int[] places = SparseMatrix.PlacesOf(SparseCholesky.OrderOf(SparseEntries.ToMatrix(common, numbers.Count, diagonal), numbers.Count - numbers.Border), numbers.Count);
        return (SparseEntries.ToMatrix(SparseEntries.Renumber(common, places), numbers.Count, diagonal), places);
    }

    private void Factor(Func<SparseMatrix, Matrix, BorderedFactor> library)
    {
        var schur = new Matrix(shifts.Length, shifts.Length);
        factor = library(ordered ?? new SparseMatrix(0, [0], [], []), schur);
        ordered = null;
        foreach ((int i, double shift) in shifts.Index())
        {
            schur[i, i] -= shift;
        }
        borderFactors = schur.IsEmpty ? [] : [.. numbers.BorderUnknowns.Zip(ownEntries, (members, own) => BorderFactor(schur, members, own))];
    }

    /// <summary>The Cholesky factor of the Schur complement plus a configuration's own cells, between its own loops.</summary>
    private Matrix BorderFactor(Matrix schur, int[] members, SparseEntry[] own)
    {
        var matrix = new Matrix(members.Length, members.Length);
        for (int i = 0; i < members.Length; i++)
        {
            Span<double> from = schur[members[i]], to = matrix[i];
            for (int j = 0; j <= i; j++)
            {
                to[j] = from[members[j]];
            }
        }
        int first = numbers.Count - numbers.Border;
        foreach ((int row, int column, double value) in own)
        {
            (int i, int j) = (Array.BinarySearch(members, row - first), Array.BinarySearch(members, column - first));
            if (i >= 0 && j >= 0)
            {
                matrix[i, j] += value;
            }
        }
        return Blas.TryFactor(matrix) ? matrix : throw BorderedFactor.Singular();
    }

    private void SolveOnBorder(Matrix border)
    {
        for (int c = 0, first = 0; c < borderFactors.Length; first += counts[c++])
        {
            (Matrix own, int[] members) = (border.Slice(first..(first + counts[c]), ..), numbers.BorderUnknowns[c]);
            Matrix solution = Blas.SolveFactored(borderFactors[c], own.Transposed().SelectRows(members));
            own.SetTransposed(new Matrix(numbers.Border, counts[c]).AddToRows(members, solution));
        }
    }

    /// <summary>Between the ranks' parts, one after another, and rows in the factor's order. Loops that it lacks get no current.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Reorder(Matrix all, Matrix rows, bool isForward)
    {
        for (int rank = 0; rank < World.Size && IsHost; rank++)
        {
            ReadOnlySpan<int> unknowns = unknownOfLoop.AsSpan(loops.Starts[rank], ownCounts[rank]);
            for (int vector = 0; vector < rows.Rows; vector++)
            {
                Span<double> part = all.Entries.Slice(loops.Starts[rank] * rows.Rows + vector * unknowns.Length, unknowns.Length), row = rows[vector];
                for (int i = 0; i < part.Length; i++)
                {
                    if (!isForward)
                    {
                        part[i] = unknowns[i] < 0 ? 0 : row[unknowns[i]];
                    }
                    else if (unknowns[i] >= 0)
                    {
                        row[unknowns[i]] = part[i];
                    }
                }
            }
        }
    }
}
