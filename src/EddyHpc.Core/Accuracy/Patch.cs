using EddyHpc.Algebra;
using EddyHpc.Integrals;
using EddyHpc.Meshes;
using EddyHpc.Operators;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy;

/// <summary>The cells whose error this rank weighs, and then their neighbours. A cell's index here is its place in that list.</summary>
internal sealed class Patch
{
    private readonly CurrentSpace space;
    private readonly Halo halo;

    /// <summary>Collective.</summary>
    public Patch(CurrentSpace space)
    {
        (this.space, Solid) = (space, space.Solid);
        int[] own = space.Tree.Order[space.Share.Cells];
        (OwnCount, IndexOf) = (own.Length, SparseMatrix.PlacesOf(own, Solid.Cells.Length));
        List<int> faces = [];
        SortedSet<int> neighbours = [];
        foreach (int cell in own)
        {
            foreach (int face in Solid.CellFaces[cell])
            {
                int other = Solid.Faces[face].Across(cell);
                if (other >= 0 && IndexOf[other] < 0)
                {
                    neighbours.Add(space.Places[other]);
                }
                if (other >= 0 && (IndexOf[other] < 0 || IndexOf[other] > IndexOf[cell]))
                {
                    faces.Add(face);
                }
            }
        }
        (Cells, Faces) = ([.. own, .. neighbours.Select(place => space.Tree.Order[place])], [.. faces]);
        (IndexOf, FirstRows) = (SparseMatrix.PlacesOf(Cells, Solid.Cells.Length), new int[Cells.Length + 1]);
        halo = new Halo(
            [.. Enumerable.Range(0, World.Size + 1).Select(rank => 3 * space.FirstDensity[space.Share.FirstCellOf(rank)])],
            [.. neighbours.SelectMany(place => Enumerable.Range(3 * space.FirstDensity[place], 3 * space.Cells[place].Densities))]);
        for (int index = 0; index < Cells.Length; index++)
        {
            FirstRows[index + 1] = FirstRows[index] + 3 * Geometry(index).Densities;
        }
        Lengths = Array.ConvertAll(own, cell => Sizes.OfSlots(Solid.Mesh, Solid.Cells[cell]));
    }

    public Solid Solid { get; }

    /// <summary>The solid's number for each.</summary>
    public int[] Cells { get; }

    public int OwnCount { get; }

    /// <summary>For each of the solid's cells; −1 if it is not here.</summary>
    public int[] IndexOf { get; }

    /// <summary>The faces between an own cell and any other.</summary>
    public int[] Faces { get; }

    /// <summary>Each cell's first row of moments, and then their count.</summary>
    public int[] FirstRows { get; }

    /// <summary>The lengths of each own cell's slots.</summary>
    public double[][] Lengths { get; }

    public CellGeometry Geometry(int index) => space.Cells[space.Places[Cells[index]]];

    /// <summary>These cells' moments, from columns of fluxes through each rank's own faces. Collective.</summary>
    public Matrix MomentsOf(Matrix fluxes)
    {
        var moments = new Matrix(FirstRows[^1], fluxes.Columns);
        space.Share.Moments.AddProduct(fluxes, moments.Slice(..FirstRows[OwnCount], ..));
        halo.Fill(moments);
        return moments;
    }

    /// <summary>The sum over the whole solid of something that each cell has. Collective.</summary>
    public double Total(Func<int, double> ofCell) => World.Sum(Enumerable.Range(0, OwnCount).Sum(ofCell));

    /// <summary>From some numbers for each own cell to those for each of the solid's, on rank 0. The others get none. Collective.</summary>
    public double[] OnRoot(double[] own, int width = Roughness.Slots)
    {
        double[] all = World.GatherOn(0, own[..(width * OwnCount)]);
        return World.IsRoot ? new Matrix(Solid.Cells.Length, width, all).SelectRows(space.Places).Packed() : [];
    }

    /// <summary>The same on every rank.</summary>
    public double[] Whole(double[] own, int width = Roughness.Slots) => World.Broadcast(OnRoot(own, width));

    /// <summary>The own cells' slots among all of the solid's.</summary>
    public double[] OwnSlots(double[] whole) =>
        [.. Enumerable.Range(0, Roughness.Slots * OwnCount).Select(slot => whole[Roughness.Slots * Cells[slot / Roughness.Slots] + slot % Roughness.Slots])];
}
