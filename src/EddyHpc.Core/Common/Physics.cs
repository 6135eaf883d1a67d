namespace EddyHpc;

/// <summary>Constants and rules of thumb, in SI units.</summary>
internal static class Physics
{
    public const double Mu0Over4Pi = 1e-7;
    public const double Mu0 = 4 * Math.PI * Mu0Over4Pi;

    public static double SkinDepth(double resistivity, double hz) => Math.Sqrt(resistivity / (Math.PI * hz * Mu0));
}
