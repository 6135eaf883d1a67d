using System.Runtime.CompilerServices;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>A vector field that <see cref="PanelQuadrature"/> integrates. Threads may share it.</summary>
internal abstract class Integrand
{
    /// <summary>How many components it has; the later ones are 0.</summary>
    public virtual int Components => 3;

    /// <summary>The size of the current, if its singularities are integrable; else 0.</summary>
    public virtual double Extent => 0;

    /// <summary>Two fields whose sum it is, each with fewer singularities.</summary>
    public virtual (Integrand First, Integrand Second)? Halves => null;

    /// <summary>A patch's sizes over its distance to the singularities.</summary>
    public abstract (double U, double V) Ratios(in PanelPatch patch);

    public abstract void Evaluate(PointBatch points);
}

/// <summary>Points and a field's values there, in rows that are padded to whole vectors.</summary>
internal sealed unsafe class PointBatch
{
    public const int Stride = GaussRule.MaxOrder * GaussRule.MaxOrder + Lanes.Widest;

    private readonly double[] rows = GC.AllocateArray<double>(6 * Stride, pinned: true);

    public int Count { get; set; }

    /// <summary>If a filament may pass between the points, the least distance at which its potential is to be taken.</summary>
    public double Blur { get; set; }

    /// <summary>The rows x, y and z.</summary>
    public double* Places => (double*)Unsafe.AsPointer(ref rows[0]);

    /// <summary>A row for each component.</summary>
    public double* Values => Places + 3 * Stride;

    public Vec3 this[int point]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(rows[point], rows[Stride + point], rows[2 * Stride + point]);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set => (rows[point], rows[Stride + point], rows[2 * Stride + point]) = (value.X, value.Y, value.Z);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void SetValue(int point, Vec3 value) =>
        (rows[3 * Stride + point], rows[4 * Stride + point], rows[5 * Stride + point]) = (value.X, value.Y, value.Z);
}
