namespace EddyHpc.Operators.Surface;

/// <summary>The near blocks of the last <see cref="SingleLayer"/> that was made with it, by the shape of their pair of panels.</summary>
internal sealed class PanelPairCache
{
    public Dictionary<long, double[]> Blocks { get; set; } = [];
}
