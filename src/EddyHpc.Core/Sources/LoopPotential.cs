using System.Runtime.CompilerServices;
using EddyHpc.Integrals;

namespace EddyHpc.Sources;

/// <summary>A over μ0/4π of a unit current in a circular filament about the z axis.</summary>
internal sealed class LoopPotential<T>(double radius) : Integrand, ISingularities
    where T : unmanaged, ILanes<T>
{
    public override int Components => 2;

    public override double Extent => radius;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double DistanceTo(Vec3 point) => (point with { X = (point with { Z = 0 }).Length - radius, Y = 0 }).Length;

    public override (double U, double V) Ratios(in PanelPatch patch) => patch.Ratios(this);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override unsafe void Evaluate(PointBatch points)
    {
        for (int i = 0; i < points.Count; i += T.Count)
        {
            var place = Wide3<T>.Load(points.Places + i, PointBatch.Stride);
            T r = T.Sqrt(T.MulAdd(place.X, place.X, place.Y * place.Y));
            T factor = CurrentKernels.Ring(radius, r, place.Z, points.Blur);
            new Wide3<T>(default(T) - factor * place.Y, factor * place.X, default).Store(points.Values + i, PointBatch.Stride);
        }
    }
}
