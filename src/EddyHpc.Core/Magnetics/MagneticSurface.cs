using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Integrals.Sheets;
using EddyHpc.Meshes;

namespace EddyHpc.Magnetics;

/// <summary>
/// The faces where the permeability changes in any configuration, which alone carry magnetic charge, in the order of a tree.
/// A magnetisation is given by its outward flux through each side of each cell that is ever magnetic.
/// </summary>
internal sealed class MagneticSurface
{
    private const int FacesInLeaf = 48;

    public MagneticSurface(Problem problem)
    {
        Solid = problem.Solid;
        double[][] all = [problem.Cores, .. problem.Configurations.Select(configuration => configuration.Susceptibility)];
        int[] faces = [.. Enumerable.Range(0, Solid.Faces.Length).Where(face => all.Any(own => Bounds(face, own)))];
        Tree = new BoxTree(Array.ConvertAll(faces, face => Box.Around(Solid.Points(Solid.Faces[face]))), items => items.Length <= FacesInLeaf);
        Faces = Array.ConvertAll(Tree.Order, index => faces[index]);
        PlaceOf = SparseMatrix.PlacesOf(Faces, Solid.Faces.Length);
        Sheets = Array.ConvertAll(Faces, face => new Sheet(Solid.Points(Solid.Faces[face])));
        FirstSide = FirstSides(problem);
        var charges = new SparseBuilder(SideCount, 2 * Faces.Length);
        foreach (int face in Faces)
        {
            foreach (int cell in new[] { Solid.Faces[face].Back, Solid.Faces[face].Front }.Where(cell => cell >= 0 && FirstSide[cell + 1] > FirstSide[cell]))
            {
                charges.Add(FirstSide[cell] + Array.IndexOf(Solid.CellFaces[cell], face), 1);
            }
            charges.EndRow();
        }
        Charges = charges.Build();
    }

    public Solid Solid { get; }
    public BoxTree Tree { get; }

    /// <summary>The solid's number for each.</summary>
    public int[] Faces { get; }

    /// <summary>Where each of the solid's faces stands here, or −1.</summary>
    public int[] PlaceOf { get; }

    public Sheet[] Sheets { get; }

    /// <summary>Each cell's first row in a magnetisation, and then the count of rows.</summary>
    public int[] FirstSide { get; }

    public int SideCount => FirstSide[^1];

    /// <summary>From a magnetisation to the charge on each face: all the flux that ends there.</summary>
    public SparseMatrix Charges { get; }

    public ReadOnlySpan<Sheet> SheetsOf(BoxTree.Node leaf) => Sheets.AsSpan(leaf.Start..leaf.End);

    public bool Bounds(int face, double[] susceptibility) => Bounds(Solid.Faces[face], susceptibility);

    /// <summary>Whether a susceptibility changes across a face.</summary>
    public static bool Bounds(Face face, double[] susceptibility) => susceptibility[face.Back] != (face.IsBoundary ? 0 : susceptibility[face.Front]);

    /// <summary>As <see cref="FirstSide"/>.</summary>
    public static int[] FirstSides(Problem problem)
    {
        int[] first = new int[problem.Solid.Cells.Length + 1];
        for (int cell = 0; cell < problem.Solid.Cells.Length; cell++)
        {
            first[cell + 1] = first[cell] + (problem.Configurations.Any(configuration => configuration.IsMagnetic(cell)) ? problem.Solid.CellFaces[cell].Length : 0);
        }
        return first;
    }
}
