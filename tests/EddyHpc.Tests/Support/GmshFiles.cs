namespace EddyHpc.Tests.Support;

/// <summary>Meshes that Gmsh makes in a test's folder.</summary>
internal static class GmshFiles
{
    /// <summary>A copper bar of 40 × 10 × 5 mm, with its ends as "in" and "out".</summary>
    public const string Bar = """
        SetFactory("OpenCASCADE");
        Box(1) = {0, 0, 0, 40, 10, 5};
        Physical Volume("part") = {1};
        Physical Surface("in") = {1};
        Physical Surface("out") = {2};
        Mesh.CharacteristicLengthMin = 5;

        """;

    /// <summary>A case on part.msh with a direct current from "in" to "out".</summary>
    public const string FedCase = """
        mesh = { file = "part.msh", unit = "mm", estimate = false }
        conductor = [{ region = "part", resistivity = 1.7e-8 }]
        port = [{ name = "feed", from = "in", to = "out", current = 100 }]
        frequency.hz = [0]
        output = { report = false, fields = false }

        """;

    public const double BarResistance = 1.7e-8 * 0.04 / 5e-5;

    public static void Mesh(string folder, string script, string options = "", string name = "part.msh")
    {
        File.WriteAllText(Path.Combine(folder, "part.geo"), script + "\n");
        Shell.Run(folder, ["gmsh", "-3", "part.geo", "-o", name, .. options.Split(' ', StringSplitOptions.RemoveEmptyEntries)]).Succeeded();
    }

    public static double Resistance(this ResultsFile results) => results.ReadComplex("/background/frequency/Z")[0].Real;
}
