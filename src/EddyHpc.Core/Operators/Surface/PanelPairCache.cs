namespace EddyHpc.Operators.Surface;

/// <summary>The near blocks of the last <see cref="SingleLayer"/> that was made with it, by <see cref="PairKeys"/>.</summary>
internal sealed class PanelPairCache
{
    /// <summary>Each key's place in <see cref="Blocks"/>.</summary>
    public Dictionary<long, int> Places { get; set; } = [];

    public PairBlock[] Blocks { get; set; } = [];
}
