namespace EddyHpc;

/// <summary>Predicts the time that some work has left, but only while its earlier predictions have held.</summary>
internal sealed class Pace
{
    // The prediction is checked each time the finished fraction has grown by this factor.
    private const double Stretch = 1.5;

    // A prediction of the whole time has held if it has moved by less than this share.
    private const double Steady = 0.1;

    private double markedFraction, markedTotal;
    private bool hasHeld;

    /// <summary>Null if the work has not kept an even pace.</summary>
    public double? SecondsLeft(double fraction, double elapsed)
    {
        double total = elapsed / fraction;
        bool holds = Math.Abs(total - markedTotal) < Steady * markedTotal;
        if (fraction >= Stretch * markedFraction)
        {
            (hasHeld, markedFraction, markedTotal) = (holds, fraction, total);
        }
        return hasHeld && holds && fraction < 1 ? total - elapsed : null;
    }
}
