using static EddyHpc.Benchmarks.Workbench;

namespace EddyHpc.Benchmarks;

/// <summary>The paper's comparison of FD, TD1 and TD2, for the tube without a flaw.</summary>
internal static class PaperTable
{
    private const int Steps = 100_000, Tones = 30, Sensors = 301, TimedSteps = 400, TimedTones = 2;
    private const string Tube = "mesh.tube.refinement=1.2 mesh.tube.layers=5 flaw= output={report=false,fields=false}";

    public static void Run(Workbench bench)
    {
        Heading("The paper's table: the tube, one configuration");
        Measured fd = bench.Run("tube", 2, $"{Tube} solver.method=direct transient= frequency.hz=[1,10000]");
        Measured td1 = bench.Run("tube", 2, $"{Tube} solver.method=direct frequency= transient.steps={TimedSteps}");
        Measured td2 = bench.Run("tube", 2, $"{Tube} solver.method=modal frequency= transient.integrator=theta --save-model paper.h5");
        var rates = MachineRates.Measure(bench, td2.Unknowns);
        // Other work on the machine only ever slows a run, so the fastest of a few counts.
        Measured Exact(int ranks) => Enumerable.Range(0, 2).Select(_ => bench.Run("tube", ranks, $"{Tube} frequency= --model paper.h5")).MinBy(run => run.Seconds["step"])!;
        Measured exact = Exact(2), exactAlone = Exact(1);
        double Assembly(int ranks) => Enumerable.Range(0, 3).Min(_ => bench.Run("tube", ranks, $"{Tube} solver.method=direct transient= frequency.hz=[0]").Seconds["assemble"]);

        static double SetUp(Measured run) => run.Seconds["prepare"] + run.Seconds["assemble"] + run.Seconds["couple"];
        static void Row(string method, double setUp, double transient) => Console.WriteLine($"{method,-12}{setUp,12:F1}{transient,16:F1}{setUp + transient,12:F1}");
        double n = td2.Unknowns, td1Step = td1.Seconds["step"] / (TimedSteps + 1), td2Step = td2.Seconds["step"] / (Steps + 1);
        Console.WriteLine($"{n:N0} unknowns, {Tones} tones, {Steps:N0} steps, {Sensors} sensors\n{"method",-12}{"set-up (s)",12}{"transient (s)",16}{"total (s)",12}");
        Row("FD", SetUp(fd), (fd.Seconds["factor"] + fd.Seconds["frequency"]) * Tones / TimedTones);
        Row("TD1", SetUp(td1) + td1.Seconds["factor"], td1Step * Steps);
        Row("TD2", SetUp(td2) + td2.Seconds["factor"], td2.Seconds["step"]);
        Row("TD2, exact", SetUp(td2) + td2.Seconds["factor"], exact.Seconds["step"]);
        Console.WriteLine($"FD is scaled up from {TimedTones} of its tones, and TD1 from {TimedSteps} of its steps. Writing the results is left out.\n");

        Judge("TD2's steps, as a share of the DGEMM rate", 2 * n * Sensors / td2Step / rates.Dgemm, least: 0.5);
        Judge("the same with the exact integrator", 2 * n * Sensors * Steps / exact.Seconds["step"] / rates.Dgemm, least: 0.5);
        Judge("TD1's step over TD2's", td1Step / td2Step, least: 50);
        Judge("TD1's steps, as a share of the memory bandwidth", 8 * n * n / td1Step / rates.Bandwidth, least: 0.5);
        Judge($"assembling L over its PDPOTRF ({rates.Cholesky:F2} s)", td1.Seconds["assemble"] / rates.Cholesky, most: 8);
        Judge("assembling L, 1 rank over 2", Assembly(1) / Assembly(2), least: 1.7);
        Judge("TD2's steps, 1 rank over 2", exactAlone.Seconds["step"] / exact.Seconds["step"], least: 1.7);
        Console.WriteLine($"memory of FD: {fd.Prediction}\nmemory of TD1: {td1.Prediction}\nmemory of TD2: {td2.Prediction}");
    }
}
