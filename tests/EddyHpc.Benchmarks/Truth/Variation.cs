using static System.FormattableString;

namespace EddyHpc.Benchmarks.Truth;

/// <summary>
/// A case of any size and metal, drawn from a seed, with true values that are good to 0.1% for its finite part.
/// tests/accuracy/README.md lists the kinds.
/// </summary>
/// <param name="Geo">The shape, for the file part.geo; empty if the case names a generator.</param>
/// <param name="Case">The case, which asks for no particular accuracy.</param>
/// <param name="Truth">What it should give.</param>
internal sealed record Variation(string Geo, string Case, TrueValue[] Truth)
{
    // The skin depths are in radii or walls. The bend and the strip carry direct current.
    private static readonly (string Name, double LeastSkin, double MostSkin, Func<Draw, Variation> Make)[] Kinds =
    [
        ("steel-sphere", 0.02, 3, draw => FieldVariations.Sphere(draw, isSteel: true)),
        ("steel-plate", 0.02, 3, draw => CoilVariations.Plate(draw, isSteel: true)),
        ("steel-tube", 0.05, 3, CoilVariations.SteelTube),
        ("sphere", 0.01, 10, draw => FieldVariations.Sphere(draw, isSteel: false)),
        ("plate", 0.01, 10, draw => CoilVariations.Plate(draw, isSteel: false)),
        ("tube", 0.01, 10, CoilVariations.Tube),
        ("wire", 0.04, 2, PortVariations.Wire),
        ("ring", 0.03, 2, draw => PortVariations.Ring(draw, isSteel: false)),
        ("steel-ring", 0.05, 2, draw => PortVariations.Ring(draw, isSteel: true)),
        ("bend", 1, 1, PortVariations.Bend),
        ("thinned-plate", 0.5, 5, CoilVariations.ThinnedPlate),
        ("groove", 0.5, 3, CoilVariations.Groove),
        ("pit", 0.5, 3, draw => CoilVariations.Pit(draw, isSteel: false)),
        ("steel-pit", 0.3, 3, draw => CoilVariations.Pit(draw, isSteel: true)),
        ("cracked-strip", 1, 1, PortVariations.CrackedStrip),
        ("cracked-disc", 10, 30, FieldVariations.CrackedDisc),
    ];

    public static int KindCount => Kinds.Length;

    public string Kind { get; private init; } = "";

    public string Name { get; private init; } = "";

    /// <param name="seed">It also picks the kind, in turn.</param>
    /// <param name="skinDepth">In radii or walls, in place of a random one.</param>
    /// <param name="order">That of the finite elements, for the kinds whose true values come from them.</param>
    public static Variation Of(int seed, double? skinDepth = null, int order = 4)
    {
        (string kind, double least, double most, Func<Draw, Variation> make) = Kinds[(uint)seed % KindCount];
        var draw = new Draw(new Random(seed), order);
        double drawn = draw.Between(least, most);
        return make(draw with { Skin = skinDepth ?? drawn }) with { Kind = kind, Name = Invariant($"{seed}-{kind}") };
    }

    /// <summary>Writes case.toml, truth.csv and any shape.</summary>
    public void WriteTo(string folder)
    {
        Directory.CreateDirectory(folder);
        string mesh = "";
        if (Geo != "")
        {
            File.WriteAllText(Path.Combine(folder, "part.geo"), $"SetFactory(\"OpenCASCADE\");\n{Geo}\n");
            mesh = "mesh = { file = \"part.geo\", unit = \"m\" }\n";
        }
        File.WriteAllText(Path.Combine(folder, "case.toml"), $"{mesh}{Case}\n");
        TrueValue.Write(Path.Combine(folder, "truth.csv"), Truth);
    }
}
