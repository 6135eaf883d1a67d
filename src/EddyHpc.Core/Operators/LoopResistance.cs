using EddyHpc.Algebra;
using EddyHpc.Cases;

namespace EddyHpc.Operators;

/// <summary>R between the loops that this rank sees: of the cells that are the same in all configurations, and of each one's other cells.</summary>
internal sealed class LoopResistance
{
    private readonly LoopShare loops;

    public LoopResistance(CellShare cells, LoopShare loops, Configuration[] configurations)
    {
        this.loops = loops;
        double[] background = configurations[0].Resistivity;
        Varies = new bool[background.Length];
        foreach (Configuration flaw in configurations.Skip(1))
        {
            for (int cell = 0; cell < Varies.Length; cell++)
            {
                Varies[cell] |= flaw.Resistivity[cell] != background[cell];
            }
        }
        SparseMatrix Part(Configuration configuration, bool varies)
        {
            double[] resistivity = [.. configuration.Resistivity.Select((value, cell) => Varies[cell] == varies ? value : double.PositiveInfinity)];
            return loops.Loops * (FaceResistance.Of(cells, resistivity) * loops.Fluxes);
        }
        Common = Part(configurations[0], varies: false);
        Own = Array.ConvertAll(configurations, configuration => Part(configuration, varies: true));
    }

    /// <summary>For each of the solid's cells, whether any flaw changes it.</summary>
    public bool[] Varies { get; }

    public SparseMatrix Common { get; }
    public SparseMatrix[] Own { get; }

    /// <summary>It lasts until the next product. Collective.</summary>
    public DistributedRows Times(int configuration, DistributedRows currents) => loops.Times(currents, Common, Own[configuration]);
}
