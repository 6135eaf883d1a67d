using System.Numerics;

namespace EddyHpc.Algebra;

/// <summary>Complex vectors, as a real and an imaginary column.</summary>
internal static class Phasors
{
    public static Matrix Of(Complex[] values) => Matrix.Of(values.Length, 2, (i, part) => part == 0 ? values[i].Real : values[i].Imaginary);

    /// <summary>(real + j imaginary) times a vector.</summary>
    public static Matrix Product(Matrix real, Matrix imaginary, Matrix phasors) =>
        (real * phasors).Add(imaginary * Matrix.SideBySide(-1 * phasors.Slice(.., 1..), phasors.Slice(.., ..1)));
}
