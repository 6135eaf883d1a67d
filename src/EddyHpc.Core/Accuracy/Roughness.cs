using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Operators;

namespace EddyHpc.Accuracy;

/// <summary>
/// Tells where, and in which direction, a current is too rough for its cells. The true ρJ has no tangential jump.
/// A jump j across a face stands for a slope that the cells on both sides lack, and that would lose σ j² V (d/D)² / 3 in each,
/// where d is the cell's own part of the distance D between their centres. The error of an impedance is the sum of those losses.
/// </summary>
internal sealed class Roughness
{
    /// <summary>A cell has a slot for each direction that it can be cut in: see <see cref="SlotOf"/>.</summary>
    public const int Slots = 3;

    private readonly CurrentSpace space;
    private readonly Solid solid;
    private readonly FaceTraces traces;
    private readonly double[] resistivity;
    private readonly bool[] isOpen;
    private int[]? sharpSlots;

    public Roughness(FaceTraces traces, Configuration configuration)
    {
        (space, solid, this.traces) = (traces.Space, traces.Space.Solid, traces);
        // An ideal conductor loses nothing, so its currents are weighed as if it were of any ordinary metal.
        resistivity = Array.ConvertAll(configuration.Resistivity, value => value == 0 ? 1e-8 : value);
        IsIdeal = Array.ConvertAll(configuration.Resistivity, value => value == 0);
        isOpen = [.. solid.Faces.Select((face, index) => configuration.Conducts(face.Back) && configuration.Conducts(face.Front)
            && !configuration.ClosedFaces.Contains(index) && IsIdeal[face.Back] == IsIdeal[face.Front])];
    }

    public bool[] IsIdeal { get; }

    /// <summary>A hexahedron's slots are its groups of edges. Otherwise slot 0 rises through a prism, and slot 1 is all triangles.</summary>
    public static int SlotOf(Element element, int group) => element == Element.Hexahedron ? group : group < 0 || element.IsInTriangles(group) ? 1 : 0;

    /// <summary>√σ times the tangential jump of ρJ, in three rows for each face, for columns of moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Matrix Jumps(Matrix moments)
    {
        var jumps = new Matrix(3 * isOpen.Length, moments.Columns);
        for (int face = 0; face < isOpen.Length; face++)
        {
            if (!isOpen[face])
            {
                continue;
            }
            (double back, double front) = (resistivity[solid.Faces[face].Back], resistivity[solid.Faces[face].Front]);
            double scale = 1 / Math.Sqrt(Math.Max(back, front));
            for (int column = 0; column < moments.Columns; column++)
            {
                (jumps[3 * face, column], jumps[3 * face + 1, column], jumps[3 * face + 2, column]) = traces.Along(face, scale * back, -scale * front, moments, column);
            }
        }
        return jumps;
    }

    /// <summary>Shares out a product of jumps at each face among the slots of the cells beside it. Two open faces share a slot.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] InSlots(Func<int, double> product)
    {
        double[] slots = new double[Slots * solid.Cells.Length];
        for (int face = 0; face < isOpen.Length; face++)
        {
            double value = isOpen[face] ? product(face) : 0;
            for (int side = 0; side < 2 && isOpen[face]; side++)
            {
                ref readonly FaceTraces.Side own = ref traces.SideOf(face, side);
                slots[own.Slot] += (own.Opposite >= 0 && isOpen[own.Opposite] ? 0.5 : 1) * own.Weight * value;
            }
        }
        return slots;
    }

    /// <summary>Each cell's loss, summed over columns of moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] Losses(Matrix moments)
    {
        double[] losses = new double[solid.Cells.Length];
        ReadOnlySpan<double> all = moments.Entries;
        for (int place = 0, width = 3 * moments.Columns; place < losses.Length; place++)
        {
            int cell = space.Tree.Order[place];
            double squares = 0;
            foreach (double moment in all[(width * space.FirstDensity[place])..(width * space.FirstDensity[place + 1])])
            {
                squares += moment * moment;
            }
            losses[cell] = double.IsFinite(resistivity[cell]) ? resistivity[cell] / space.Cells[place].Volume * squares : 0;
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
        double Density(int cell) => losses[cell] / space.Cells[space.Places[cell]].Volume;
        foreach ((int index, Cell cell) in solid.Cells.Index().Where(entry => losses[entry.Index] > 0))
        {
            var element = Element.Of(cell);
            int[] faces = solid.CellFaces[index];
            for (int side = 0; side < faces.Length; side++)
            {
                if (element.Opposite(side) is >= 0 and int opposite && !isOpen[faces[side]] && isOpen[faces[opposite]])
                {
                    int inner = solid.Faces[faces[opposite]].Back + solid.Faces[faces[opposite]].Front - index;
                    slots[Slots * index + SlotOf(element, element.GroupAcross(side))] *= Math.Clamp(Math.Pow(Density(index) / Density(inner), Power), 1, Most);
                }
            }
        }
    }

    /// <summary>
    /// The current is infinite along an edge that it must turn round, so the cells there have more error than their jumps show.
    /// It falls off alike in all directions from the edge. So the jumps at the sides of a long cell come from its length, and fall short by it.
    /// </summary>
    public void SharpenAtEdges(double[] slots)
    {
        const double Factor = 2.5, LongCell = 3, MostAspect = 30;
        foreach (IGrouping<int, int> sharp in (sharpSlots ??= SharpSlots()).GroupBy(slot => slot / Slots))
        {
            double[] lengths = Sizes.OfSlots(solid.Mesh, solid.Cells[sharp.Key]);
            (int longest, int shortest) = (sharp.MaxBy(slot => lengths[slot % Slots]), sharp.MinBy(slot => lengths[slot % Slots]));
            double aspect = Math.Min(lengths[longest % Slots] / lengths[shortest % Slots], MostAspect);
            // A cell on edges of two directions is long along one of them, which does no harm.
            slots[longest] += aspect > LongCell && sharp.Count() == 2 && lengths[shortest % Slots] > 0 ? (aspect / LongCell - 1) * slots[shortest] : 0;
            foreach (int slot in sharp)
            {
                slots[slot] *= Factor;
            }
        }
    }

    /// <summary>A facet that spans an angle θ adds θ²/12 to the resistance along the curve and θ²/24 across it, though it keeps the volume.</summary>
    /// <param name="slots">The shares so far.</param>
    /// <param name="losses">Each cell's.</param>
    /// <param name="hz">If above 0, the signal has crossed the wall at this frequency. Facets thin the wall, which counts for each skin depth.</param>
    public void AddFacets(double[] slots, double[] losses, double hz = 0)
    {
        const double InSkinDepth = 4, MostDepths = 3;
        double depths = traces.IsCurved && hz > 0 ? Math.Min(2 * solid.VolumeOverArea(_ => true) / Physics.SkinDepth(resistivity.Min(), hz), MostDepths) : 0;
        foreach ((int index, Cell cell) in solid.Cells.Index().Where(entry => traces.IsCurved && losses[entry.Index] > 0))
        {
            var element = Element.Of(cell);
            double loss = (1 + InSkinDepth * depths) * losses[index];
            for (int group = 0; group < element.Groups.Length; group++)
            {
                (Vec3 chord, Vec3 bulge) = traces.MeanEdge(cell, group);
                double angle = 8 * bulge.Across(chord.Unit).Length / chord.Length;
                slots[Slots * index + SlotOf(element, group)] += loss * angle * angle / (element.IsInTriangles(group) ? 48 : 16);
            }
        }
    }

    /// <summary>Twice the depth of a cell's centre below the nearest of its faces on the surface; null if it has none.</summary>
    public double? DepthUnderSurface(int cell)
    {
        double? depth = solid.CellFaces[cell].Where(face => !isOpen[face]).Select(face => solid.Points(solid.Faces[face].Nodes))
            .Min(corners => (double?)(2 * Math.Abs((corners[0] - space.Cells[space.Places[cell]].Centroid).Dot(Polygon.Area(corners).Unit))));
        // A cell that only ends at a surface, as at an electrode, carries the skin of another.
        return depth is null || depth > 4 * Sizes.OfSlots(solid.Mesh, solid.Cells[cell]).Where(length => length > 0).Min() ? null : depth;
    }

    /// <summary>A cell of depth t under a surface misses at least 4/45 (t/δ)⁴ of its loss, even if symmetry leaves no jump behind it.</summary>
    public void RequireSkin(double[] slots, double[] losses, double hz)
    {
        foreach ((int index, Cell cell) in solid.Cells.Index().Where(entry => losses[entry.Index] > 0 && !IsIdeal[entry.Index]))
        {
            var element = Element.Of(cell);
            foreach (int side in Enumerable.Range(0, cell.Kind.Faces.Length).Where(side => element.Opposite(side) >= 0 && !isOpen[solid.CellFaces[index][side]]))
            {
                (double[] lengths, int slot) = (Sizes.OfSlots(solid.Mesh, cell), SlotOf(element, element.GroupAcross(side)));
                if (lengths[slot] == lengths.Where(length => length > 0).Min())
                {
                    double missed = Math.Min(1, 4 * Math.Pow(lengths[slot] / Physics.SkinDepth(resistivity[index], hz), 4) / 45);
                    slots[Slots * index + slot] = Math.Max(slots[Slots * index + slot], missed * losses[index]);
                }
            }
        }
    }

    /// <summary>An error that repeats over a length h, in a sheet of thickness t, has a time constant of μ0 σ h t / 17, and counts 1 + ωτ times.</summary>
    public void AddInductance(double[] slots, double hz, double wall)
    {
        foreach ((int index, Cell cell) in solid.Cells.Index())
        {
            double skin = Physics.SkinDepth(resistivity[index], hz);
            foreach ((int slot, double length) in Sizes.OfSlots(solid.Mesh, cell).Index().Where(_ => double.IsFinite(skin)))
            {
                slots[Slots * index + slot] *= 1 + 2 * length * Math.Min(length, Math.Min(skin, wall)) / (17 * skin * skin);
            }
        }
    }

    /// <summary>The slots across each edge of the surface that has well over a half turn of conductor round it.</summary>
    private int[] SharpSlots()
    {
        const double SharpTurn = 1.3 * Math.PI;
        HashSet<Edge> onSurface = [.. solid.Faces.Where((_, face) => !isOpen[face]).SelectMany(face => Outline.SidesOf(face.Nodes))];
        bool[] isOnSurface = new bool[solid.Mesh.Nodes.Length];
        foreach (Edge edge in onSurface)
        {
            isOnSurface[edge.Low] = isOnSurface[edge.High] = true;
        }
        List<(Edge Edge, double Angle, int Cell, int Group)> wedges = [];
        foreach ((int index, Cell cell) in solid.Cells.Index().Where(entry => double.IsFinite(resistivity[entry.Index])))
        {
            foreach ((int group, (int From, int To)[] edges) in Element.Of(cell).Groups.Index())
            {
                foreach ((int from, int to) in edges.Where(edge => isOnSurface[cell.Nodes[edge.From]] && onSurface.Contains(Edge.Of(cell.Nodes[edge.From], cell.Nodes[edge.To]))))
                {
                    Vec3[] normals = [.. cell.Kind.Faces.Where(face => face.Contains(from) && face.Contains(to))
                        .Select(face => Polygon.Area(Array.ConvertAll(face, corner => solid.Mesh.Nodes[cell.Nodes[corner]])).Unit)];
                    wedges.Add((Edge.Of(cell.Nodes[from], cell.Nodes[to]), Math.Acos(Math.Clamp(-normals[0].Dot(normals[1]), -1, 1)), index, group));
                }
            }
        }
        // The two sides of a crack add up to a full turn as well, but only its front has a single closed face.
        Dictionary<Edge, int> closedFaces = solid.Faces.Where((face, index) => !isOpen[index] && !face.IsBoundary
                && double.IsFinite(resistivity[face.Back]) && double.IsFinite(resistivity[face.Front]))
            .SelectMany(face => Outline.SidesOf(face.Nodes)).CountBy(edge => edge).ToDictionary();
        IEnumerable<int> slots =
            from around in wedges.GroupBy(wedge => wedge.Edge)
            where around.Sum(wedge => wedge.Angle) > SharpTurn && closedFaces.GetValueOrDefault(around.Key) < 2
            from wedge in around
            let element = Element.Of(solid.Cells[wedge.Cell])
            from slot in Enumerable.Range(0, Slots)
            where slot != SlotOf(element, wedge.Group) || element.IsInTriangles(wedge.Group)
            select Slots * wedge.Cell + slot;
        return [.. slots.Distinct()];
    }
}
