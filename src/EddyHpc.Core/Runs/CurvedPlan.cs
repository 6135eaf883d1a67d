using EddyHpc.Accuracy;
using EddyHpc.Accuracy.Adaptive;
using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Operators.Curved;
using EddyHpc.Parallel;
using EddyHpc.Solvers;

namespace EddyHpc.Runs;

/// <summary>How a case is to be solved with elements of order 2 or 3.</summary>
/// <param name="Part">The case on its curved cells.</param>
/// <param name="Mesh">Its fixed mesh, or the first of its refinement.</param>
/// <param name="Order">That of the elements.</param>
internal sealed record CurvedPlan(CurvedPart Part, RefinedMesh Mesh, int Order)
{
    public CurvedWorkload Workload => field ??= new CurvedWorkload(Part, Mesh, Order, new CurvedSize(Part, Mesh).BytesInRank(Order));

    /// <summary>
    /// Null if the case is to take order 1. If that is for an obstacle a note says so, and a case that names a higher order is refused.
    /// Collective.
    /// </summary>
    /// <param name="reader">The case.</param>
    /// <param name="given">The case on the mesh or outline that it gives.</param>
    /// <param name="method">The method that the mesh must fit in memory with.</param>
    /// <param name="log">Where the note goes.</param>
    public static CurvedPlan? For(CaseReader reader, Problem given, Method method, RunLog log)
    {
        MeshPlan wanted = reader.Plan;
        if (wanted.Order == 1 || wanted is { Order: null, Accuracy: null })
        {
            return null;
        }
        if (HighOrder.ObstacleIn(given) is { } inCase)
        {
            return FallBack(wanted, inCase, log);
        }
        Problem OnOutline() => reader.Bind(SheetRemoval.Of(MeshSearch.CurvedOutline(reader, given, log).Start), isChecked: true);
        var part = new CurvedPart(wanted.Accuracy is null ? given : OnOutline());
        if (HighOrder.ObstacleIn(part, namesOrder: wanted.Order is not null) is { } inCells)
        {
            return FallBack(wanted, inCells, log);
        }
        return wanted.Accuracy is null ? new CurvedPlan(part, part.Outline, wanted.Order!.Value) : Affordable(part, wanted, method, log);
    }

    /// <summary>Whether a finer mesh would leave room for a dense method.</summary>
    public bool Affords(RefinedMesh finer, Method method) => method == Method.Krylov || new CurvedPlan(Part, finer, Order).Fits(method);

    private static CurvedPlan? FallBack(MeshPlan wanted, string obstacle, RunLog log)
    {
        if (wanted.Order is { } order)
        {
            throw new InputException(
                wanted.OrderPlace,
                $"elements of order {order} cannot solve a case with {obstacle}. Set mesh.order to 1, or leave it out.");
        }
        log.Notice($"the elements have order 1, since those of order 2 and 3 cannot solve a case with {obstacle}.");
        return null;
    }

    /// <summary>For a dense method the order is given up first, and then the cells. A named order that cannot fit is refused later.</summary>
    private static CurvedPlan? Affordable(CurvedPart part, MeshPlan wanted, Method method, RunLog log)
    {
        int lowest = wanted.Order ?? 2;
        RefinedMesh first = FirstMesh.Of(part, wanted, mesh => new CurvedSize(part, mesh).Fits(lowest));
        var plan = new CurvedPlan(part, first, wanted.Order ?? new CurvedSize(part, first).SuitedOrder);
        if (method == Method.Krylov || plan.Fits(method))
        {
            return plan;
        }
        plan = new CurvedPlan(part, FirstMesh.Of(part, wanted, mesh => new CurvedPlan(part, mesh, lowest).Fits(method)), lowest);
        if (wanted.Order is not null)
        {
            return plan;
        }
        bool fits = plan.Fits(method);
        log.Notice($"the elements have order {(fits ? 2 : 1)}, since the {SolverSettings.NameOf(method)} method has no room for a higher one.");
        return fits ? plan : null;
    }

    private bool Fits(Method method) => Workload.Fits(method, World.Size, MemoryBudget.OfRank);
}
