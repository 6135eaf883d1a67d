using EddyHpc.Algebra;
using EddyHpc.Parallel;

namespace EddyHpc.Operators;

/// <summary>The faces that this rank has rows for. A face between two ranks' cells has the same row on both.</summary>
/// <param name="Numbers">In ascending order.</param>
/// <param name="Count">How many the solid has.</param>
internal sealed record OwnFaces(int[] Numbers, int Count)
{
    /// <summary>Gives rank 0 the rows of a range of faces, from those of each rank's. The others get the columns without rows. Collective.</summary>
    public Matrix OnRoot(Matrix rows, Range faces)
    {
        (int first, int count) = faces.GetOffsetAndLength(Count);
        if (World.Size == 1)
        {
            return rows.Slice(faces, ..);
        }
        int PlaceOf(int face) => Array.BinarySearch(Numbers, face) is var place && place < 0 ? ~place : place;
        Range own = PlaceOf(first)..PlaceOf(first + count);
        int[] numbers = World.GatherOn(0, Numbers[own]);
        var gathered = new Matrix(numbers.Length, rows.Columns, World.GatherOn(0, rows.Slice(own, ..).Packed()));
        Matrix whole = Matrix.Unset(World.IsRoot ? count : 0, rows.Columns);
        for (int i = 0; i < numbers.Length; i++)
        {
            gathered[i].CopyTo(whole[numbers[i] - first]);
        }
        return whole;
    }
}
