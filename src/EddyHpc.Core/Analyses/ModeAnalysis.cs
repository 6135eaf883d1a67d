using EddyHpc.Models;

namespace EddyHpc.Analyses;

/// <summary>The slowest time constants.</summary>
internal static class ModeAnalysis
{
    public static void Run(AnalysisContext context)
    {
        SlowModes modes = context.Solution.SlowModes;
        int wanted = context.Problem.Studies.ModeCount, count = Math.Min(wanted, modes.TimeConstants.Length);
        if (count < wanted)
        {
            context.Log.Warn($"[modes] asks for {wanted:N0} modes, but {context.Configuration} has only {count:N0}; those are written.");
        }
        context.Save(store => store.Write(new Dataset($"/{context.Configuration}/modes/tau", [count], "s"), modes.TimeConstants.AsSpan(0, count)));
        foreach ((int column, int mode) in modes.Drawn.Index().Where(drawn => context.Problem.Output.FieldModes.Contains(drawn.Item)))
        {
            context.Draw(new Snapshot("mode", mode, modes.TimeConstants[mode], modes.Fluxes.Slice(.., column..(column + 1))));
        }
    }
}
