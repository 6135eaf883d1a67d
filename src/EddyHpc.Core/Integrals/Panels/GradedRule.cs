namespace EddyHpc.Integrals.Panels;

/// <summary>
/// A rule on [0, 1] for a function with weak singularities at or near known places. It breaks there,
/// and crowds its points towards each by the map t = place ± δ sinh s.
/// </summary>
internal sealed class GradedRule
{
    private const int MostSingularities = 32, Room = 2 * MostSingularities * GaussOrders.Most;

    // Singularities further away than this get no break.
    private const double Remote = 0.6;

    // A whole interval takes about Base + Slope s points, where s is the range of the map.
    private const double Base = 6, Slope = 1.3;

    private readonly Singularity[] found = new Singularity[MostSingularities], breaks = new Singularity[MostSingularities];
    private int foundCount;
    private double leastAxis = double.PositiveInfinity;

    public double[] Points { get; } = new double[Room];

    public double[] Weights { get; } = new double[Room];

    public int Count { get; private set; }

    /// <param name="place">The real part of the singularity, in [0, 1].</param>
    /// <param name="distance">Its imaginary part.</param>
    /// <param name="floor">The scale below which it is too weak to matter.</param>
    public void Add(double place, double distance, double floor)
    {
        double scale = Math.Max(distance, floor), square = scale * scale;
        if (!(scale < 1e3))
        {
            return;
        }
        double axis = Math.Sqrt(place * place + square) + Math.Sqrt((1 - place) * (1 - place) + square);
        leastAxis = Math.Min(leastAxis, distance < floor && floor < Remote ? 1 : axis);
        if (scale < Remote)
        {
            Insert(found, foundCount++, new(place, Math.Max(distance, 0.1 * floor), scale), byPlace: false);
        }
    }

    /// <summary>Makes the rule for the singularities that were added, and forgets them.</summary>
    public void Build()
    {
        int plain = GaussOrders.ForEllipse(leastAxis), count = MergeBreaks();
        (Count, foundCount, leastAxis) = (0, 0, double.PositiveInfinity);
        for (int i = 0; i < count && plain > 8; i++)
        {
            double place = breaks[i].Place;
            AddGraded(place, i == 0 ? -place : (breaks[i - 1].Place - place) / 2, breaks[i].Scale);
            AddGraded(place, i == count - 1 ? 1 - place : (breaks[i + 1].Place - place) / 2, breaks[i].Scale);
        }
        if (Count == 0 || plain <= Math.Min(Count, GaussOrders.Most))
        {
            SetPlain(Math.Min(plain, GaussOrders.Most));
        }
    }

    public void SetPlain(int order)
    {
        var rule = GaussRule.Of(order);
        rule.Points.CopyTo(Points, 0);
        rule.Weights.CopyTo(Weights, 0);
        Count = order;
    }

    private static void Insert(Singularity[] sorted, int count, Singularity item, bool byPlace)
    {
        for (; count > 0 && (byPlace ? sorted[count - 1].Place > item.Place : sorted[count - 1].Radius > item.Radius); count--)
        {
            sorted[count] = sorted[count - 1];
        }
        sorted[count] = item;
    }

    /// <summary>From the sharpest on, a singularity moves to a break or an end within its radius, or makes a new break.</summary>
    private int MergeBreaks()
    {
        int count = 0;
        foreach (Singularity item in found.AsSpan(0, foundCount))
        {
            double end = item.Place < 0.5 ? 0 : 1, place = Math.Abs(item.Place - end) <= item.Radius ? end : item.Place;
            int host = 0;
            while (host < count && Math.Abs(breaks[host].Place - item.Place) > item.Radius && breaks[host].Place != place)
            {
                host++;
            }
            if (host == count)
            {
                Insert(breaks, count++, item with { Place = place }, byPlace: true);
            }
            else if (item.Scale < breaks[host].Scale)
            {
                breaks[host] = breaks[host] with { Scale = item.Scale };
            }
        }
        return count;
    }

    private void AddGraded(double start, double span, double scale)
    {
        if (span == 0)
        {
            return;
        }
        double length = Math.Abs(span), range = Math.Asinh(length / scale), half = Math.CopySign(scale / 2, span);
        double order = 1.5 + (Base + Slope * range) * Math.Sqrt(Math.Sqrt(length));
        var rule = GaussRule.Of(Math.Min((int)order + 1, GaussOrders.Most));
        for (int i = 0; i < rule.Points.Length; i++, Count++)
        {
            double up = Math.Exp(range * rule.Points[i]), down = 1 / up;
            Points[Count] = start + half * (up - down);
            Weights[Count] = rule.Weights[i] * range * scale / 2 * (up + down);
        }
    }

    private readonly record struct Singularity(double Place, double Radius, double Scale);
}
