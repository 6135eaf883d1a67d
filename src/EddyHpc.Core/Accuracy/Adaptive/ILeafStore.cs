using EddyHpc.Elements;
using EddyHpc.Operators.Curved;

namespace EddyHpc.Accuracy.Adaptive;

/// <summary>Where the refinement of curved cells keeps the mesh that it is about to solve, so that a resumed run can go on. Collective.</summary>
internal interface ILeafStore
{
    void Save(int round, RefinedMesh mesh);

    /// <summary>Null if none was kept for this outline.</summary>
    KeptLeaves? LoadLeaves(CurvedPart part);
}

internal sealed record KeptLeaves(int Round, RefinedMesh Mesh);
