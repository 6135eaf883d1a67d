using System.Runtime.CompilerServices;
using static EddyHpc.Integrals.CellGeometry;

namespace EddyHpc.Integrals;

/// <summary>Gives a kernel the fields of one cell in each lane.</summary>
internal interface ICellLanes<T>
    where T : unmanaged, ILanes<T>
{
    Wide3<T> this[int field] { get; }
}

/// <summary>The same cell in every lane.</summary>
internal readonly unsafe struct SameCell<T>(Vec3* fields) : ICellLanes<T>
    where T : unmanaged, ILanes<T>
{
    public Wide3<T> this[int field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Wide3<T>.Of(in fields[field]);
    }
}

/// <summary>Consecutive cells of a <see cref="CellPack"/>.</summary>
internal readonly unsafe struct PackedCells<T>(double* fields) : ICellLanes<T>
    where T : unmanaged, ILanes<T>
{
    public Wide3<T> this[int field]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Wide3<T>.Load(fields + 3 * Lanes.Widest * field, Lanes.Widest);
    }
}

/// <summary>Geometry on cells in lanes.</summary>
[SkipLocalsInit]
internal static unsafe class CellLanes<T>
    where T : unmanaged, ILanes<T>
{
    /// <summary>Maps a rule onto a cell. Points are relative to <paramref name="origin"/>; weight k gives the mean of sₖ f.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Place(CellGeometry cell, PointCloud rule, Vec3 origin, PointCloud placed)
    {
        placed.Resize(rule.Count);
        int stride = rule.Stride;
        var shift = Wide3<T>.Of(cell.Centroid - origin);
        fixed (Vec3* fields = cell.Fields)
        fixed (double* source = rule, target = placed)
        {
            for (int i = 0; i < stride; i += T.Count)
            {
                Map(new SameCell<T>(fields), cell.Densities, Wide3<T>.Load(source + i, stride), T.Load(source + PointCloud.WeightRow * stride + i), shift, target + i, stride);
            }
        }
    }

    /// <summary>Writes the image of a reference point, and its weights, as one column of a point cloud.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Map<TCells>(TCells c, int densities, Wide3<T> t, T weight, Wide3<T> shift, double* target, int stride)
        where TCells : struct, ICellLanes<T>
    {
        if (densities == 1)
        {
            (c[0].Plus(t.X, c[1]).Plus(t.Y, c[2]).Plus(t.Z, c[4]) + shift).Store(target, stride);
            T.Store(T.Of(6) * weight, target + PointCloud.WeightRow * stride);
            return;
        }
        Wide3<T> twist = c[3].Plus(t.Z, c[7]), lowY = c[2].Plus(t.Z, c[6]);
        Wide3<T> alongX = c[1].Plus(t.Z, c[5]).Plus(t.Y, twist), alongY = lowY.Plus(t.X, twist);
        Wide3<T> alongZ = c[4].Plus(t.X, c[5]).Plus(t.Y, c[6].Plus(t.X, c[7]));
        Wide3<T> x = c[0].Plus(t.Z, c[4]).Plus(t.Y, lowY).Plus(t.X, alongX);
        weight *= T.Abs(alongX.Dot(alongY.Cross(alongZ))) * c[InverseVolumeField].X;
        (x + shift).Store(target, stride);
        target += PointCloud.WeightRow * stride;
        T.Store(weight, target);
        T.Store(weight * c[WhiteningField].Dot(x), target + stride);
        T.Store(weight * c[WhiteningField + 1].Dot(x), target + 2 * stride);
        T.Store(weight * c[WhiteningField + 2].Dot(x), target + 3 * stride);
    }

    /// <summary>A lower bound on the distance between cells: the widest gap across either one's box, or along the line of centres.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T Distance(SameCell<T> a, PackedCells<T> b)
    {
        Wide3<T> between = b[CentroidField] - a[CentroidField];
        T squared = between.Dot(between), reachA = default, reachB = default;
        for (int corner = CornerField; corner < CornerField + 8; corner++)
        {
            reachA = T.Max(reachA, a[corner].Dot(between));
            reachB = T.Min(reachB, b[corner].Dot(between));
        }
        T alongCentres = (squared - reachA + reachB) / T.Sqrt(T.Max(squared, T.Of(1e-300)));
        return T.Max(alongCentres, T.Sqrt(T.Max(SquaredGap(a, b), SquaredGap(b, a))));
    }

    /// <summary>A lower bound on the squared distance from a cell to points given relative to its centroid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static T SquaredDistance(SameCell<T> cell, Wide3<T> points)
    {
        Wide3<T> offset = points - cell[BoxCenterField], half = cell[BoxHalfField];
        Wide3<T> gap = new(
            T.Max(T.Abs(offset.Dot(cell[BoxAxisField])) - half.X, default),
            T.Max(T.Abs(offset.Dot(cell[BoxAxisField + 1])) - half.Y, default),
            T.Max(T.Abs(offset.Dot(cell[BoxAxisField + 2])) - half.Z, default));
        return gap.Dot(gap);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static T SquaredGap<TFrame, TOther>(TFrame frame, TOther other)
        where TFrame : struct, ICellLanes<T>
        where TOther : struct, ICellLanes<T>
    {
        Wide3<T> between = other[CentroidField] - frame[CentroidField] + (other[BoxCenterField] - frame[BoxCenterField]);
        Wide3<T> own = frame[BoxHalfField], half = other[BoxHalfField];
        T squared = default;
        for (int i = 0; i < 3; i++)
        {
            Wide3<T> axis = frame[BoxAxisField + i];
            Wide3<T> cosines = new(T.Abs(axis.Dot(other[BoxAxisField])), T.Abs(axis.Dot(other[BoxAxisField + 1])), T.Abs(axis.Dot(other[BoxAxisField + 2])));
            T gap = T.Max(T.Abs(axis.Dot(between)) - half.Dot(cosines) - (i == 0 ? own.X : i == 1 ? own.Y : own.Z), default);
            squared = T.MulAdd(gap, gap, squared);
        }
        return squared;
    }
}
