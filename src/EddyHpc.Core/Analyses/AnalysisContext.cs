using EddyHpc.Algebra;
using EddyHpc.Models;

namespace EddyHpc.Analyses;

/// <summary>A current to draw: its kind and its frequency, time or number, and the flux through each face.</summary>
/// <param name="Kind">"frequency", "time" or "mode".</param>
/// <param name="Index">The number of the frequency, step or mode, from 0.</param>
/// <param name="Value">In hertz, or seconds, or the mode's time constant.</param>
/// <param name="Fluxes">On rank 0: one column, or real and imaginary ones.</param>
internal sealed record Snapshot(string Kind, int Index, double Value, Matrix Fluxes)
{
    /// <summary>The inputs then, with the same columns; null for a mode.</summary>
    public Matrix? Inputs { get; init; }
}

/// <summary>What an analysis of one configuration works with. The store is used on rank 0 alone, and drawing is collective.</summary>
internal sealed record AnalysisContext(Solution Solution, string Configuration, IResultStore? Store, Action<Snapshot> Draw, RunLog Log)
{
    /// <summary>Null if there is no magnetic material to watch.</summary>
    public SaturationWatch? Saturation { get; init; }

    /// <summary>The part without flaws, if it has a model.</summary>
    public Solution? Background { get; init; }

    /// <summary>Whether the outputs only serve to judge a mesh.</summary>
    public bool IsSample { get; init; }

    public Cases.Problem Problem => Solution.Problem;

    public bool IsFlaw => Configuration != Cases.Configuration.Background;

    /// <summary>Runs writes on rank 0. Collective, so that all ranks learn of a failure.</summary>
    public void Save(Action<IResultStore> write)
    {
        using RunLog.Phase phase = Log.Begin("write");
        Parallel.World.OnRoot(() => write(Store!));
    }

    /// <summary>Writes a dataset of this flaw less the background's of the same name, both already in the store.</summary>
    public void WriteSignature(IResultStore store, Dataset own, string signaturePath)
    {
        if (IsFlaw)
        {
            double[] background = store.Read($"/{Cases.Configuration.Background}{own.Path[(Configuration.Length + 1)..]}");
            store.Write(own with { Path = signaturePath }, [.. store.Read(own.Path).Zip(background, (flawed, whole) => flawed - whole)]);
        }
    }
}
