using EddyHpc.Cases;
using EddyHpc.Meshes;
using EddyHpc.Models;
using EddyHpc.Solvers;

namespace EddyHpc.Accuracy;

/// <summary>Estimates the error of a mesh that may not change, against a second one.</summary>
internal static class FixedMeshEstimate
{
    /// <summary>The solver's tolerance on a second mesh.</summary>
    public const double Tolerance = 1e-3;

    /// <summary>Judges a case's mesh. The direct method has no models, so a rough one is made for it. Collective.</summary>
    public static (MeshEstimate? Estimate, MeshErrors? Errors) Of(
        Problem problem, Preparation prepared, ModalModel[]? models, SecondMesh second, Func<Mesh, Problem> bind, bool keepsAllModes, RunLog log)
    {
        Trial own = models is null ? Trial.Roughly(problem, Tolerance / 10, prepared: prepared) : new Trial(problem, prepared, models);
        MeshEstimate? estimate = Of(own, second, bind, keepsAllModes, log);
        return (estimate, estimate is null ? null : new MeshErrors(problem, own.Models, estimate));
    }

    /// <summary>Null, with a warning, if no second mesh can be solved. Collective.</summary>
    /// <param name="own">The case on its mesh.</param>
    /// <param name="second">The other mesh.</param>
    /// <param name="bind">Puts the case on another mesh.</param>
    /// <param name="keepsAllModes">Whether the second model is to hold for any drive, as the first does.</param>
    /// <param name="log">Where that warning goes.</param>
    public static MeshEstimate? Of(Trial own, SecondMesh second, Func<Mesh, Problem> bind, bool keepsAllModes, RunLog log)
    {
        try
        {
            (Mesh mesh, bool isFiner, double floor) = second.Shared();
            Trial companion = Trial.Roughly(bind(mesh), Tolerance, keepsAllModes && (!isFiner || second.AffordsDenseHalf) ? Method.Modal : null);
            return MeshEstimate.Of(own, companion, isFiner, floor);
        }
        catch (EddyHpcException error)
        {
            log.Warn($"the error of the mesh is unknown, since the case cannot be solved on a second one: {error.Message}");
            return null;
        }
    }
}
