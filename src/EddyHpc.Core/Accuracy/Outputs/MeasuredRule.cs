namespace EddyHpc.Accuracy.Outputs;

/// <summary>
/// For factors that come from a measured rate of convergence. The error has about the size of the difference times the factor,
/// but not its phase, nor its zeros along a scan, a line of points or the time. So no difference may be far below those beside it.
/// </summary>
internal sealed class MeasuredRule : ErrorRule
{
    // The root mean square of a cosine: what one part, or one sample, has of the envelope when its phase is unknown.
    private const double Sharing = 0.7;

    // A part below this share of its value is small for a reason, as a resistance beside a reactance, and so is its error.
    private const double MinorPart = 0.5;

    // Neighbours are looked for up to this share of an axis away, since close samples all pass through zero together.
    private const double Reach = 1.0 / 12;

    // A flaw that takes a value down by less than this factor leaves it as sensitive to the mesh.
    private const double Alike = 3;

    public override double ForceNoise => Silence.Noise;

    protected override double LeastError => 1e-6;

    protected override double[] SafeDifferences(ComparedOutput output)
    {
        double[] sizes = output.Eddy.Any(value => value != 0) ? output.Eddy : output.Values;
        (int Length, int Stride)[] axes =
        [
            .. output.SmoothAxes.Select(axis => (axis.Length, axis.Stride * output.Parts)),
            .. output.Site.IsListed ? new[] { (output.Rows, output.Width) } : [],
        ];
        (double[] Values, double[] Differences)? background = output.InBackground;
        double Safe(double own, int index)
        {
            double envelope = output.Size(output.Differences, index);
            foreach (int other in Neighbours(axes, index).Where(other => output.IsJudged(other / output.Width)))
            {
                // In a signal's tail the error fades with the signal.
                double fading = Math.Min(1, ComparedOutput.Ratio(output.Size(sizes, index), output.Size(sizes, other)));
                envelope = Math.Max(envelope, fading * output.Size(output.Differences, other));
            }
            // Most of a mesh's error is the same with a flaw as without.
            if (background is not null)
            {
                double fading = Math.Min(1, Alike * ComparedOutput.Ratio(output.Size(output.Values, index), output.Size(background.Value.Values, index)));
                envelope = Math.Max(envelope, fading * output.Size(background.Value.Differences, index));
            }
            double share = Math.Min(1, ComparedOutput.Ratio(sizes[index], output.Size(sizes, index)) / MinorPart);
            return Math.Max(Math.Abs(own), Sharing * (output.Parts == 1 ? 1 : share) * envelope);
        }
        return [.. output.Differences.Select(Safe)];
    }

    protected override double SharedError(ComparedOutput output, int index, double floor) => floor * Math.Abs(output.Eddy[index]);

    private static IEnumerable<int> Neighbours((int Length, int Stride)[] axes, int index)
    {
        foreach ((int length, int stride) in axes)
        {
            int place = index / stride % length, far = Math.Max(1, (int)(Reach * length)), near = (far + 1) / 2;
            foreach (int step in (int[])[-far, -near, near, far])
            {
                yield return index + stride * (Math.Clamp(place + step, 0, length - 1) - place);
            }
        }
    }
}
