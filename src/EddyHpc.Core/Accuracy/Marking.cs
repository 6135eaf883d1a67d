using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Accuracy;

/// <summary>Chooses the classes of edges whose cutting removes the most error for the fewest new cells.</summary>
internal sealed class Marking
{
    // A cut leaves a quarter of the error along a grid line. It takes several to halve a triangle or a tetrahedron.
    private const double GridGain = 0.75, TriangleGain = 0.45;

    // A class is not cut while the halves of another would repay a second cut better, nor is more than this share removed at once.
    private const double WorstValue = 1.0 / 8, LargestStep = 0.7;

    private const double RanksInOctave = 6;

    // Cutting is given up when all that may still be cut would remove less than this share of the error.
    private const double Hopeless = 0.1;

    // The integrals lose to rounding in cells that are thinner than this share of their width, or of their length.
    private const double ThinnestOfWidth = 1e-4, ThinnestOfLength = 2e-6;

    private readonly SlotClasses classes;
    private readonly double[] cost;
    private readonly HashSet<int> tooThin = [];

    public Marking(SlotClasses classes)
    {
        (this.classes, cost) = (classes, new double[classes.Edges.Count]);
        Mesh mesh = classes.Edges.Mesh;
        foreach (Cell cell in mesh.Cells)
        {
            var element = Element.Of(cell);
            double[] lengths = Sizes.OfSlots(mesh, cell), sorted = [.. lengths.OrderDescending()];
            double thinnest = Math.Max(ThinnestOfLength * sorted[0], ThinnestOfWidth * sorted[element == Element.Hexahedron ? 1 : 0]);
            for (int group = 0; group < element.Groups.Length; group++)
            {
                cost[classes.Edges.Of(cell, group)]++;
                if (lengths[Roughness.SlotOf(element, group)] < thinnest)
                {
                    tooThin.Add(classes.Edges.Of(cell, group));
                }
            }
        }
    }

    /// <summary>The classes to cut so that each goal comes nearer to its target; none if all are there, or nothing can be cut.</summary>
    public int[] Choose(IEnumerable<(Goal Goal, double Target)> goals)
    {
        HashSet<int> marked = [];
        foreach ((Goal goal, double target) in goals.Where(entry => entry.Goal.Total > entry.Target))
        {
            double total = goal.Total;
            double[] gains = classes.Sums(slot => GainOf(slot) * goal.Shares[slot]);
            double needed = Math.Min(total - 0.93 * target, LargestStep * total) - marked.Sum(own => gains[own]);
            // Classes of nearly one value are taken together, so that neither rounding nor the rank count breaks a symmetry.
            IGrouping<double, int>[] ranks = [.. Enumerable.Range(0, cost.Length).Where(own => gains[own] > 0 && !tooThin.Contains(own))
                .GroupBy(own => Math.Floor(RanksInOctave * Math.Log2(gains[own] / cost[own] / total) + 0.37)).OrderByDescending(rank => rank.Key)];
            bool isHopeless = ranks.SelectMany(rank => rank).Sum(own => gains[own]) < Hopeless * total;
            ranks = [.. ranks.Where(rank => !isHopeless && rank.Key >= ranks[0].Key + RanksInOctave * Math.Log2(WorstValue))];
            (double Gain, double Cost)[] offers = [.. ranks.Select(rank => rank.Where(own => !marked.Contains(own)))
                .Select(rank => (rank.Sum(own => gains[own]), rank.Sum(own => cost[own])))];
            for (int i = 0; i < ranks.Length && needed > 0; i++)
            {
                // A large rank, such as all the sectors of a tube, waits if lesser ones give the little that is needed for less.
                if (CostOf(needed, offers.Skip(i + 1)) >= offers[i].Cost)
                {
                    marked.UnionWith(ranks[i]);
                    needed -= offers[i].Gain;
                }
            }
        }
        return [.. marked.Order()];
    }

    /// <summary>What it costs to take offers in turn until they give a gain; infinite if they do not.</summary>
    private static double CostOf(double gain, IEnumerable<(double Gain, double Cost)> offers)
    {
        double spent = 0;
        foreach ((double Gain, double Cost) offer in offers)
        {
            (gain, spent) = (gain - offer.Gain, spent + offer.Cost);
            if (gain <= 0)
            {
                return spent;
            }
        }
        return double.PositiveInfinity;
    }

    private double GainOf(int slot) =>
        slot % Roughness.Slots == 1 && classes.Edges.Mesh.Cells[slot / Roughness.Slots].Kind != CellKind.Hexahedron ? TriangleGain : GridGain;
}
