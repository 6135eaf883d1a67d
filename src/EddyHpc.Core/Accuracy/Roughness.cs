using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Accuracy;

/// <summary>
/// Tells where, and in which direction, a current is too rough for a patch of cells. The true ρJ has no tangential jump.
/// A jump j across a face stands for a slope that the cells on both sides lack, and that would lose σ j² V (d/D)² / 3 in each,
/// where d is the cell's own part of the distance D between their centres. The error of an impedance is the sum of those losses.
/// </summary>
internal sealed class Roughness
{
    /// <summary>A cell has a slot for each direction that it can be cut in: see <see cref="SlotOf"/>.</summary>
    public const int Slots = 3;

    private readonly Patch patch;
    private readonly Solid solid;
    private readonly FaceTraces traces;
    private readonly Configuration configuration;
    private readonly double[] resistivity;
    private readonly bool[] isOpen;
    private readonly List<SurfaceSide> surface = [];
    private (int Index, int[] Slots)[]? sharp;

    public Roughness(FaceTraces traces, Configuration configuration)
    {
        (patch, solid, this.traces, this.configuration) = (traces.Patch, traces.Patch.Solid, traces, configuration);
        double[] given = configuration.Resistivity;
        // An ideal conductor loses nothing, so its currents are weighed as if it were of any ordinary metal.
        resistivity = Array.ConvertAll(patch.Cells, cell => given[cell] == 0 ? 1e-8 : given[cell]);
        isOpen = Array.ConvertAll(solid.Faces, face => configuration.Conducts(face.Back) && configuration.Conducts(face.Front) && given[face.Back] == 0 == (given[face.Front] == 0));
        foreach (int face in configuration.ClosedFaces)
        {
            isOpen[face] = false;
        }
        for (int index = 0; index < patch.OwnCount; index++)
        {
            AddSurfaceSides(index);
        }
    }

    /// <summary>A hexahedron's slots are its groups of edges. Otherwise slot 0 rises through a prism, and slot 1 is all triangles.</summary>
    public static int SlotOf(Element element, int group) => element == Element.Hexahedron ? group : group < 0 || element.IsInTriangles(group) ? 1 : 0;

    public bool IsIdeal(int index) => configuration.Resistivity[patch.Cells[index]] == 0;

    /// <summary>√σ times the tangential jump of ρJ, in three rows for each of the patch's faces, for columns of moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Jumps(Matrix moments)
    {
        var jumps = new Matrix(3 * patch.Faces.Length, moments.Columns);
        for (int face = 0; face < patch.Faces.Length; face++)
        {
            if (!isOpen[patch.Faces[face]])
            {
                continue;
            }
            (double back, double front) = (resistivity[traces.SideOf(face, 0).Slot / Slots], resistivity[traces.SideOf(face, 1).Slot / Slots]);
            double scale = 1 / Math.Sqrt(double.MaxNative(back, front));
            for (int column = 0; column < moments.Columns; column++)
            {
                (jumps[3 * face, column], jumps[3 * face + 1, column], jumps[3 * face + 2, column]) = traces.Along(face, scale * back, -scale * front, moments, column);
            }
        }
        return jumps;
    }

    /// <summary>Shares out a product of jumps at each face among the slots of the own cells beside it. Two open faces share a slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] InSlots(Func<int, double> product)
    {
        double[] slots = new double[Slots * patch.OwnCount];
        for (int face = 0; face < patch.Faces.Length; face++)
        {
            double value = isOpen[patch.Faces[face]] ? product(face) : 0;
            for (int side = 0; side < 2; side++)
            {
                ref readonly FaceTraces.Side own = ref traces.SideOf(face, side);
                if (own.Slot < slots.Length)
                {
                    slots[own.Slot] += (own.Opposite >= 0 && isOpen[own.Opposite] ? 0.5 : 1) * own.Weight * value;
                }
            }
        }
        return slots;
    }

    /// <summary>The same for the squares of the jumps of columns of moments.</summary>
    public double[] SquaredJumps(Matrix moments)
    {
        Matrix jumps = Jumps(moments);
        return InSlots(face => TensorPrimitives.SumOfSquares<double>(jumps.Entries.Slice(3 * face * jumps.Columns, 3 * jumps.Columns)));
    }

    /// <summary>The loss in each cell of the patch, summed over columns of moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Losses(Matrix moments)
    {
        double[] losses = new double[patch.Cells.Length];
        ReadOnlySpan<double> all = moments.Entries;
        for (int index = 0, width = moments.Columns; index < losses.Length; index++)
        {
            double squares = TensorPrimitives.SumOfSquares(all[(width * patch.FirstRows[index])..(width * patch.FirstRows[index + 1])]);
            losses[index] = double.IsFinite(resistivity[index]) ? resistivity[index] / traces.Volumes[index] * squares : 0;
        }
        return losses;
    }

    /// <summary>
    /// Where the current rises towards a surface, it is far steeper in the outermost cell than its jump to the next one shows.
    /// The ratio of their loss densities, to this power, makes up for that in a skin and at the edge of a sheet.
    /// </summary>
    public void SteepenAtSurfaces(double[] slots, double[] losses)
    {
        const double Power = 1.2, Most = 16;
        double Density(int index) => losses[index] / traces.Volumes[index];
        foreach ((int index, int slot, int inner) in surface.Where(side => side.Inner >= 0 && losses[side.Index] > 0))
        {
            slots[Slots * index + slot] *= Math.Clamp(Math.Pow(Density(index) / Density(inner), Power), 1, Most);
        }
    }

    /// <summary>
    /// The current is infinite along an edge that it must turn round, so the cells there have more error than their jumps show.
    /// It falls off alike in all directions from the edge. So the jumps at the sides of a long cell come from its length, and fall short by it.
    /// </summary>
    public void SharpenAtEdges(double[] slots)
    {
        const double Factor = 2.5, LongCell = 3, MostAspect = 30;
        foreach ((int index, int[] across) in sharp ??= SharpEdges.In(patch, isOpen, configuration.Conducts))
        {
            double[] lengths = patch.Lengths[index];
            Span<double> own = slots.AsSpan(Slots * index, Slots);
            (int longest, int shortest) = (across.MaxBy(slot => lengths[slot]), across.MinBy(slot => lengths[slot]));
            double aspect = Math.Min(lengths[longest] / lengths[shortest], MostAspect);
            // A cell on edges of two directions is long along one of them, which does no harm.
            own[longest] += aspect > LongCell && across.Length == 2 && lengths[shortest] > 0 ? (aspect / LongCell - 1) * own[shortest] : 0;
            foreach (int slot in across)
            {
                own[slot] *= Factor;
            }
        }
    }

    /// <summary>Adds what flat faces leave on a curved surface.</summary>
    /// <param name="slots">The shares so far.</param>
    /// <param name="losses">Each cell's.</param>
    /// <param name="hz">If above 0, the signal has crossed the wall at this frequency. Facets thin the wall, which counts for each skin depth.</param>
    public void AddFacets(double[] slots, double[] losses, double hz = 0)
    {
        const double InSkinDepth = 4, MostDepths = 3;
        double[] facets = traces.FacetErrors;
        double depths = facets.Length > 0 && hz > 0 ? Math.Min(solid.Wall / Physics.SkinDepth(configuration.LeastSkinResistivity, hz), MostDepths) : 0;
        for (int slot = 0; slot < facets.Length; slot++)
        {
            slots[slot] += (1 + InSkinDepth * depths) * losses[slot / Slots] * facets[slot];
        }
    }

    /// <summary>Twice the depth of a cell's centre below the nearest of its faces on the surface; null if it has none.</summary>
    public double? DepthUnderSurface(int index)
    {
        double depth = double.PositiveInfinity;
        Span<Vec3> room = stackalloc Vec3[4];
        foreach (int face in solid.CellFaces[patch.Cells[index]])
        {
            if (!isOpen[face] && solid.Points(solid.Faces[face], room) is var corners)
            {
                depth = Math.Min(depth, 2 * Math.Abs((corners[0] - patch.Geometry(index).Centroid).Dot(Polygon.Area(corners).Unit)));
            }
        }
        // A cell that only ends at a surface, as at an electrode, carries the skin of another.
        return depth > 4 * patch.Lengths[index][Sizes.Thinnest(patch.Lengths[index])] ? null : depth;
    }

    /// <summary>A cell of depth t under a surface misses at least 4/45 (t/δ)⁴ of its loss, even if symmetry leaves no jump behind it.</summary>
    public void RequireSkin(double[] slots, double[] losses, double hz)
    {
        foreach ((int index, int slot, _) in surface.Where(side => !IsIdeal(side.Index)))
        {
            double[] lengths = patch.Lengths[index];
            if (lengths[slot] == lengths[Sizes.Thinnest(lengths)])
            {
                double missed = Math.Min(1, 4 * Math.Pow(lengths[slot] / SkinDepth(index, hz), 4) / 45);
                slots[Slots * index + slot] = Math.Max(slots[Slots * index + slot], missed * losses[index]);
            }
        }
    }

    /// <summary>An error that repeats over a length h, in a sheet of thickness t, has a time constant of μ0 σ h t / 17, and counts 1 + ωτ times.</summary>
    public void AddInductance(double[] slots, double hz)
    {
        for (int slot = 0; slot < slots.Length; slot++)
        {
            (double skin, double length) = (SkinDepth(slot / Slots, hz), patch.Lengths[slot / Slots][slot % Slots]);
            slots[slot] *= double.IsFinite(skin) ? 1 + 2 * length * Math.Min(length, Math.Min(skin, solid.Wall)) / (17 * skin * skin) : 1;
        }
    }

    private double SkinDepth(int index, double hz) => Physics.SkinDepth(resistivity[index] / (1 + configuration.Susceptibility[patch.Cells[index]]), hz);

    private void AddSurfaceSides(int index)
    {
        int cell = patch.Cells[index];
        (Element element, int[] faces) = (Element.Of(solid.Cells[cell]), solid.CellFaces[cell]);
        for (int side = 0; side < faces.Length && configuration.Conducts(cell); side++)
        {
            if (!isOpen[faces[side]] && element.Opposite(side) is >= 0 and int opposite)
            {
                int inner = isOpen[faces[opposite]] ? patch.IndexOf[solid.Faces[faces[opposite]].Across(cell)] : -1;
                surface.Add(new SurfaceSide(index, SlotOf(element, element.GroupAcross(side)), inner));
            }
        }
    }

    /// <summary>A cell with a face on the surface, its slot across that face, and the cell beyond the opposite face, or −1.</summary>
    private readonly record struct SurfaceSide(int Index, int Slot, int Inner);
}
