namespace EddyHpc;

/// <summary>Items in the order of small keys. Those of one key keep their order.</summary>
/// <param name="Order">The items' numbers.</param>
/// <param name="Starts">Where each key's items start there, and then their count.</param>
internal sealed record CountingSort(int[] Order, int[] Starts)
{
    /// <param name="keys">Each item's, from 0.</param>
    /// <param name="count">A bound above them.</param>
    public static CountingSort Of(int[] keys, int count)
    {
        int[] starts = new int[count + 1], order = new int[keys.Length];
        foreach (int key in keys)
        {
            starts[key + 1]++;
        }
        for (int key = 0; key < count; key++)
        {
            starts[key + 1] += starts[key];
        }
        int[] next = [.. starts];
        for (int item = 0; item < keys.Length; item++)
        {
            order[next[keys[item]]++] = item;
        }
        return new CountingSort(order, starts);
    }
}
