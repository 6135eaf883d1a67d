namespace EddyHpc.Meshes;

/// <summary>Numbers faces by their nodes. Those that share a highest node form a short chain, which stays in the cache where a hash table would not.</summary>
internal sealed class FaceIndex(int nodes, int mostFaces)
{
    // A link is a face's number plus one, so that 0 ends a chain.
    private readonly int[] latest = new int[nodes], earlier = new int[mostFaces];
    private readonly FaceKey[] keys = GC.AllocateUninitializedArray<FaceKey>(mostFaces);
    private int count;

    /// <summary>The face's number, or −1.</summary>
    public int Find(FaceKey key)
    {
        int face = latest[key.D] - 1;
        while (face >= 0 && (keys[face].A != key.A || keys[face].B != key.B || keys[face].C != key.C))
        {
            face = earlier[face] - 1;
        }
        return face;
    }

    /// <summary>Gives a new face the next number.</summary>
    public int Add(FaceKey key)
    {
        (keys[count], earlier[count]) = (key, latest[key.D]);
        latest[key.D] = ++count;
        return count - 1;
    }
}
