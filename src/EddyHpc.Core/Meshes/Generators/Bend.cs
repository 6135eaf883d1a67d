namespace EddyHpc.Meshes.Generators;

/// <summary>
/// Moves a grid's nodes so that a box in it becomes round or tilted. The move fades out over a collar round the box.
/// Coordinates are lengths, so on a tube the angle is multiplied by the outer radius.
/// </summary>
/// <param name="Center">The box's middle. For a feature that opens to a surface it lies in that surface.</param>
/// <param name="Half">Half its size along each axis; infinite where the move does not change.</param>
/// <param name="Collar">The collar's width along each axis.</param>
internal abstract record Bend(Vec3 Center, Vec3 Half, Vec3 Collar)
{
    /// <summary>The move of a point at an offset from the centre.</summary>
    public abstract Vec3 Move(Vec3 offset);

    /// <summary>The lines that a grid needs along an axis, as offsets from the centre.</summary>
    public virtual double[] Lines(int axis) => double.IsFinite(Half[axis]) && Collar[axis] > 0 ? [-Half[axis] - Collar[axis], Half[axis] + Collar[axis]] : [];

    protected double Fade(Vec3 offset, int axis) => Math.Abs(offset[axis]) - Half[axis] is > 0 and double beyond ? Math.Max(0, 1 - beyond / Collar[axis]) : 1;

    /// <summary>Draws the box's outline in two axes in to the ellipse that it holds.</summary>
    internal sealed record Rounding(Vec3 Center, Vec3 Half, Vec3 Collar, int First, int Second) : Bend(Center, Half, Collar)
    {
        public bool Spans(int axis) => axis == First || axis == Second;

        /// <summary>1 on and in the box, and 0 beyond the collar.</summary>
        public double Weight(Vec3 offset) => Math.Min(Fade(offset, First), Fade(offset, Second)) * Fade(offset, 3 - First - Second);

        public override Vec3 Move(Vec3 offset)
        {
            (double u, double v) = (offset[First] / Half[First], offset[Second] / Half[Second]);
            double square = Math.Max(Math.Abs(u), Math.Abs(v)), shrinkage = square == 0 ? 0 : square / double.Hypot(u, v) - 1;
            // Inside, the move dies away towards the centre, so that only the four corner cells are flattened.
            Vec3 inPlane = offset[First] * Vec3.Axis(First) + offset[Second] * Vec3.Axis(Second);
            return Weight(offset) * shrinkage * Math.Min(square, 1 / Math.Max(square, 1e-300)) * inPlane;
        }

        public override double[] Lines(int axis) => Spans(axis) ? [.. base.Lines(axis), 0, -Half[axis] / 2, Half[axis] / 2] : base.Lines(axis);
    }

    /// <summary>Shifts the box along one axis in proportion to the depth under its surface.</summary>
    internal sealed record Tilt(Vec3 Center, Vec3 Half, Vec3 Collar, int Across, int Down, double Slope, double Depth) : Bend(Center, Half, Collar)
    {
        public override Vec3 Move(Vec3 offset) =>
            Slope * Math.Min(Math.Abs(offset[Down]), Depth) * Fade(offset, Across) * Fade(offset, 3 - Across - Down) * Vec3.Axis(Across);
    }
}
