using System.Numerics;
using System.Runtime.CompilerServices;

namespace EddyHpc.Algebra.Frontal;

/// <summary>How closely a factor must stand for its matrix.</summary>
internal enum FactorUse
{
    Exact,

    /// <summary>Its least eigenvalues are near the rounding of its diagonal, which is raised a little from the start.</summary>
    NearlySingular,

    /// <summary>It is kept in single precision.</summary>
    Preconditioner,
}

/// <summary>
/// Cholesky's factor of a sum of dense elements, by the multifrontal method. The sum is never assembled: at order 3 that, and
/// ordering its graph, would take longer than the factor does.
/// </summary>
internal sealed unsafe class FrontalCholesky
{
    // A pivot may be lost to rounding where cells are very thin. The diagonal is then raised by these shares of itself.
    private static readonly double[] Raises = [0, 1e-14, 1e-12, 1e-10, 1e-8];

    [ThreadStatic]
    private static Scratch? frontRoom, stackRoom, elementRoom, panelRoom;

    private readonly FrontTree tree;
    private readonly bool isRough;

    // For each front, its columns of L.
    private readonly List<FactorPanel>[] panels;
    private readonly int[] positions;

    /// <param name="tree">The plan.</param>
    /// <param name="fill">Sets the whole of an element's symmetric matrix.</param>
    /// <param name="use">What the factor is for.</param>
    public FrontalCholesky(FrontTree tree, Action<int, Matrix> fill, FactorUse use = FactorUse.Exact)
    {
        (this.tree, isRough) = (tree, use == FactorUse.Preconditioner);
        panels = new List<FactorPanel>[tree.Fronts.Count];
        positions = new int[tree.Order.Length];
        Complement = new Matrix(tree.Fronts[^1].Size, tree.Fronts[^1].Size);
        if (!Raises.Skip(use == FactorUse.NearlySingular ? 1 : 0).Any(raise => TryFactor(fill, raise)))
        {
            throw new InvalidOperationException("The matrix is not positive definite.");
        }
    }

    /// <summary>The lower triangle of the Schur complement on the unknowns that are kept.</summary>
    public Matrix Complement { get; }

    /// <summary>A⁻¹ B, on the unknowns that are eliminated. Any further rows of B are taken as 0, and come back so.</summary>
    public Matrix Solve(Matrix sides)
    {
        Matrix x = Matrix.Unset(tree.Order.Length, sides.Columns);
        x.Slice(..tree.Eliminated, ..).SetRows(sides, tree.Order.AsSpan(..tree.Eliminated));
        for (int front = 0; front < panels.Length - 1; front++)
        {
            Forward(front, x);
        }
        x.Slice(tree.Eliminated.., ..).Clear();
        for (int front = panels.Length - 2; front >= 0; front--)
        {
            Backward(front, x);
        }
        Matrix solution = Matrix.Unset(sides.Rows, sides.Columns);
        solution.Slice(..tree.Eliminated, ..).SetRows(x, tree.PlaceOf.AsSpan(..tree.Eliminated));
        solution.Slice(tree.Eliminated.., ..).Clear();
        return solution;
    }

    private static long Packed(long size) => size * (size + 1) / 2;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Add(double* source, double* target, nint count)
    {
        nint i = 0;
        for (; i + Vector<double>.Count <= count; i += Vector<double>.Count)
        {
            (Vector.Load(source + i) + Vector.Load(target + i)).Store(target + i);
        }
        for (; i < count; i++)
        {
            target[i] += source[i];
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Forward(int index, Matrix x)
    {
        Front front = tree.Fronts[index];
        if (front.Pivots == 0)
        {
            return;
        }
        nint width = x.Columns;
        fixed (double* all = x, room = (frontRoom ??= new()).Take(front.Size, x.Columns))
        {
            double* own = all + front.Places[0] * width;
            new Span<double>(own, front.Pivots * x.Columns).CopyTo(new Span<double>(room, front.Pivots * x.Columns));
            new Span<double>(room + front.Pivots * width, front.Rest * x.Columns).Clear();
            int first = 0;
            foreach (FactorPanel panel in panels[index])
            {
                panel.Forward(room + first * width, own + first * width, x.Columns);
                first += panel.Columns;
            }
            for (int row = front.Pivots; row < front.Size; row++)
            {
                Add(room + row * width, all + front.Places[row] * width, width);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Backward(int index, Matrix x)
    {
        Front front = tree.Fronts[index];
        if (front.Pivots == 0)
        {
            return;
        }
        nint width = x.Columns;
        Matrix gathered = (frontRoom ??= new()).Take(front.Size, x.Columns);
        gathered.Slice(front.Pivots.., ..).SetRows(x, front.Places.AsSpan(front.Pivots));
        fixed (double* all = x, room = gathered)
        {
            double* own = all + front.Places[0] * width;
            for (int i = panels[index].Count - 1, first = front.Pivots; i >= 0; i--)
            {
                first -= panels[index][i].Columns;
                panels[index][i].Backward(room + first * width, own + first * width, x.Columns);
            }
            new Span<double>(room, front.Pivots * x.Columns).CopyTo(new Span<double>(own, front.Pivots * x.Columns));
        }
    }

    private bool TryFactor(Action<int, Matrix> fill, double raise)
    {
        Stack<(Front Front, long Start)> waiting = [];
        (long top, Matrix stack) = (0, (stackRoom ??= new()).Take(1, checked((int)StackSize())));
        for (int index = 0; index < panels.Length; index++)
        {
            Front front = tree.Fronts[index];
            bool isLast = index == panels.Length - 1;
            Matrix matrix = isLast ? Complement : (frontRoom ??= new()).Take(front.Size, front.Size);
            for (int row = 0; row < front.Size; row++)
            {
                matrix[row][..(row + 1)].Clear();
                positions[front.Places[row]] = row;
            }
            foreach (int element in front.Elements)
            {
                Matrix own = (elementRoom ??= new()).Take(tree.Elements[element].Length, tree.Elements[element].Length);
                fill(element, own);
                AddElement(own, tree.Elements[element], raise, matrix);
            }
            for (int child = 0; child < front.Children; child++)
            {
                (Front earlier, top) = waiting.Pop();
                AddChild(earlier, stack[0][(int)top..], matrix);
            }
            if (!TryEliminate(matrix, front.Pivots, panels[index] = []))
            {
                return false;
            }
            waiting.Push((front, top));
            for (int row = 0; row < front.Rest && !isLast; top += ++row)
            {
                matrix[front.Pivots + row].Slice(front.Pivots, row + 1).CopyTo(stack[0][(int)top..]);
            }
        }
        return true;
    }

    private long StackSize()
    {
        Stack<long> starts = [];
        (long top, long most) = (0, 1);
        foreach (Front front in tree.Fronts.SkipLast(1))
        {
            for (int child = 0; child < front.Children; child++)
            {
                top = starts.Pop();
            }
            starts.Push(top);
            top += Packed(front.Rest);
            most = Math.Max(most, top);
        }
        return most;
    }

    private bool TryEliminate(Matrix matrix, int pivots, List<FactorPanel> own)
    {
        int count = (pivots + FactorPanel.MostColumns - 1) / FactorPanel.MostColumns;
        for (int i = 0; i < count; i++)
        {
            (int first, int end) = (pivots * i / count, pivots * (i + 1) / count);
            Matrix panel = (panelRoom ??= new()).Take(matrix.Rows - first, end - first).Set(matrix.Slice(first.., first..end));
            (Matrix triangle, Matrix below) = (panel.Slice(..(end - first), ..), panel.Slice((end - first).., ..));
            if (!Blas.TryFactor(triangle))
            {
                return false;
            }
            Blas.DivideByLower(below, triangle, transpose: true);
            Blas.SubtractSquare(below, matrix.Slice(end.., end..));
            Matrix inverse = matrix.Slice(first..end, first..end).Clear();
            for (int row = 0; row < inverse.Rows; row++)
            {
                inverse[row, row] = 1;
            }
            Blas.DivideByLower(inverse, triangle);
            triangle.Set(inverse);
            own.Add(new FactorPanel(panel, isRough));
        }
        return true;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddElement(Matrix element, int[] unknowns, double raise, Matrix matrix)
    {
        Span<int> rows = unknowns.Length <= 4096 ? stackalloc int[unknowns.Length] : new int[unknowns.Length];
        Span<int> own = unknowns.Length <= 4096 ? stackalloc int[unknowns.Length] : new int[unknowns.Length];
        for (int i = 0; i < rows.Length; i++)
        {
            (rows[i], own[i]) = (positions[tree.PlaceOf[unknowns[i]]], i);
            element[i, i] *= 1 + raise;
        }
        rows.Sort(own);
        for (int i = 0; i < rows.Length; i++)
        {
            fixed (double* source = element[own[i]], target = matrix[rows[i]])
            {
                for (int j = 0; j <= i; j++)
                {
                    target[rows[j]] += source[own[j]];
                }
            }
        }
    }

    /// <summary>Adds a child's packed triangle. Its unknowns lie in a few long runs of the parent's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddChild(Front child, Span<double> packed, Matrix matrix)
    {
        int[] rows = new int[child.Rest], runEnds = new int[child.Rest];
        for (int i = rows.Length - 1; i >= 0; i--)
        {
            rows[i] = positions[child.Places[child.Pivots + i]];
            runEnds[i] = i + 1 < rows.Length && rows[i + 1] == rows[i] + 1 ? runEnds[i + 1] : i + 1;
        }
        fixed (double* start = packed, entries = matrix)
        {
            double* source = start;
            for (int i = 0; i < rows.Length; source += ++i)
            {
                double* target = entries + (long)rows[i] * matrix.Stride;
                for (int j = 0; j <= i; j = runEnds[j])
                {
                    Add(source + j, target + rows[j], Math.Min(runEnds[j], i + 1) - j);
                }
            }
        }
    }
}
