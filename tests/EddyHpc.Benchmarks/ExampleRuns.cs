using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>The smaller examples.</summary>
internal static class ExampleRuns
{
    // The larger examples get coarser meshes here, so that finding every mode takes seconds and not hours.
    private static readonly (string Name, string Words)[] DenseSized =
    [
        ("tube", "transient.keep=3000"), ("tube", "waveform.drive={type='step_off'} transient.steps=300 frequency="), ("tube", "flaw.outer.resistivity=1.1e-6 transient="),
        ("busbar", ""), ("team4", ""), ("team7", ""), ("coil-plate", "mesh.plate.refinement=1"), ("team15", "mesh.plate.refinement=0.5"), ("sphere", "mesh.file=coarse.msh"),
    ];

    public static void Times(Workbench bench)
    {
        Heading("The examples, from launch to exit, on 2 ranks");
        Dictionary<string, Measured> runs = Examples.All.Keys.Where(name => name != "tube-full").ToDictionary(name => name, name => bench.Run(name, 2));
        foreach ((string name, Measured run) in runs)
        {
            Console.WriteLine($"{name,-12}{run.Unknowns,8:N0} unknowns{run.Wall,7:F1} s   {run.Prediction}");
        }
        Judge("team15's 23 positions over one", runs["team15"].Wall / bench.Run("team15", 2, "coil.scan.count=1").Wall, most: 4);
    }

    public static void KrylovAgainstModal(Workbench bench)
    {
        Heading("The Krylov method's largest error in any dataset, against the modal method, over the tolerance");
        bench.Program(1, "example", "sphere");
        bench.Tool("gmsh", "-3", "sphere/sphere.geo", "-setnumber", "h", "8.5", "-o", "sphere/coarse.msh");
        foreach ((string name, string words) in DenseSized)
        {
            int unknowns = bench.Run(name, 2, $"{words} solver.method=modal solver.eigensolver=pdsyevd", "modal").Unknowns;
            foreach (double tolerance in (double[])[1e-3, 1e-5])
            {
                bench.Run(name, 2, $"{words} solver.method=krylov solver.tolerance={tolerance}");
                using ResultsFile modal = bench.Open("modal"), krylov = bench.Open("results");
                (double error, string path) = modal.Configurations.SelectMany(configuration => modal.File.Datasets($"/{configuration}")).Max(dataset => (Error(krylov, modal, dataset), dataset));
                Judge($"{name} {words.Split(' ')[0]}, {unknowns}, {tolerance:g1}: {path}", error / tolerance, most: 1);
            }
        }
    }

    private static double Error(ResultsFile found, ResultsFile expected, string path)
    {
        double[] reference = expected.File.Read(path);
        return found.File.Read(path).Zip(reference, (a, b) => Math.Abs(a - b)).DefaultIfEmpty().Max() / reference.Select(Math.Abs).Append(double.Epsilon).Max();
    }
}
