using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;

namespace EddyHpc.Operators.Compressed;

/// <summary>A node's few points, and the matrix that moves its charges onto them: charges × points.</summary>
internal readonly record struct Skeleton(Vec3[] Points, Matrix Transfer);

/// <summary>Picks skeletons, on several threads at once. A transfer matrix lasts until its thread's next call.</summary>
/// <param name="tolerance">The error to allow in a potential beyond a node's guard.</param>
internal sealed class SkeletonPicker(double tolerance) : IDisposable
{
    private readonly ThreadLocal<Tools> tools = new(
        () => new Tools(CrossApproximation.Create(tolerance), PointIntegrator.Create(tolerance), new(), new()),
        trackAllValues: true);

    /// <summary>For charges on points, such as those of the node's children.</summary>
    public Skeleton OfPoints(BoxTree.Node node, Vec3[] candidates)
    {
        (int[] picked, Matrix factors) = tools.Value!.Approximation.Run(candidates, node.Bounds, TreePairs.Guard(node));
        Matrix transfer = tools.Value.Transfer.Take(candidates.Length, picked.Length).SetTransposed(factors);
        DivideByPicked(transfer, factors, picked);
        return new Skeleton(Array.ConvertAll(picked, index => candidates[index]), transfer);
    }

    /// <summary>For the densities of a leaf's cells, from their Gauss points.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Skeleton OfCells(BoxTree.Node leaf, ReadOnlySpan<CellGeometry> cells)
    {
        (Tools own, double guard) = (tools.Value!, TreePairs.Guard(leaf));
        (List<Vec3> candidates, List<double> weights) = (own.Candidates, own.Weights);
        candidates.Clear();
        weights.Clear();
        List<(int FirstPoint, int FirstWeight, int Count)> densities = [];
        foreach (CellGeometry cell in cells)
        {
            PointCloud rule = own.Integrator.GaussPoints(cell, guard, int.MaxValue)!;
            for (int k = 0; k < cell.Densities; k++)
            {
                densities.Add((candidates.Count, weights.Count, rule.Count));
                weights.AddRange(rule.Weights(k));
            }
            for (int i = 0; i < rule.Count; i++)
            {
                candidates.Add(rule[i]);
            }
        }

        (int[] picked, Matrix factors) = own.Approximation.Run(CollectionsMarshal.AsSpan(candidates), leaf.Bounds, guard);
        Matrix transfer = own.Transfer.Take(densities.Count, picked.Length);
        ReadOnlySpan<double> allWeights = CollectionsMarshal.AsSpan(weights);
        for (int k = 0; k < picked.Length; k++)
        {
            Span<double> factor = factors[k];
            for (int i = 0; i < transfer.Rows; i++)
            {
                (int point, int weight, int count) = densities[i];
                transfer[i, k] = ShortRows.Dot(allWeights.Slice(weight, count), factor.Slice(point, count));
            }
        }
        DivideByPicked(transfer, factors, picked);
        return new Skeleton(Array.ConvertAll(picked, index => candidates[index]), transfer);
    }

    public void Dispose()
    {
        foreach (Tools own in tools.Values)
        {
            own.Approximation.Dispose();
        }
        tools.Dispose();
    }

    /// <summary>The interpolation is Fᵀ (F at the picked points)⁻ᵀ. This applies the second factor, which is triangular.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void DivideByPicked(Matrix transfer, Matrix factors, int[] picked)
    {
        Matrix lower = tools.Value!.AtPicked.Take(picked.Length, picked.Length);
        for (int k = 0; k < picked.Length; k++)
        {
            Span<double> factor = factors[k];
            for (int i = k; i < picked.Length; i++)
            {
                lower[i, k] = factor[picked[i]];
            }
        }
        Blas.DivideByLower(transfer, lower);
    }

    private sealed record Tools(CrossApproximation Approximation, PointIntegrator Integrator, Scratch Transfer, Scratch AtPicked)
    {
        public List<Vec3> Candidates { get; } = [];

        public List<double> Weights { get; } = [];
    }
}
