namespace EddyHpc.Meshes;

/// <summary>A binary tree over boxes, made by halving the spread of their centres. A node is a range of <see cref="Order"/>.</summary>
internal sealed class BoxTree
{
    private readonly List<Node> nodes = [];
    private readonly Vec3[] centers;
    private Box[] boxes;

    public BoxTree(Box[] boxes, Func<ReadOnlySpan<int>, bool> isSmallEnough)
    {
        this.boxes = boxes;
        centers = Array.ConvertAll(boxes, box => box.Center);
        Order = [.. Enumerable.Range(0, boxes.Length)];
        Root = Build(0, boxes.Length, isSmallEnough);
        centers = [];
    }

    public int[] Order { get; }
    public Node Root { get; }

    /// <summary>All nodes, children before their parents; a node's index is its place here.</summary>
    public IReadOnlyList<Node> Nodes => nodes;

    /// <summary>Frees the boxes. A search then gives all items of the leaves that it meets.</summary>
    public void ForgetBoxes() => boxes = [];

    /// <summary>Adds to a list the boxes that hold a point.</summary>
    public void Find(Vec3 point, List<int> found) => Find(Root, new Box(point, point), found);

    /// <summary>Adds to a list the boxes that meet a box.</summary>
    public void Find(Box box, List<int> found) => Find(Root, box, found);

    private void Find(Node node, in Box box, List<int> found)
    {
        if (!node.Bounds.Meets(box))
        {
            return;
        }
        foreach (Node child in node.Children)
        {
            Find(child, box, found);
        }
        for (int i = node.Start; node.IsLeaf && i < node.End; i++)
        {
            if (boxes.Length == 0 || boxes[Order[i]].Meets(box))
            {
                found.Add(Order[i]);
            }
        }
    }

    private Node Build(int start, int end, Func<ReadOnlySpan<int>, bool> isSmallEnough)
    {
        (Box bounds, Box spread) = end > start ? (boxes[Order[start]], new Box(centers[Order[start]], centers[Order[start]])) : default;
        foreach (int item in Order.AsSpan(start..end))
        {
            bounds = bounds.Union(boxes[item]);
            spread = spread.Union(new Box(centers[item], centers[item]));
        }
        Node[] children = [];
        if (end - start > 1 && !isSmallEnough(Order.AsSpan(start..end)))
        {
            int middle = Partition(start, end, spread);
            children = [Build(start, middle, isSmallEnough), Build(middle, end, isSmallEnough)];
        }
        nodes.Add(new Node(nodes.Count, start, end, bounds, children));
        return nodes[^1];
    }

    private int Partition(int start, int end, Box spread)
    {
        // The odd factors keep rounding from choosing the axis or the side in a symmetric mesh.
        Vec3 size = new(spread.Size.X, 0.999 * spread.Size.Y, 0.998 * spread.Size.Z);
        int axis = size.X == size.Largest ? 0 : size.Y == size.Largest ? 1 : 2, middle = start;
        double cut = spread.Low[axis] + 0.50013 * spread.Size[axis];
        for (int i = start; i < end; i++)
        {
            if (centers[Order[i]][axis] < cut)
            {
                (Order[i], Order[middle]) = (Order[middle], Order[i]);
                middle++;
            }
        }
        return middle > start && middle < end ? middle : (start + end) / 2;
    }

    internal sealed class Node(int index, int start, int end, Box bounds, Node[] children)
    {
        public int Index { get; } = index;
        public int Start { get; } = start;
        public int End { get; } = end;
        public Box Bounds { get; } = bounds;
        public Node[] Children { get; } = children;

        /// <summary>The most steps down to a leaf.</summary>
        public int Height { get; } = children.Length == 0 ? 0 : 1 + Math.Max(children[0].Height, children[1].Height);

        public bool IsLeaf => Children.Length == 0;
    }
}
