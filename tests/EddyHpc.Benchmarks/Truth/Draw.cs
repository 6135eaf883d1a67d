using static System.FormattableString;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>The random choices of one variation, and how they are written in its files.</summary>
/// <param name="Random">Their source.</param>
/// <param name="Order">That of the finite elements which give true values.</param>
internal sealed record Draw(Random Random, int Order)
{
    /// <summary>The skin depth, in radii or walls.</summary>
    public double Skin { get; init; }

    public static string List(Vec3 v) => Invariant($"{v.X:R}, {v.Y:R}, {v.Z:R}");

    public static string Conductor(string region, Metal metal) =>
        Invariant($"{{ region = {region}, conductivity = {metal.Conductivity:R}")
        + (metal.Permeability == 1 ? " }" : Invariant($", permeability = {metal.Permeability:R} }}"));

    /// <summary>Evenly in the logarithm.</summary>
    public double Between(double least, double most) => least * Math.Pow(most / least, Random.NextDouble());

    public bool Toss() => Random.Next(2) == 0;

    public Metal Metal(bool isSteel = false) => isSteel ? new(Between(1e6, 1e7), Between(5, 500)) : new(Between(5e5, 6e7));

    public Vec3 Direction() => new Vec3(Random.NextDouble() - 0.5, Random.NextDouble() - 0.5, Random.NextDouble() - 0.5).Unit;
}
