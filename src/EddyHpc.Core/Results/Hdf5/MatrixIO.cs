using EddyHpc.Algebra;
using EddyHpc.Analyses;

namespace EddyHpc.Results.Hdf5;

/// <summary>Matrices and vectors as datasets.</summary>
internal static class MatrixIO
{
    public static void Write(this Hdf5File file, string path, Matrix matrix, string units) =>
        file.Write(new Dataset(path, [matrix.Rows, matrix.Columns], units), matrix.Packed());

    public static void Write(this Hdf5File file, string path, double[] values, string units) => file.Write(new Dataset(path, [values.Length], units), values);

    /// <summary>A dataset with its first axis as rows, and all others as columns.</summary>
    public static Matrix ReadMatrix(this Hdf5File file, string path)
    {
        Dataset dataset = file.Describe(path);
        return new Matrix(dataset.Shape[0], (int)dataset.RowLength, file.Read(path));
    }
}
