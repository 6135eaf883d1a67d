namespace EddyHpc.Meshes;

/// <summary>Gives the facets of a surface one side. Two agree if they run along their common edge in opposite directions.</summary>
internal static class SurfaceSides
{
    /// <summary>The connected pieces. A facet's sign is −1 where it must be turned over to agree with the piece's first.</summary>
    public static List<(int Facet, int Sign)[]> Pieces(int[][] facets)
    {
        static IEnumerable<(int From, int To)> Edges(int[] nodes) =>
            nodes.Select((node, i) => (node, nodes[(i + 1) % nodes.Length]));
        static (int, int) Key((int From, int To) edge) => (Math.Min(edge.From, edge.To), Math.Max(edge.From, edge.To));
        var users = facets.SelectMany((nodes, facet) => Edges(nodes).Select(edge => (Edge: edge, Facet: facet)))
            .ToLookup(use => Key(use.Edge));

        int[] signs = new int[facets.Length];
        List<(int Facet, int Sign)[]> pieces = [];
        for (int first = 0; first < facets.Length; first++)
        {
            if (signs[first] != 0)
            {
                continue;
            }
            signs[first] = 1;
            List<int> piece = [first];
            for (int next = 0; next < piece.Count; next++)
            {
                // Where three facets meet at an edge, it tells nothing.
                foreach ((int From, int To) edge in Edges(facets[piece[next]]).Where(edge => users[Key(edge)].Count() == 2))
                {
                    foreach (var use in users[Key(edge)].Where(use => signs[use.Facet] == 0))
                    {
                        signs[use.Facet] = use.Edge == edge ? -signs[piece[next]] : signs[piece[next]];
                        piece.Add(use.Facet);
                    }
                }
            }
            pieces.Add([.. piece.Select(facet => (facet, signs[facet]))]);
        }
        return pieces;
    }
}
