using System.Runtime.CompilerServices;
using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>How the current in a patch's cells appears at the middle of its faces, which are known by their places in it. All configurations share this.</summary>
internal sealed class FaceTraces
{
    private readonly Solid solid;
    private readonly Bulges bulges;
    private readonly Vec3[] normals;
    private readonly Side[] sides;

    public FaceTraces(Patch patch, Bulges bulges)
    {
        (Patch, solid, this.bulges) = (patch, patch.Solid, bulges);
        (normals, sides) = (new Vec3[patch.Faces.Length], new Side[2 * patch.Faces.Length]);
        Threads.For(patch.Faces.Length, AddFace);
        Volumes = [.. patch.Cells.Select((_, index) => patch.Geometry(index).Volume)];
        FacetErrors = bulges.Count == 0 ? [] : [.. patch.Cells.Take(patch.OwnCount).SelectMany(cell => FacetErrorsOf(solid.Cells[cell]))];
    }

    public Patch Patch { get; }
    public double[] Volumes { get; }

    /// <summary>For each slot of the own cells, the share of the loss that flat faces get wrong. Empty if no surface is curved.</summary>
    public double[] FacetErrors { get; }

    /// <summary>Side 0 of a face is its back, and 1 its front.</summary>
    public ref readonly Side SideOf(int face, int side) => ref sides[2 * face + side];

    /// <summary>The part along a face of a mixture of the currents on its two sides, for one column of moments.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Vec3 Along(int face, double back, double front, Matrix moments, int column) =>
        (back * Current(in sides[2 * face], moments, column) + front * Current(in sides[2 * face + 1], moments, column)).Across(normals[face]);

    /// <summary>A facet that spans an angle θ adds θ²/12 to the resistance along the curve and θ²/24 across it, though it keeps the volume.</summary>
    private double[] FacetErrorsOf(Cell cell)
    {
        var element = Element.Of(cell);
        double[] errors = new double[Roughness.Slots];
        for (int group = 0; group < element.Groups.Length; group++)
        {
            (Vec3 chord, Vec3 bulge) = MeanEdge(cell, group);
            double angle = 8 * bulge.Across(chord.Unit).Length / chord.Length;
            errors[Roughness.SlotOf(element, group)] += angle * angle / (element.IsInTriangles(group) ? 48 : 16);
        }
        return errors;
    }

    private (Vec3 Chord, Vec3 Bulge) MeanEdge(Cell cell, int group)
    {
        (int From, int To)[] edges = Element.Of(cell).Groups[group];
        Vec3 chord = default, bulge = default;
        foreach ((int from, int to) in edges)
        {
            chord += solid.Mesh.Nodes[cell.Nodes[to]] - solid.Mesh.Nodes[cell.Nodes[from]];
            bulge += bulges.Count > 0 ? bulges[cell.Nodes[from], cell.Nodes[to]] : default;
        }
        return (chord / edges.Length, bulge / edges.Length);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vec3 Current(in Side side, Matrix moments, int column)
    {
        Vec3 Moment(int row) => new(moments[row, column], moments[row + 1, column], moments[row + 2, column]);
        Vec3 current = Moment(side.Row);
        if (side.Linear != default)
        {
            current += side.Linear.X * Moment(side.Row + 3) + side.Linear.Y * Moment(side.Row + 6) + side.Linear.Z * Moment(side.Row + 9);
        }
        return side.InverseVolume * (side.Turn is { } turn ? turn.Value * current : current);
    }

    private CellGeometry GeometryOf(int cell) => Patch.Geometry(Patch.IndexOf[cell]);

    private void AddFace(int index)
    {
        int number = Patch.Faces[index];
        Face face = solid.Faces[number];
        Span<Vec3> corners = solid.Points(face, stackalloc Vec3[4]);
        (Vec3 center, normals[index]) = (Polygon.Center(corners), Polygon.Area(corners).Unit);
        double Depth(int cell) => Math.Abs((GeometryOf(cell).Centroid - center).Dot(normals[index]));
        Side Of(int own, int other)
        {
            CellGeometry cell = GeometryOf(own);
            var element = Element.Of(solid.Cells[own]);
            int side = Array.IndexOf(solid.CellFaces[own], number), opposite = element.Opposite(side);
            double fraction = Depth(own) / (Depth(own) + Depth(other));
            Mat3 turn = Turn(own, other, number, center);
            return new Side(
                Row: Patch.FirstRows[Patch.IndexOf[own]],
                Slot: Roughness.Slots * Patch.IndexOf[own] + Roughness.SlotOf(element, element.GroupAcross(side)),
                Opposite: opposite < 0 ? -1 : solid.CellFaces[own][opposite],
                Weight: cell.Volume * fraction * fraction / 3,
                InverseVolume: 1 / cell.Volume,
                Linear: cell.Densities > 1 ? cell.Whitening * (center - cell.Centroid) : default,
                Turn: turn == Mat3.Identity ? null : new(turn));
        }
        (sides[2 * index], sides[2 * index + 1]) = (Of(face.Back, face.Front), Of(face.Front, face.Back));
    }

    /// <summary>Turns a cell's current as the curved surface turns on the way to a face, since following a bend is no roughness.</summary>
    private Mat3 Turn(int own, int other, int face, Vec3 center)
    {
        Cell cell = solid.Cells[own];
        int group = Element.Of(cell).GroupAcross(Array.IndexOf(solid.CellFaces[own], face));
        if (bulges.Count > 0 && group >= 0)
        {
            (Vec3 chord, Vec3 bulge) = MeanEdge(cell, group);
            double sign = Math.Sign(chord.Dot(center - GeometryOf(own).Centroid));
            return bulge == default ? Mat3.Identity : Rotation(chord.Unit, (chord - 4 * sign * bulge).Unit);
        }
        if (bulges.Count > 0 && cell.Kind == CellKind.Prism && solid.Cells[other].Kind == CellKind.Prism)
        {
            Vec3 Up(int prism) => Polygon.Area(solid.Points(solid.Cells[prism].Nodes[..3])).Unit;
            double cosine = Up(own).Dot(Up(other));
            return Math.Abs(cosine) > 0.7 ? Rotation(Up(own), (Up(own) + Math.Sign(cosine) * Up(other)).Unit) : Mat3.Identity;
        }
        return Mat3.Identity;
    }

    /// <summary>The least rotation that takes one unit vector to another.</summary>
    private static Mat3 Rotation(Vec3 from, Vec3 to) =>
        Mat3.Identity + 2 * Mat3.Outer(to, from) + -1 / (1 + from.Dot(to)) * Mat3.Outer(from + to, from + to);

    /// <summary>A cell, as seen from one of its faces.</summary>
    /// <param name="Row">Its first row of moments.</param>
    /// <param name="Slot">Its slot across the face.</param>
    /// <param name="Opposite">The solid's face on its other side, or −1.</param>
    /// <param name="Weight">V (d/D)² / 3, as <see cref="Roughness"/> explains.</param>
    /// <param name="InverseVolume">1/V.</param>
    /// <param name="Linear">Its linear densities at the face.</param>
    /// <param name="Turn">What a curved surface does to its current on the way there, if anything.</param>
    internal readonly record struct Side(int Row, int Slot, int Opposite, double Weight, double InverseVolume, Vec3 Linear, StrongBox<Mat3>? Turn);
}
