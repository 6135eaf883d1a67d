using System.Runtime.CompilerServices;
using EddyHpc.Algebra;

namespace EddyHpc.Integrals;

/// <summary>
/// The potentials φₖ(x) = mean of sₖ(x′)/|x − x′| over a polyhedron, and their gradients, reduced to its edges by the
/// divergence theorem. They are finite everywhere. Rounding grows as (distance / thickness)³, so use Gauss rules far away.
/// </summary>
[SkipLocalsInit]
internal static unsafe class ClosedForms<T>
    where T : unmanaged, ILanes<T>
{
    private const int ScratchBytes = (Polyhedron.MaxVertices + 2 * Polyhedron.MaxEdges + 1) * Lanes.Widest * sizeof(double);

    /// <summary>Writes φₖ at points given relative to the centroid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Potentials(CellGeometry cell, in Wide3<T> x, T* potentials)
    {
        Polyhedron shape = cell.Polyhedron;
        byte* stack = stackalloc byte[ScratchBytes];
        T* r = (T*)Scratch.Aligned(stack), logs = r + Polyhedron.MaxVertices, lengths = logs + Polyhedron.MaxEdges;
        bool isLinear = cell.Densities > 1;
        EdgeIntegrals(shape, x, r, logs, lengths, isLinear);

        // With h the height of a facet above x, and p that of a side within it: ∫ 1/r dV = Σ h W / 2, where
        // W = ∫ 1/r dS = Σ p ∫ 1/r dl − |h| Ω; and ∫ (x′ − x)/r dV = Σ n (h² W + Σ p ∫ r dl) / 3.
        T twicePotential = default;
        Wide3<T> thriceMoment = default;
        foreach (ref readonly Polyhedron.Facet facet in shape.Facets)
        {
            var normal = Wide3<T>.Of(in facet.Normal);
            T h = T.Of(facet.Offset) - normal.Dot(x), w = default, u = default;
            for (int i = 0; i < facet.SideCount; i++)
            {
                ref readonly Polyhedron.Side side = ref facet.Sides[i];
                T p = T.Of(side.Offset) - Wide3<T>.Of(side.Outward).Dot(x);
                w = T.MulAdd(p, logs[side.Edge], w);
                u = T.MulAdd(p, lengths[side.Edge], u);
            }
            w -= SolidAngleTerm(facet, T.Abs(h), r);
            twicePotential = T.MulAdd(h, w, twicePotential);
            thriceMoment = thriceMoment.Plus(T.MulAdd(h * h, w, u), normal);
        }
        T potential = potentials[0] = twicePotential * T.Of(0.5 / cell.Volume);
        if (isLinear)
        {
            Wide3<T> moment = default(Wide3<T>).Plus(T.Of(1 / (3 * cell.Volume)), thriceMoment).Plus(potential, x);
            for (int k = 0; k < 3; k++)
            {
                potentials[k + 1] = Wide3<T>.Of(in cell.Fields[CellGeometry.WhiteningField + k]).Dot(moment);
            }
        }
    }

    /// <summary>Writes ∇φₖ = (∇sₖ ∫ 1/r dV − Σ n ∫ sₖ/r dS) / V at points given relative to the centroid.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Gradients(CellGeometry cell, in Wide3<T> x, Wide3<T>* gradients)
    {
        Polyhedron shape = cell.Polyhedron;
        byte* stack = stackalloc byte[ScratchBytes];
        T* r = (T*)Scratch.Aligned(stack), logs = r + Polyhedron.MaxVertices, lengths = logs + Polyhedron.MaxEdges;
        EdgeIntegrals(shape, x, r, logs, lengths, true);
        new Span<Wide3<T>>(gradients, cell.Densities).Clear();
        T twicePotential = default, scale = T.Of(-1 / cell.Volume);
        foreach (ref readonly Polyhedron.Facet facet in shape.Facets)
        {
            var normal = Wide3<T>.Of(in facet.Normal);
            T h = T.Of(facet.Offset) - normal.Dot(x), w = default;
            Wide3<T> moment = default;
            for (int i = 0; i < facet.SideCount; i++)
            {
                ref readonly Polyhedron.Side side = ref facet.Sides[i];
                var outward = Wide3<T>.Of(side.Outward);
                w = T.MulAdd(T.Of(side.Offset) - outward.Dot(x), logs[side.Edge], w);
                moment = moment.Plus(lengths[side.Edge], outward);
            }
            w -= SolidAngleTerm(facet, T.Abs(h), r);
            twicePotential = T.MulAdd(h, w, twicePotential);
            gradients[0] = gradients[0].Plus(scale * w, normal);
            // ∫ x′/r dS = (x + h n) W + Σ m ∫ r dl, with m the sides' outward normals.
            moment = moment.Plus(w, x.Plus(h, normal));
            for (int k = 1; k < cell.Densities; k++)
            {
                gradients[k] = gradients[k].Plus(scale * Wide3<T>.Of(in cell.Fields[CellGeometry.WhiteningField + k - 1]).Dot(moment), normal);
            }
        }
        for (int k = 1; k < cell.Densities; k++)
        {
            gradients[k] = gradients[k].Plus(twicePotential * T.Of(0.5 / cell.Volume), Wide3<T>.Of(in cell.Fields[CellGeometry.WhiteningField + k - 1]));
        }
    }

    /// <summary>The mean of 1/r over an open set of facets. Unless the pointer is null, minus its gradient goes there: Σ m ∫ 1/r dl − n Ω sgn h.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static T OfSheet(Polyhedron shape, in Wide3<T> x, Wide3<T>* field)
    {
        byte* stack = stackalloc byte[ScratchBytes];
        T* r = (T*)Scratch.Aligned(stack), logs = r + Polyhedron.MaxVertices, lengths = logs + Polyhedron.MaxEdges;
        EdgeIntegrals(shape, x, r, logs, lengths, false);
        (T potential, Wide3<T> sum, double area) = (default, default, 0);
        foreach (ref readonly Polyhedron.Facet facet in shape.Facets)
        {
            var normal = Wide3<T>.Of(in facet.Normal);
            T h = T.Of(facet.Offset) - normal.Dot(x), angleTerm = SolidAngleTerm(facet, T.Abs(h), r);
            for (int i = 0; i < facet.SideCount; i++)
            {
                ref readonly Polyhedron.Side side = ref facet.Sides[i];
                var outward = Wide3<T>.Of(side.Outward);
                potential = T.MulAdd(T.Of(side.Offset) - outward.Dot(x), logs[side.Edge], potential);
                sum = sum.Plus(logs[side.Edge], outward);
            }
            potential -= angleTerm;
            if (field is not null)
            {
                sum = sum.Plus(default(T) - angleTerm * h / T.MulAdd(h, h, T.Of(1e-24 * facet.DiagonalSquared)), normal);
            }
            area += (facet.FirstDoubleArea + facet.SecondDoubleArea) / 2;
        }
        if (field is not null)
        {
            *field = default(Wide3<T>).Plus(T.Of(1 / area), sum);
        }
        return potential * T.Of(1 / area);
    }

    /// <summary>The distances r to the vertices, then ∫ 1/r dl and, if wanted, ∫ r dl along each edge.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void EdgeIntegrals(Polyhedron shape, in Wide3<T> x, T* r, T* logs, T* lengths, bool wantsLengths)
    {
        ReadOnlySpan<Vec3> vertices = shape.Vertices;
        for (int v = 0; v < vertices.Length; v++)
        {
            Wide3<T> offset = Wide3<T>.Of(in vertices[v]) - x;
            r[v] = T.Sqrt(offset.Dot(offset));
        }
        ReadOnlySpan<Polyhedron.Edge> edges = shape.Edges;
        for (int e = 0; e < edges.Length; e++)
        {
            ref readonly Polyhedron.Edge edge = ref edges[e];
            T length = T.Of(edge.Length), sum = r[edge.From] + r[edge.To];
            // On the edge itself the logarithm is infinite, and its coefficient is zero.
            T above = sum + length, below = T.Max(sum - length, T.Of(1e-17) * length);
            T log = logs[e] = LaneMath.LogRatio(above, below);
            if (wantsLengths)
            {
                T cosine = (r[edge.To] - r[edge.From]) * T.Of(edge.InverseLength), squared = cosine * cosine;
                T fourSquaredDistances = above * below * (T.Of(1) - squared);
                lengths[e] = T.MulAdd(T.Of(0.25) * sum, T.MulAdd(squared, length, length), T.Of(0.125) * fourSquaredDistances * log);
            }
            else
            {
                lengths[e] = default;
            }
        }
    }

    /// <summary>|h| Ω, from Van Oosterom and Strackee's tan(Ω/2) of each triangle; two are joined by a complex product.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T SolidAngleTerm(in Polyhedron.Facet facet, T height, T* r)
    {
        T r0 = r[facet.Sides[0].Vertex], r2 = r[facet.Sides[2].Vertex], twiceHeight = height + height;
        T diagonalDot = T.MulAdd(r0, r0, T.MulAdd(r2, r2, T.Of(-facet.DiagonalSquared)));
        T x = Denominator(r0, r[facet.Sides[1].Vertex], r2, facet.Sides[0].LengthSquared, facet.Sides[1].LengthSquared, diagonalDot);
        T y = twiceHeight * T.Of(facet.FirstDoubleArea);
        if (facet.SideCount == 4)
        {
            T x2 = Denominator(r0, r[facet.Sides[3].Vertex], r2, facet.Sides[3].LengthSquared, facet.Sides[2].LengthSquared, diagonalDot);
            T y2 = twiceHeight * T.Of(facet.SecondDoubleArea);
            (x, y) = (x * x2 - y * y2, T.MulAdd(x, y2, y * x2));
        }
        return twiceHeight * LaneMath.Angle(T.Abs(y), x);
    }

    /// <summary>Twice abc + (a·b) c + (b·c) a + (a·c) b, with each 2 a·b from the law of cosines.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static T Denominator(T a, T b, T c, double abSquared, double bcSquared, T twiceAC)
    {
        T squared = b * b;
        T twiceAB = T.MulAdd(a, a, squared - T.Of(abSquared)), twiceBC = T.MulAdd(c, c, squared - T.Of(bcSquared));
        return T.MulAdd(T.MulAdd(a + a, c, twiceAC), b, T.MulAdd(twiceAB, c, twiceBC * a));
    }
}
