namespace EddyHpc.Accuracy;

/// <summary>Relative errors, as people read them.</summary>
internal static class Percent
{
    public static string Of(double fraction) => fraction switch
    {
        >= 10 => "over 1000%",
        >= 0.0995 => $"{100 * fraction:F0}%",
        >= 1e-5 => $"{100 * fraction:g2}%",
        _ => "under 0.001%",
    };
}
