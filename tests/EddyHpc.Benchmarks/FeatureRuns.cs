using System.Numerics;
using EddyHpc.Meshes;
using EddyHpc.Meshes.Gmsh;
using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>What steel, a carried core, a circuit and forces cost.</summary>
internal static class FeatureRuns
{
    private const string Plate = """
        mesh.plate = { from = [-0.1, -0.1, -0.002], to = [0.1, 0.1, 0] }
        conductor = [{ region = "plate", conductivity = 5e6, permeability = 100 }]
        coil = [{ name = "c", center = [0, 0, 0.0045], inner_radius = 0.005, outer_radius = 0.01, height = 0.005, turns = 100 }]
        frequency.hz = [1e4]
        """;

    private const string CupShape = """
        SetFactory("OpenCASCADE");
        Box(1) = {-25, -20, -3, 50, 40, 3};
        Box(2) = {-4, -0.15, -1.5, 8, 0.3, 1.5};
        BooleanFragments{Volume{1}; Delete;}{Volume{2}; Delete;}
        Cylinder(11) = {0, 0, 0.5, 0, 0, 5.5, 5.5};
        Cylinder(12) = {0, 0, 0.5, 0, 0, 4.2, 4.3};
        Cylinder(13) = {0, 0, 0.5, 0, 0, 4.2, 2};
        BooleanDifference(14) = {Volume{12}; Delete;}{Volume{13}; Delete;};
        BooleanDifference(15) = {Volume{11}; Delete;}{Volume{14}; Delete;};
        Physical Volume("plate") = {2, 3};
        Physical Volume("slot") = {2};
        Physical Volume("cup") = {15};
        """;

    private const string Cup = """
        parameters.x = 0
        mesh = { file = "part.msh", unit = "m" }
        conductor = [{ region = "plate", conductivity = 3.5e7 }]
        flaw = [{ name = "slot", region = "slot" }]
        core = [{ region = "cup", permeability = 2000 }]
        coil = [{ name = "c", center = ["x", 0, 0.0025], inner_radius = 0.0022, outer_radius = 0.004, height = 0.004, turns = 200 }]
        frequency.hz = [1e4]
        """;

    /// <summary>One mesh serves all runs. It is made for the probe over the middle of the slot.</summary>
    public static void CarriedCup(Workbench bench)
    {
        const string Scan = "coil.scan={to=[0.01,0,0.0025],count=21,carries=['cup']}";
        Heading("A cup-cored probe in 21 positions over a slot, on 2 ranks");
        bench.WriteCase("cup", Cup);
        string path = Path.Combine(bench.Folder, "cup", "part.msh");
        File.WriteAllText(Path.ChangeExtension(path, "geo"), CupShape);
        bench.Program(2, "mesh", "cup/case.toml", "--out", path, "--set", "mesh={file='part.geo',unit='mm',accuracy=0.15}");
        Mesh mesh = GmshReader.Read(path, File.ReadAllBytes(path), 1);
        Measured At(double x, string words, string output)
        {
            using (var file = new StreamWriter(path))
            {
                GmshWriter.Write(mesh with { Nodes = [.. mesh.Nodes.Select(node => node.Z > 1e-4 ? node + new Vec3(x, 0, 0) : node)] }, file);
            }
            return bench.Run("cup", 2, FormattableString.Invariant($"parameters.x={x} {words}"), output);
        }
        Measured scan = At(-0.01, Scan, "scan");
        Console.WriteLine($"{scan.Unknowns:N0} unknowns in {scan.Wall:F1} s: {scan.Profile}");
        using ResultsFile scanned = bench.Open("scan");
        Complex[] signatures = scanned.ReadComplex("/slot/frequency/scan_signature/c");
        List<(double Seconds, double Difference)> alone = [];
        foreach (int position in (int[])[4, 10, 17])
        {
            double seconds = At(0.001 * (position - 10), "", "one").Wall;
            using ResultsFile one = bench.Open("one");
            alone.Add((seconds, (one.ReadComplex("/slot/frequency/Z")[0] - one.ReadComplex("/background/frequency/Z")[0] - signatures[position]).Magnitude));
        }
        Judge($"over one position, of {alone.Average(own => own.Seconds):F1} s", scan.Wall / alone.Average(own => own.Seconds), most: 6);
        Judge("its difference from three separate runs, in thousandths of its peak", 1e3 * alone.Max(own => own.Difference) / signatures.Max(value => value.Magnitude), most: 1);
    }

    public static void Steel(Workbench bench)
    {
        Heading("A steel plate over a non-magnetic one of the same skin depth, on 2 ranks");
        bench.WriteCase("plate", Plate);
        foreach (string refinement in (string[])["1.2", "2.6"])
        {
            Measured steel = bench.Run("plate", 2, $"mesh.plate.refinement={refinement}");
            Measured plain = bench.Run("plate", 2, $"mesh.plate.refinement={refinement} conductor.permeability=1 conductor.conductivity=5e8");
            Console.WriteLine($"{steel.Unknowns:N0} unknowns in {steel.Wall:F1} s: {steel.Profile}\n{steel.Prediction}");
            Judge("time", steel.Wall / plain.Wall, most: 4);
            Judge("memory", steel.Memory["all_ranks"] / plain.Memory["all_ranks"], most: 2.5);
        }
    }

    public static void CircuitsAndForces(Workbench bench)
    {
        const string Forces = "force=[{name='tube',region='tube'},{name='slot',region='outer_slot'}]";
        Heading("Forces on tube-full, and a circuit on its model, on 2 ranks");
        Measured plain = bench.Run("tube-full", 2), pushed = bench.Run("tube-full", 2, Forces);
        Console.WriteLine($"with forces, {pushed.Wall:F1} s: {pushed.Profile}");
        Judge("with two forces over without", pushed.Wall / plain.Wall, most: 1.25);

        bench.Run("tube-full", 2, "transient.keep=1 --save-model full.h5");
        const string Drive = "frequency= waveform.drive.hz=[20,700,3100,8000] --model full.h5";
        Measured waveform = bench.Run("tube-full", 2, Drive), circuit = bench.Run("tube-full", 2, $"{Drive} port.0.voltage=0.01 port.0.resistance=0.1 port.1.voltage=0");
        Judge("a new circuit over a new waveform", circuit.Wall / waveform.Wall, most: 2);
    }
}
