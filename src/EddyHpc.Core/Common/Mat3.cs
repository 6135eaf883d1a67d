namespace EddyHpc;

/// <summary>A 3 × 3 matrix, by rows.</summary>
internal readonly record struct Mat3(Vec3 A, Vec3 B, Vec3 C)
{
    public static Mat3 Identity => new(Vec3.UnitX, Vec3.UnitY, Vec3.UnitZ);

    public double Determinant => A.Dot(B.Cross(C));
    public Mat3 Transposed => new(new(A.X, B.X, C.X), new(A.Y, B.Y, C.Y), new(A.Z, B.Z, C.Z));

    /// <summary>The dual basis: its row i has the product δij with row j of this matrix.</summary>
    public Mat3 Dual => 1 / Determinant * new Mat3(B.Cross(C), C.Cross(A), A.Cross(B));

    public Vec3 this[int row] => row == 0 ? A : row == 1 ? B : C;

    public static Mat3 operator +(Mat3 a, Mat3 b) => new(a.A + b.A, a.B + b.B, a.C + b.C);
    public static Mat3 operator *(double s, Mat3 m) => new(s * m.A, s * m.B, s * m.C);
    public static Vec3 operator *(Mat3 m, Vec3 v) => new(m.A.Dot(v), m.B.Dot(v), m.C.Dot(v));

    public static Mat3 Outer(Vec3 a, Vec3 b) => new(a.X * b, a.Y * b, a.Z * b);

    /// <summary>The sum of the rows, each times its weight.</summary>
    public Vec3 Combine(Vec3 weights) => weights.X * A + weights.Y * B + weights.Z * C;
}
