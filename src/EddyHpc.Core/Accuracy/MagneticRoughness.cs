using System.Numerics.Tensors;
using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Magnetics;
using EddyHpc.Meshes;
using EddyHpc.Meshing;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>
/// Tells where a magnetisation is too rough for a patch of cells, as the energy that is missed there, over μ0. Inside, H = M/χ has no
/// tangential jump, so M is weighed as a current of resistivity 1/χ. On the surface, each face's charge is even where the true one is not.
/// </summary>
internal sealed class MagneticRoughness
{
    // A density that steps by j from face to face misses a saw-tooth of height j, whose field stores about j² h/150 on each unit of area.
    private const double InStep = 1.0 / 150;

    // At a sharp edge the density is infinite, which no step shows.
    private const double AtEdge = 1.0 / 60, EdgeCosine = 0.7, EdgeShare = 0.2;

    // A speck of a face beside a large one takes any density, so a step counts for no more than this many times the speck's size.
    private const double MostDisparity = 8;

    private readonly Patch patch;
    private readonly Roughness inside;
    private readonly SparseMatrix moments, densities;
    private readonly List<Link> links = [];
    private readonly List<(int Place, int Cell, double Area)> ownFaces = [];

    public MagneticRoughness(FaceTraces traces, Problem problem, Configuration configuration)
    {
        (patch, Solid solid, int[] firstSide) = (traces.Patch, problem.Solid, MagneticSurface.FirstSides(problem));
        inside = new Roughness(traces, new Configuration(configuration.Name, Array.ConvertAll(configuration.Susceptibility, value => 1 / value), new HashSet<int>()));
        int Row(int cell, int side) => solid.Faces.Length + firstSide[cell] + side;
        var rows = new SparseBuilder(Row(solid.Cells.Length, 0));
        foreach ((int index, int cell) in patch.Cells.Index())
        {
            (Vec3[] own, int count) = (configuration.IsMagnetic(cell) ? CellCurrents.Moments(patch.Geometry(index)) : [], patch.Geometry(index).Densities);
            for (int row = 0; row < 3 * count; row++)
            {
                for (int side = 0; side < own.Length / count; side++)
                {
                    rows.Add(Row(cell, side), own[side * count + row / 3][row % 3]);
                }
                rows.EndRow();
            }
        }
        moments = rows.Build();

        int[] faces = [.. Enumerable.Range(0, solid.Faces.Length).Where(face => MagneticSurface.Bounds(solid.Faces[face], configuration.Susceptibility))];
        rows = new SparseBuilder(moments.Columns);
        ILookup<Edge, int> facesAt = faces.Index().SelectMany(face => Outline.SidesOf(solid.Faces[face.Item].Nodes), (face, edge) => (face.Index, edge)).ToLookup(pair => pair.edge, pair => pair.Index);
        foreach ((int place, int number) in faces.Index())
        {
            Face face = solid.Faces[number];
            int[] cells = [.. new[] { face.Back, face.Front }.Where(configuration.IsMagnetic)];
            double area = Polygon.Area(solid.Points(face)).Length;
            Array.ForEach(cells, cell => rows.Add(Row(cell, Array.IndexOf(solid.CellFaces[cell], number)), 1 / area));
            rows.EndRow();
            if ((uint)patch.IndexOf[cells[0]] < patch.OwnCount)
            {
                ownFaces.Add((place, patch.IndexOf[cells[0]], area));
                AddLinks(faces, place, cells[0], facesAt);
            }
        }
        densities = rows.Build();
    }

    /// <summary>For columns of fluxes that all ranks have. Null if nothing is magnetised. Collective.</summary>
    public Goal? GoalOf(GoalKind kind, double hz, Matrix fluxes)
    {
        (double[] slots, double atEdges, double energy) = Missed(fluxes);
        return energy > 0 ? Goal.Of(kind, hz, Array.ConvertAll(slots, missed => missed / energy)) with { IsAtEdges = atEdges > EdgeShare * World.Sum(slots.Sum()) } : null;
    }

    /// <summary>The energy that each slot of the own cells misses, how much of all that is at sharp edges, and the whole energy. Collective.</summary>
    public (double[] Slots, double AtEdges, double Energy) Missed(Matrix fluxes)
    {
        Matrix own = moments * fluxes, charges = densities * fluxes;
        double[] energies = inside.Losses(own), slots = inside.SquaredJumps(own);
        inside.SharpenAtEdges(slots);
        double atEdges = 0;
        foreach ((int face, int other, int slot, double weight, double? roundEdge) in links)
        {
            double step = roundEdge is { } ratio
                ? Math.Max(Length(charges[face]), ratio * Length(charges[other]))
                : TensorPrimitives.Distance<double>(charges[face], charges[other]);
            slots[slot] += weight * step * step;
            atEdges += roundEdge is null ? 0 : weight * step * step;
        }
        // The charges' energy is guessed as that of patches as wide as the one that holds most of their square.
        double Sum(int power) => World.Sum(ownFaces.Sum(face => face.Area * Math.Pow(Length(charges[face.Place]), power)));
        double reach = Sum(1) / Math.Max(4 * Math.PI * Math.Sqrt(Sum(2)), double.Epsilon);
        foreach ((int place, int cell, double area) in ownFaces)
        {
            energies[cell] += reach * area * Math.Pow(Length(charges[place]), 2);
        }
        inside.AddFacets(slots, energies);
        return (slots, World.Sum(atEdges), patch.Total(index => energies[index]));
    }

    private static double Length(ReadOnlySpan<double> values) => TensorPrimitives.Norm(values);

    private void AddLinks(int[] faces, int place, int cell, ILookup<Edge, int> facesAt)
    {
        Solid solid = patch.Solid;
        (int[] nodes, Cell own) = (solid.Faces[faces[place]].Nodes, solid.Cells[cell]);
        (Vec3 area, var element) = (Polygon.Area(solid.Points(nodes)), Element.Of(own));
        for (int i = 0; i < nodes.Length; i++)
        {
            (int from, int to, int before) = (nodes[i], nodes[(i + 1) % nodes.Length], nodes[(i + nodes.Length - 1) % nodes.Length]);
            int group = Array.FindIndex(element.Groups, edges => edges.Any(edge => Edge.Of(own.Nodes[edge.From], own.Nodes[edge.To]) == Edge.Of(before, from)));
            int slot = Roughness.Slots * patch.IndexOf[cell] + Roughness.SlotOf(element, group);
            Vec3 AreaOf(int face) => Polygon.Area(solid.Points(solid.Faces[faces[face]]));
            double Volume(Vec3 own) => own.LengthSquared / (solid.Mesh.Nodes[to] - solid.Mesh.Nodes[from]).Length;
            double Cosine(int face) => Math.Abs(AreaOf(face).Unit.Dot(area.Unit));
            int other = facesAt[Edge.Of(from, to)].Where(face => face != place).DefaultIfEmpty(place).MaxBy(Cosine);
            // The density goes as r^(−1/3) on both sides of an edge, so the narrower face shows what the wider one misses.
            links.Add(other != place && Cosine(other) > EdgeCosine
                ? new Link(place, other, slot, InStep / 2 * Math.Min(Volume(area), MostDisparity * Volume(AreaOf(other))), RoundEdge: null)
                : new Link(place, other, slot, AtEdge * Volume(area), Math.Cbrt(AreaOf(other).Length / area.Length)));
        }
    }

    /// <summary>A face, the one across one of its sides, the slot that would narrow it there, and the weight of their step.
    /// At a sharp edge, also the face's density for each unit of the other's.</summary>
    private readonly record struct Link(int Face, int Other, int Slot, double Weight, double? RoundEdge);
}
