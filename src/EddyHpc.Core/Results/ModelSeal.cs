using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using EddyHpc.Algebra;
using EddyHpc.Results.Hdf5;

namespace EddyHpc.Results;

/// <summary>
/// Guards a saved model against damage, by a CRC-32C over the name, shape and content of every dataset and attribute in it.
/// The checksum does not depend on how HDF5 lays them out. A model without one has its values checked instead.
/// </summary>
internal static class ModelSeal
{
    private const string Attribute = "checksum";
    private const string Remedy = "Copy it again from where it was made, or save it again with run --save-model.";

    /// <summary>To be called when all else is written.</summary>
    public static void Apply(Hdf5File file)
    {
        file.Flush();
        file.SetAttribute("/", Attribute, Checksum(file));
    }

    /// <summary>Refuses a damaged model. Returns whether it has a checksum.</summary>
    public static bool Verify(Hdf5File file)
    {
        if (file.AttributeNames("/").Contains(Attribute))
        {
            if (file.Attribute("/", Attribute) as string != Checksum(file))
            {
                throw new InputException(file.Path, $"the model is damaged, or has been edited: it does not match its checksum. {Remedy}");
            }
            return true;
        }
        foreach (string path in file.Walk().Where(file.IsDataset))
        {
            if (FaultIn(file, path) is { } fault)
            {
                throw new InputException(file.Path, $"the model is damaged: {Wording.Printable(path)} {fault}. {Remedy}");
            }
        }
        return false;
    }

    private static string Checksum(Hdf5File file)
    {
        uint crc = uint.MaxValue;
        void AddText(FormattableString text)
        {
            foreach (byte part in Encoding.UTF8.GetBytes(FormattableString.Invariant(text) + '\0'))
            {
                crc = BitOperations.Crc32C(crc, part);
            }
        }
        foreach (string path in file.Walk())
        {
            AddText($"{path}");
            foreach (string name in file.AttributeNames(path).Where(name => (path, name) != ("/", Attribute)))
            {
                AddText($"{name}={file.Attribute(path, name)}");
            }
            if (file.IsDataset(path))
            {
                AddText($"{string.Join(' ', file.Describe(path).Shape)}");
                crc = file.Pieces(path).Aggregate(crc, (earlier, piece) => Extended(earlier, piece.Span));
            }
        }
        return $"crc32c {~crc:x8}";
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static uint Extended(uint crc, ReadOnlySpan<double> values)
    {
        foreach (ulong bits in MemoryMarshal.Cast<double, ulong>(values))
        {
            crc = BitOperations.Crc32C(crc, bits);
        }
        return crc;
    }

    private static string? FaultIn(Hdf5File file, string path)
    {
        const double Largest = 1e100;
        string name = path[(path.LastIndexOf('/') + 1)..];
        bool isIdentity = path.StartsWith("/identity/", StringComparison.Ordinal);
        // An ideal conductor's time constant is infinite, and so is an empty cell's resistivity.
        bool mayBeInfinite = name == "tau" || isIdentity;
        // There the last name may be the user's, and so tells nothing.
        bool isOwn = !isIdentity && !path.StartsWith("/sensors/", StringComparison.Ordinal);
        bool mustBePositive = isOwn && name is "rate" or "tau";
        foreach (ReadOnlyMemory<double> piece in file.Pieces(path))
        {
            foreach (double value in piece.Span)
            {
                bool isNumber = Math.Abs(value) < Largest || (mayBeInfinite && double.IsPositiveInfinity(value));
                if (!isNumber || (value < 0 && mustBePositive))
                {
                    return $"holds {value}";
                }
            }
        }
        return isOwn && name is "resistance" or "inductance" && !IsPassive(file.ReadMatrix(path))
            ? "is not symmetric, or has a negative diagonal"
            : null;
    }

    private static bool IsPassive(Matrix matrix)
    {
        double slack = 1e-4 * matrix.Norm();
        return matrix.Rows == matrix.Columns && (matrix - matrix.Transposed()).Norm() <= slack
            && Enumerable.Range(0, matrix.Rows).All(i => matrix[i, i] >= -slack);
    }
}
