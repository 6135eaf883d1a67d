using EddyHpc.Cases.Text;
using EddyHpc.Meshes;
using EddyHpc.Meshing;

namespace EddyHpc.Cases;

/// <summary>Refuses a port's cut that is not a whole section of a ring of its own.</summary>
internal static class CutChecks
{
    /// <summary>The configuration with no current across any cut.</summary>
    public static Configuration Opened(Solid solid, Configuration configuration, Port[] ports, Section[] tables, Electrode[] electrodes)
    {
        (CrossSection Cut, Section Table)[] cuts = [.. ports.Zip(tables).Where(pair => pair.First.Cut is not null).Select(pair => (pair.First.Cut!, pair.Second))];
        if (cuts.Length == 0)
        {
            return configuration;
        }
        var whole = new ConductionGraph(solid, configuration, electrodes);
        HashSet<Edge> insulated =
            [.. solid.Faces.Where((face, index) => whole.Head[index] < 0).SelectMany(face => Outline.SidesOf(face.Nodes))];
        Configuration opened = configuration with { ClosedFaces = configuration.ClosedFaces.Concat(cuts.SelectMany(own => own.Cut.Faces.Select(face => face.Face))).ToHashSet() };
        DisjointSets parts = new ConductionGraph(solid, opened, electrodes).Parts();
        string inFlaw = configuration.Name == Configuration.Background ? "" : $" with the flaw {Wording.Quote(configuration.Name)}";
        foreach ((CrossSection cut, Section table) in cuts)
        {
            Face[] crossed = [.. cut.Faces.Where(face => whole.Head[face.Face] >= 0).Select(face => solid.Faces[face.Face])];
            if (configuration.Resistivity.Contains(0))
            {
                throw table.Error("cut", "a cut does not go with ideal conductors. Give them a small resistivity.");
            }
            if (crossed.Length == 0 || crossed.Any(face => face.IsBoundary || parts.Find(face.Back) != parts.Find(face.Front)))
            {
                throw table.Error("cut", $"no closed path leads from one side of this cut round to the other{inFlaw}. Cut each ring once, inside the conductor, or use from and to.");
            }
            foreach ((Edge rim, _) in crossed.SelectMany(face => Outline.SidesOf(face.Nodes)).CountBy(edge => edge).Where(edge => edge.Value == 1 && !insulated.Contains(edge.Key)))
            {
                throw table.Error("cut", $"the cut ends inside the conductor at {solid.Mesh.Nodes[rim.Low]} m{inFlaw}, so current would pass round it. Make it cross the whole section.");
            }
        }
        return opened;
    }
}
