namespace EddyHpc.Meshes.Generators;

/// <summary>A named stretch through a wall, along z or the radius.</summary>
internal sealed record Layer(string Name, double Low, double High)
{
    public bool Holds(double position) => position > Low && position < High;

    /// <summary>Whether a position lies in a wall, and not in a gap between its layers.</summary>
    public static bool Fill(Layer[] layers, double position) => layers.Length == 0 || layers.Any(layer => layer.Holds(position));
}
