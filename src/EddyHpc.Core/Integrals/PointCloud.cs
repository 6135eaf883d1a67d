namespace EddyHpc.Integrals;

/// <summary>Points with up to four weights each, as rows of x, y, z and weights, padded for the widest vector.</summary>
internal sealed class PointCloud
{
    public const int WeightRow = 3, RowCount = 7;

    private double[] data = [];

    public PointCloud()
    {
    }

    public PointCloud(ReadOnlySpan<Vec3> points)
    {
        Resize(points.Length);
        for (int i = 0; i < points.Length; i++)
        {
            Set(i, points[i], 0);
        }
        Pad();
    }

    public int Count { get; private set; }

    /// <summary>The padded count, which is also the distance between rows.</summary>
    public int Stride { get; private set; }

    public Vec3 this[int index] => new(data[index], data[Stride + index], data[2 * Stride + index]);

    public IEnumerable<Vec3> All => Enumerable.Range(0, Count).Select(index => this[index]);

    public ref double GetPinnableReference() => ref System.Runtime.InteropServices.MemoryMarshal.GetArrayDataReference(data);

    public ReadOnlySpan<double> Weights(int row) => data.AsSpan((WeightRow + row) * Stride, Count);

    /// <summary>Makes room, and leaves the content undefined.</summary>
    public void Resize(int count)
    {
        (Count, Stride) = (count, Lanes.Padded(count));
        if (data.Length < RowCount * Stride)
        {
            data = new double[RowCount * Stride];
        }
    }

    public void Set(int index, Vec3 point, double weight) =>
        (data[index], data[Stride + index], data[2 * Stride + index], data[WeightRow * Stride + index]) = (point.X, point.Y, point.Z, weight);

    /// <summary>Fills the last vector with weightless copies of the last point.</summary>
    public void Pad()
    {
        for (int i = Count; i < Stride; i++)
        {
            Set(i, this[Count - 1], 0);
        }
    }
}
