using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using EddyHpc.Algebra;
using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>
/// Between columns of fluxes through a rank's faces and the panel of a leaf, with a factor for each column.
/// A cell's moments are a small dense matrix, so its faces' rows are moved once, and the columns lie in the lanes.
/// </summary>
[SkipLocalsInit]
internal static unsafe class LeafMoments<T>
    where T : unmanaged, INumber<T>
{
    private const int Lanes = 8, MostFaces = CellShare.MostFaces, MostMoments = CellShare.MostMoments;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void SetCharges(CellShare share, BoxTree.Node leaf, Matrix fluxes, double[] factors, Panel<T> charges)
    {
        Vector512<double>* ofFaces = stackalloc Vector512<double>[MostFaces + 1], moment = ofFaces + MostFaces;
        new Span<Vector512<double>>(ofFaces, MostFaces).Clear();
        nint padded = charges.Padded;
        fixed (double* values = share.Moments.Values, all = fluxes, scales = factors)
        {
            for (int first = 0; first < charges.Vectors; first += Lanes)
            {
                int count = Math.Min(Lanes, charges.Vectors - first);
                T* density = charges.Start + 3 * first * padded;
                for (int place = leaf.Start; place < leaf.End; place++)
                {
                    int row = share.RowOf(place), end = share.RowOf(place + 1);
                    ReadOnlySpan<int> faces = share.Moments.IndicesOf(row);
                    for (int side = 0; side < faces.Length; side++)
                    {
                        double* flux = all + (nint)faces[side] * fluxes.Stride + first, lanes = (double*)(ofFaces + side);
                        for (int lane = 0; lane < count; lane++)
                        {
                            lanes[lane] = scales[first + lane] * flux[lane];
                        }
                    }
                    for (double* weights = values + share.Moments.Starts[row]; row < end; row += 3, density++)
                    {
                        for (int axis = 0; axis < 3; axis++, weights += faces.Length)
                        {
                            Vector512<double> sum = default;
                            for (int side = 0; side < faces.Length; side++)
                            {
                                sum += weights[side] * ofFaces[side];
                            }
                            *moment = sum;
                            for (nint lane = 0; lane < count; lane++)
                            {
                                density[(3 * lane + axis) * padded] = T.CreateTruncating(((double*)moment)[lane]);
                            }
                        }
                    }
                }
            }
        }
    }

    /// <summary>The transpose.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddLinkage(CellShare share, BoxTree.Node leaf, Panel<T> potentials, double[] factors, Matrix linkage)
    {
        Vector512<double>* ofMoments = stackalloc Vector512<double>[MostMoments + 1], ofFace = ofMoments + MostMoments;
        new Span<Vector512<double>>(ofMoments, MostMoments).Clear();
        nint padded = potentials.Padded;
        fixed (double* values = share.Moments.Values, all = linkage, scales = factors)
        {
            for (int first = 0; first < potentials.Vectors; first += Lanes)
            {
                int count = Math.Min(Lanes, potentials.Vectors - first);
                T* density = potentials.Start + 3 * first * padded;
                for (int place = leaf.Start; place < leaf.End; place++)
                {
                    int row = share.RowOf(place), moments = share.RowOf(place + 1) - row;
                    for (int moment = 0; moment < moments; moment += 3, density++)
                    {
                        for (nint run = 0; run < 3 * count; run += 3)
                        {
                            double* lane = (double*)(ofMoments + moment) + run / 3;
                            lane[0] = double.CreateTruncating(density[run * padded]);
                            lane[Lanes] = double.CreateTruncating(density[(run + 1) * padded]);
                            lane[2 * Lanes] = double.CreateTruncating(density[(run + 2) * padded]);
                        }
                    }
                    ReadOnlySpan<int> faces = share.Moments.IndicesOf(row);
                    for (int side = 0; side < faces.Length; side++)
                    {
                        double* weights = values + share.Moments.Starts[row] + side, target = all + (nint)faces[side] * linkage.Stride + first;
                        Vector512<double> sum = default;
                        for (int moment = 0; moment < moments; moment++)
                        {
                            sum += weights[moment * faces.Length] * ofMoments[moment];
                        }
                        *ofFace = sum;
                        for (int lane = 0; lane < count; lane++)
                        {
                            target[lane] += scales[first + lane] * ((double*)ofFace)[lane];
                        }
                    }
                }
            }
        }
    }
}
