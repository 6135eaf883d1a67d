namespace EddyHpc.Meshes.Formats;

/// <summary>
/// Reads COMSOL's .mphtxt files. Regions are domains and boundaries, numbered as COMSOL shows them, and named
/// selections.
/// </summary>
internal static class ComsolReader
{
    public static void Read(MeshText text, MeshBuilder mesh)
    {
        while (text.NextOrNull() is { } line)
        {
            switch (line.Split('#')[0].Trim())
            {
                case "4 Mesh" when mesh.Cells.Count > 0:
                    throw text.Error("the file holds a second mesh. Export one alone.");
                case "4 Mesh":
                    ReadMesh(text, mesh);
                    break;
                case "9 Selection":
                    ReadSelection(text, mesh);
                    break;
            }
        }
    }

    /// <summary>The file counts domains from 1, and boundaries from 0.</summary>
    private static int Shown(int entity, bool isVolume) => isVolume ? entity : entity + 1;

    private static void ReadMesh(MeshText text, MeshBuilder mesh)
    {
        int version = text.NextInteger();
        text.NextInteger();
        (int nodes, int lowest) = (text.NextInteger(), text.NextInteger());
        for (int node = 0; node < nodes; node++)
        {
            mesh.AddNode(lowest + node, text.Point(text.NextWords()));
        }
        for (int types = text.NextInteger(); types > 0; types--)
        {
            ReadElements(text, mesh, hasParameters: version < 4);
        }
    }

    private static void ReadElements(MeshText text, MeshBuilder mesh, bool hasParameters)
    {
        void SkipList()
        {
            for (int lines = text.NextInteger(); lines > 0; lines--)
            {
                text.NextContent();
            }
        }
        string shape = text.NextWords(2)[1].TrimEnd('2');
        bool isVolume = shape is "tet" or "pyr" or "prism" or "hex", isSurface = shape is "tri" or "quad";
        int size = Math.Max(text.NextInteger(), shape == "hex" ? 8 : shape is "pyr" or "quad" ? 4 : 1);
        List<int> elements = [];
        for (int left = text.NextInteger(); left > 0; left--)
        {
            int[] tags = Array.ConvertAll(text.NextWords(size), word => text.Integer(word));
            // The corners of a square come row by row, not round it.
            for (int square = 0; square < (shape == "hex" ? 2 : shape is "pyr" or "quad" ? 1 : 0); square++)
            {
                tags.AsSpan(4 * square + 2, 2).Reverse();
            }
            elements.Add(isVolume ? mesh.AddCell(tags, mesh.Cells.Count + 1) : isSurface ? mesh.AddFacet(tags) : -1);
        }
        if (hasParameters)
        {
            text.NextInteger();
            SkipList();
        }
        int entities = text.NextInteger();
        if (entities != 0 && entities != elements.Count)
        {
            throw text.Damaged("the elements and their entities differ in number");
        }
        foreach (int element in elements)
        {
            int entity = entities == 0 ? 1 : Shown(text.NextInteger(), isVolume);
            if (element >= 0)
            {
                mesh.Members(isVolume, entity).Add(element);
            }
        }
        if (hasParameters)
        {
            SkipList();
        }
    }

    private static void ReadSelection(MeshText text, MeshBuilder mesh)
    {
        text.NextInteger();
        // A text is its length and then its characters, which may include #.
        string[] label = text.NextContent().Split(' ', 2);
        string name = label[^1][..Math.Clamp(text.Integer(label[0]), 0, label[^1].Length)];
        text.NextContent();
        int dimension = text.NextInteger();
        bool isVolume = dimension == 3;
        List<int> members = [];
        for (int left = text.NextInteger(); left > 0; left--)
        {
            int entity = Shown(text.NextInteger(), isVolume);
            members.AddRange(dimension >= 2 ? mesh.Members(isVolume, entity) : []);
        }
        int number = mesh.NextNumber(isVolume);
        mesh.Members(isVolume, number).AddRange(members);
        mesh.Name(isVolume, number, name);
    }
}
