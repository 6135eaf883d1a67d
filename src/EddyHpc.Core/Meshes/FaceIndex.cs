namespace EddyHpc.Meshes;

/// <summary>Numbers faces by their nodes. Those that share a highest node form a short chain, which stays in the cache where a hash table would not.</summary>
internal sealed class FaceIndex(int nodes, int likelyFaces)
{
    // A link is a face's number plus one, so that 0 ends a chain.
    private readonly int[] latest = new int[nodes];
    private readonly List<int> earlier = new(likelyFaces);

    /// <summary>The number of a face among those that were added, or −1.</summary>
    public int Find(FaceKey key, ReadOnlySpan<Face> faces)
    {
        int face = latest[key.D] - 1;
        while (face >= 0 && FaceKey.Of(faces[face].Corners) != key)
        {
            face = earlier[face] - 1;
        }
        return face;
    }

    /// <summary>Gives a new face the next number.</summary>
    public int Add(FaceKey key)
    {
        earlier.Add(latest[key.D]);
        latest[key.D] = earlier.Count;
        return earlier.Count - 1;
    }
}
