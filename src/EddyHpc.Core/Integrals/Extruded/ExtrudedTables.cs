using System.Collections.Concurrent;
using EddyHpc.Meshes;

namespace EddyHpc.Integrals.Extruded;

/// <summary>What all threads share to integrate extruded cells: the sections, the bins, and the kernels of the pairs of intervals met so far.</summary>
internal sealed class ExtrudedTables
{
    private readonly ConcurrentDictionary<long, float[]> kernels = new();

    /// <param name="extrusion">The sections and intervals.</param>
    /// <param name="geometry">Gives a cell, whose densities follow the extrusion's frame.</param>
    public ExtrudedTables(Extrusion extrusion, Func<int, CellGeometry> geometry)
    {
        Extrusion = extrusion;
        Sections = [.. Enumerable.Range(0, extrusion.SectionCount).Select(section =>
            new PlaneSection(extrusion.CornersOf(section), geometry(extrusion.CellOf(section)), extrusion.Frame))];
        ShortestInterval = extrusion.Intervals.Min(interval => interval.High - interval.Low);
        double extent = Box.Around([.. Sections.SelectMany(section => section.Corners)]).Size.Length;
        Bins = new DistanceBins(Math.Min(ShortestInterval, Sections.Min(section => section.Thickness)), extent);
    }

    public Extrusion Extrusion { get; }
    public PlaneSection[] Sections { get; }
    public double ShortestInterval { get; }
    public DistanceBins Bins { get; }

    public float[] Kernels(int first, int second)
    {
        long key = first * (long)Extrusion.Intervals.Count + second;
        return kernels.TryGetValue(key, out float[]? known) ? known
            : kernels[key] = LineKernels.Between(Extrusion.Intervals[first], Extrusion.Intervals[second], Bins);
    }
}
