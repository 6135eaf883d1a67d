using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>What a mesh of curved cells would take, as far as its counts tell before anything is factored.</summary>
internal sealed class CurvedSize(CurvedPart part, RefinedMesh mesh)
{
    /// <summary>What a rank takes before any work.</summary>
    public const double IdleBytes = 1.3e8;

    // Above either, order 2 reaches the usual accuracies sooner: with so many roots the cells are already small.
    private const int MostCellsOfOrderThree = 2500, MostRootsOfOrderThree = 800;

    // For each cell of one configuration: its rows in the sparse maps, and for each order cubed, its vectors and factors.
    private const double BytesInCell = 8e4, BytesInCellAndOrder = 2.5e4, BytesInPanel = 1e5;

    // From this many cells on, the factors' entries for each cell grow as the cube root.
    private const double CellsOfSmallFactor = 1000;

    private readonly Problem problem = part.Problem;

    public int SuitedOrder => mesh.Count <= MostCellsOfOrderThree && part.Roots.Count <= MostRootsOfOrderThree && Fits(3) ? 3 : 2;

    /// <summary>The first use is collective.</summary>
    public bool Fits(int order) => BytesInRank(order) <= MemoryBudget.OfRank;

    public double BytesInRank(int order)
    {
        (int panels, int charged) = Panels();
        double fill = Math.Max(1, Math.Cbrt(mesh.Count / CellsOfSmallFactor)) * (problem.Electrodes.Length > 0 ? 1.5 : 1);
        double Task(int own) =>
            mesh.Count * (BytesInCell + BytesInCellAndOrder * fill * own * own * own) + 2 * sizeof(double) * Math.Pow(own * own * charged, 2);
        double all = problem.Configurations.Length * (Task(order) + Task(order - 1));
        return IdleBytes + BytesInPanel * panels + Math.Max(Task(order), all / World.Size);
    }

    private (int All, int Charged) Panels()
    {
        (int all, int charged) = (0, 0);
        for (int side = 0; side < 6 * mesh.Count; side++)
        {
            if (mesh.RootFaceAt(side / 6, side % 6 / 2, side % 2) is >= 0 and int face && problem.Solid.Faces[face].IsBoundary)
            {
                all++;
                charged += problem.Configurations.Any(own => own.IsMagnetic(mesh.Cells[side / 6].Root)) ? 1 : 0;
            }
        }
        return (all, charged);
    }
}
