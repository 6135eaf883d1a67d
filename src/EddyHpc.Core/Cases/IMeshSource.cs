using EddyHpc.Cases.Text;
using EddyHpc.Meshes;

namespace EddyHpc.Cases;

/// <summary>What a case wants done about the error of its mesh.</summary>
/// <param name="Accuracy">The relative error to refine to; null if the case fixes its mesh.</param>
/// <param name="Estimates">Whether that error is estimated.</param>
/// <param name="HasOwnCells">Whether the cells come from a mesh file.</param>
/// <param name="IsGenerated">Whether the part is a tube or a plate.</param>
internal sealed record MeshPlan(double? Accuracy, bool Estimates, bool HasOwnCells, bool IsGenerated)
{
    /// <summary>The order of the elements, if the case gives one.</summary>
    public int? Order { get; init; }

    /// <summary>Where it gives that.</summary>
    public string OrderPlace { get; init; } = "";

    /// <summary>The order of the elements on a fixed mesh.</summary>
    public int FixedOrder => Order ?? 1;

    /// <summary>The time that the run may take, if the case limits it.</summary>
    public double? Seconds { get; init; }

    /// <summary>False if the whole part must be solved, whatever symmetry it has.</summary>
    public bool AllowsSymmetry { get; init; } = true;

    public OutputChoice Judged { get; init; } = OutputChoice.All;
}

/// <summary>Where a case's cells come from. Collective.</summary>
internal interface IMeshSource
{
    MeshPlan Plan { get; }

    /// <summary>The skin depth that the plate generator graded a fixed mesh to, once it has.</summary>
    double? PlateSkinDepth { get; }

    string ShapeFingerprint();

    bool DependsOn(string parameter);

    Mesh Fixed(PlateHints hints);

    /// <param name="conducting">Picks the volumes to mesh from a shape's regions.</param>
    Mesh Outline(Func<Mesh, IEnumerable<Region>> conducting);
}

/// <summary>The mesh of coils in air, which has no cells.</summary>
internal sealed class NoPart(string place) : IMeshSource
{
    private static readonly string[] PartTables = ["mesh", "conductor", "core", "flaw", "port"];

    public MeshPlan Plan { get; } = new(null, Estimates: false, HasOwnCells: true, IsGenerated: false);

    public double? PlateSkinDepth => null;

    private Mesh NoCells => new(place, [], [], [], []);

    /// <summary>Whether a case has coils, and nothing that needs a part.</summary>
    public static bool Suits(Section root) => root.Has("coil") && !PartTables.Any(root.Has);

    public string ShapeFingerprint() => "";

    public bool DependsOn(string parameter) => false;

    public Mesh Fixed(PlateHints hints) => NoCells;

    public Mesh Outline(Func<Mesh, IEnumerable<Region>> conducting) => NoCells;
}
