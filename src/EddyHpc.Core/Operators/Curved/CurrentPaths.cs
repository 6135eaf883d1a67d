using EddyHpc.Cases;
using EddyHpc.Elements;
using EddyHpc.Meshes;

namespace EddyHpc.Operators.Curved;

/// <summary>Where one configuration's currents cannot go, and its cocycles, split into closed loops and a path for each port.</summary>
internal sealed class CurrentPaths
{
    private readonly Solid solid;

    public CurrentPaths(Problem problem, RootMesh roots, Configuration configuration)
    {
        solid = problem.Solid;
        HashSet<int> electrodes = [.. problem.Electrodes.SelectMany(electrode => electrode.Faces)];
        bool Insulates(int face) => solid.Faces[face] is var (_, back, front)
            && (!configuration.Conducts(back) || configuration.ClosedFaces.Contains(face)
                || (front < 0 ? !electrodes.Contains(face) : !configuration.Conducts(front)));
        IEnumerable<Edge> rims = problem.Electrodes.SelectMany(electrode => CurvedPart.RimOf(solid, electrode.Faces));
        Insulation = new Insulation(roots, Insulates, cell => !configuration.Conducts(cell), rims);

        List<double[]> loops = [.. Insulation.Cocycles];
        double[][] paths = Array.ConvertAll(problem.Ports, _ => new double[loops.FirstOrDefault()?.Length ?? 0]);
        ReachesPorts = loops.Count >= Math.Min(paths.Length, 1);
        foreach (((int Face, int Sign)[] faces, Func<Port, int> wanted) in ReachesPorts ? Terminals(problem) : [])
        {
            double[]? unit = Insulation.Eliminate(loops, cocycle => CurrentThrough(faces, cocycle));
            for (int port = 0; port < paths.Length; port++)
            {
                double missing = wanted(problem.Ports[port]) - CurrentThrough(faces, paths[port]);
                paths[port] = unit is null ? paths[port] : Insulation.Sum(paths[port], unit, missing);
                ReachesPorts &= unit is not null || Math.Abs(missing) < 1e-6;
            }
        }
        Cocycles = [.. loops, .. paths];
    }

    public Insulation Insulation { get; }

    /// <summary>Those that carry no current through any terminal, and then each port's path.</summary>
    public double[][] Cocycles { get; }

    /// <summary>False if a port's current is the curl of no field, as when it leaves through the wall of a closed cavity.</summary>
    public bool ReachesPorts { get; }

    /// <summary>Each electrode and each cut, with the current that a port sends out through it.</summary>
    private static IEnumerable<((int Face, int Sign)[] Faces, Func<Port, int> Wanted)> Terminals(Problem problem)
    {
        foreach ((int index, Electrode electrode) in problem.Electrodes.Index())
        {
            yield return (
                Array.ConvertAll(electrode.Faces, face => (face, 1)),
                port => port.Cut is not null ? 0 : (port.To == index ? 1 : 0) - (port.From == index ? 1 : 0));
        }
        foreach (Port own in problem.Ports.Where(port => port.Cut is not null))
        {
            yield return (own.Cut!.Faces, port => ReferenceEquals(port, own) ? 1 : 0);
        }
    }

    /// <summary>By Stokes' theorem.</summary>
    private double CurrentThrough((int Face, int Sign)[] faces, double[] cocycle) => faces.Sum(own =>
    {
        int[] nodes = solid.Faces[own.Face].Nodes;
        return own.Sign * nodes.Select((node, i) => Insulation.Along(cocycle, node, nodes[(i + 1) % nodes.Length])).Sum();
    });
}
