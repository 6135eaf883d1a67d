using EddyHpc.Algebra;
using EddyHpc.Cases;
using EddyHpc.Models;
using EddyHpc.Parallel;

namespace EddyHpc.Analyses;

/// <summary>Finds the largest B in each magnetic material over an analysis, and warns where that passes its saturation. Collective.</summary>
internal sealed class SaturationWatch(IFieldSpace fields, Configuration configuration)
{
    // The fewest of a transient's steps that are looked at, about.
    private const int Samples = 200;

    // B lags behind a falling drive, so the looks start close together. Each gap is this share of the fall so far.
    private const double GapInFall = 0.125;

    private readonly Func<Matrix, Matrix>? meanMagnetization = World.IsRoot ? fields.MeanMagnetization(configuration) : null;
    private readonly List<double[]> seen = [];
    private int samplesInFall;

    /// <summary>On rank 0, a row with each material's largest B so far. Empty before the first look.</summary>
    public Matrix Largest =>
        Matrix.Of(Math.Min(seen.Count, 1), configuration.Materials.Length, (_, material) => seen.Max(row => row[material]));

    /// <summary>Takes over <see cref="Largest"/> from an interrupted run.</summary>
    public void Recall(Matrix largest)
    {
        if (!largest.IsEmpty)
        {
            seen.Add([.. largest[0]]);
        }
    }

    public void Look(Matrix fluxes)
    {
        if (meanMagnetization?.Invoke(fluxes) is { } magnetization)
        {
            seen.Add(Array.ConvertAll(configuration.Materials, material => FluxDensity.Largest(configuration, magnetization, material.Cells)));
        }
    }

    /// <summary>The sample to look at after the stepper's present one, no later than a given one: where the drive is strongest.</summary>
    public int NextLook(Stepper stepper, Transient transient, int latest)
    {
        int reach = Math.Min(latest - stepper.Sample, Math.Min(1 + transient.Steps / Samples, stepper.BlockSize));
        int strongest = stepper.StrongestOfNext(reach);
        if (strongest > stepper.Sample + 1)
        {
            samplesInFall = 0;
            return strongest;
        }
        int gap = Math.Min(1 + (int)(GapInFall * samplesInFall), reach);
        samplesInFall += gap;
        return stepper.Sample + gap;
    }

    /// <summary>Writes what was seen since the last call: a value for each look, or else the largest of all.</summary>
    public void Write(AnalysisContext context, string group, bool hasRows)
    {
        context.Save(store =>
        {
            foreach ((int index, MagneticMaterial material) in configuration.Materials.Index().Where(_ => seen.Count > 0))
            {
                double[] values = [.. seen.Select(row => row[index])];
                store.Write(new Dataset($"{group}/largest_B/{Dataset.Link(material.Name)}", [hasRows ? values.Length : 1], "T"), hasRows ? values : [values.Max()]);
                if (values.Max() > material.Saturation)
                {
                    context.Log.Warn(
                        $"B reaches {values.Max():g3} T in {Wording.Quote(material.Name)}{(context.IsFlaw ? $" with the flaw {Wording.Quote(configuration.Name)}" : "")}, "
                        + $"above its saturation of {material.Saturation:g3} T. The model is linear, and fails there. Lower the drive.");
                }
            }
        });
        seen.Clear();
    }
}
