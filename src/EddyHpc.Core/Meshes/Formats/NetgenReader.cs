namespace EddyHpc.Meshes.Formats;

/// <summary>
/// Reads Netgen's .vol files: keywords, each followed by a count and that many lines. Regions are materials and
/// boundary conditions.
/// </summary>
internal static class NetgenReader
{
    public static void Read(MeshText text, MeshBuilder mesh)
    {
        // The count of nodes stands at some place in the line, and the nodes follow it.
        int[] Nodes(string[] words, int place) =>
            text.Integer(words[place]) is var count && count > 0 && count < words.Length - place
            ? Array.ConvertAll(words[(place + 1)..(place + 1 + count)], word => text.Integer(word))
            : throw text.Damaged("this element lacks nodes");
        while (text.NextOrNull() is { } keyword and not "endmesh")
        {
            Action<string[], int>? read = keyword switch
            {
                "points" => (words, number) => mesh.AddNode(number, text.Point(words)),
                "volumeelements" => (words, number) =>
                    mesh.Members(true, text.Integer(words[0])).Add(mesh.AddCell(Nodes(words, 1), number)),
                "surfaceelements" or "surfaceelementsgi" or "surfaceelementsuv" =>
                    (words, _) => mesh.Members(false, text.Integer(words[1])).Add(mesh.AddFacet(Nodes(words, 4))),
                "materials" or "bcnames" => (words, _) =>
                    mesh.Name(keyword == "materials", text.Integer(words[0]), string.Join(' ', words[1..])),
                _ => null,
            };
            int least = keyword.StartsWith("surface", StringComparison.Ordinal) ? 5 : keyword == "volumeelements" ? 2 : 1;
            for (int number = 1, count = read is null ? 0 : text.NextInteger(); number <= count; number++)
            {
                read!(text.NextWords(least), number);
            }
        }
    }
}
