using EddyHpc;
using EddyHpc.Benchmarks;

if (args is [MachineRates.Command, string size])
{
    return Job.Run(() => Job.OnWorker(() => MachineRates.MeasureOnTheseRanks(int.Parse(size, System.Globalization.CultureInfo.InvariantCulture))));
}

if (args is [MachineLimits.Command, string example, string dgemm, string bandwidth])
{
    static double Rate(string text) => double.Parse(text, System.Globalization.CultureInfo.InvariantCulture);
    return Job.Run(() => Job.OnWorker(() => MachineLimits.MeasureOnTheseRanks(example, Rate(dgemm), Rate(bandwidth))));
}

if (args is [VariationRuns.WriteCommand, ..])
{
    return VariationRuns.Write(args[1..]);
}

Dictionary<string, Action<Workbench>> parts = new()
{
    ["paper"] = PaperTable.Run,
    ["full"] = LargeRuns.FullTube,
    ["model"] = LargeRuns.SavedModel,
    ["scaling"] = LargeRuns.Scaling,
    ["examples"] = ExampleRuns.Times,
    ["release"] = ReleaseRuns.Compare,
    ["million"] = ReleaseRuns.Million,
    ["million-tetrahedra"] = LargeRuns.MillionTetrahedra,
    ["limits"] = MachineLimits.Run,
    ["ranks"] = RankScaling.Run,
    ["accuracy"] = AccuracyRuns.Refined,
    ["solids"] = SolidRuns.Run,
    ["fine"] = AccuracyRuns.Fine,
    ["fixed"] = AccuracyRuns.Fixed,
    ["variations"] = VariationRuns.Run,
    ["magnetic"] = AccuracyRuns.Magnetic,
    ["steel"] = FeatureRuns.Steel,
    ["carried"] = FeatureRuns.CarriedCup,
    ["circuits"] = FeatureRuns.CircuitsAndForces,
    ["studies"] = StudyRuns.Times,
    ["fits"] = StudyRuns.Coverage,
    ["krylov"] = ExampleRuns.KrylovOnSmallExamples,
    ["krylov-large"] = ExampleRuns.KrylovOnLargeExamples,
};
string[] chosen = args is [] ? ["paper"] : args is ["all"] ? [.. parts.Keys] : args;
if (chosen.Except(parts.Keys).Any())
{
    Console.Error.WriteLine($"error: the parts are {string.Join(", ", parts.Keys)}, or all.");
    return 2;
}
using var bench = new Workbench();
Array.ForEach(chosen, name => parts[name](bench));
return 0;
