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
