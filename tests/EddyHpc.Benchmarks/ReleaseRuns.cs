using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>Speed and memory beside the first release, on the same meshes and tolerances. Only today's runs estimate the mesh's error.</summary>
internal static class ReleaseRuns
{
    private static readonly (string Name, double Target)[] Cases =
        [("tube-full", 3), ("wide-band", 8), ("sphere", 4), ("team15", 3), ("tube", 1), ("coil-plate", 1), ("busbar", 1), ("team4", 1), ("team7", 1)];

    public static void Compare(Workbench bench)
    {
        Heading("The first release's time over today's, on 2 ranks");
        bench.Tool("cp", "-r", Path.GetFullPath("tests/speed/wide-band"), bench.Folder);
        foreach ((string name, double target) in Cases)
        {
            (Measured before, Measured now) = (bench.Run(name, 2, release: FirstRelease), bench.Run(name, 2));
            Console.WriteLine($"{name}: {before.Wall:F1} s and {Wording.Bytes(before.Memory["all_ranks"])} then, {now.Wall:F1} s and {Wording.Bytes(now.Memory["all_ranks"])} now");
            Console.WriteLine($"  {now.Profile}\n  {now.Prediction}");
            Judge($"  {name}: times faster", before.Wall / now.Wall, least: target);
            if (name == "tube-full")
            {
                Judge($"  {name}: GB over both ranks", now.Memory["all_ranks"] / 1e9, most: 2);
            }
        }
    }

    public static void Million(Workbench bench)
    {
        const string OneFlaw = "transient= flaw=[{name='outer',region='outer_slot'}]";
        Heading("tube-full with one flaw and no transient, at ten times the unknowns");
        (Measured usual, Measured large) = (bench.Run("tube-full", 2, OneFlaw), bench.Run("tube-full", 2, $"{OneFlaw} mesh.tube.refinement=12.3"));
        Console.WriteLine($"{usual.Wall:F1} s, and {large.Wall:F1} s for {large.Unknowns:N0} unknowns: {large.Profile}\n{large.Prediction}");
        Judge("growth of time", large.Wall / usual.Wall, most: 14);
        Judge("GB over both ranks", large.Memory["all_ranks"] / 1e9, most: 20);
    }
}
