using System.Runtime.InteropServices;
using System.Text;

namespace EddyHpc.Results.Hdf5;

/// <summary>The attributes of HDF5's dimension scales, as its specification has them. Its own library for them is packaged apart.</summary>
internal sealed unsafe partial class Hdf5File
{
    public static readonly string[] ScaleAttributes = ["CLASS", "NAME", "REFERENCE_LIST", "DIMENSION_LIST", "DIMENSION_LABELS"];

    /// <summary>Names a dataset's axes, and points each to its scale if it has one.</summary>
    public void SetAxes(string path, string[] labels, string?[] scales)
    {
        using Lock.Scope scope = Enter();
        nint[] texts = Array.ConvertAll(labels, Marshal.StringToCoTaskMemUTF8);
        try
        {
            SetArray<nint>(path, "DIMENSION_LABELS", Hdf5Types.Text, texts);
        }
        finally
        {
            Array.ForEach(texts, Marshal.FreeCoTaskMem);
        }
        if (scales.All(scale => scale is null))
        {
            return;
        }
        using Handle type = Own(H5.H5Tvlen_create(H5.Reference));
        fixed (long* references = Array.ConvertAll(scales, scale => scale is null ? 0 : ReferenceTo(scale)))
        {
            nint first = (nint)references;
            SetArray<Pair>(path, "DIMENSION_LIST", type, [.. scales.Select((scale, axis) => scale is null ? default : new Pair(1, first + axis * sizeof(long)))]);
        }
    }

    /// <summary>Marks a dataset as the scale of some others' axes.</summary>
    public void MakeScale(string path, string name, IEnumerable<(string Path, int Axis)> users)
    {
        using Lock.Scope scope = Enter();
        SetFixedText(path, "CLASS", "DIMENSION_SCALE");
        SetFixedText(path, "NAME", name);
        using Handle type = Own(H5.H5Tcreate(H5.CompoundClass, (nuint)sizeof(Pair)));
        Check(H5.H5Tinsert(type, "dataset", 0, H5.Reference));
        Check(H5.H5Tinsert(type, "dimension", sizeof(long), H5.Int));
        SetArray<Pair>(path, "REFERENCE_LIST", type, [.. users.Select(user => new Pair(ReferenceTo(user.Path), user.Axis))]);
    }

    private long ReferenceTo(string path)
    {
        Check(H5.H5Rcreate(out long reference, file, path, 0, -1));
        return reference;
    }

    private void SetFixedText(string path, string name, string text)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(text + '\0');
        using Handle type = Own(H5.H5Tcopy(H5.Text)), space = Own(H5.H5Screate(H5.ScalarSpace));
        Check(H5.H5Tset_size(type, (nuint)bytes.Length));
        SetOnce<byte>(path, name, type, space, bytes);
    }

    private void SetArray<T>(string path, string name, long type, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        using Handle space = Own(H5.H5Screate_simple(1, [values.Length], null));
        SetOnce(path, name, type, space, values);
    }

    private void SetOnce<T>(string path, string name, long type, long space, ReadOnlySpan<T> values)
        where T : unmanaged
    {
        using Handle owner = OpenObject(path);
        if (H5.H5Aexists(owner, name) <= 0)
        {
            using Handle attribute = Own(H5.H5Acreate2(owner, name, type, space, H5.Default, H5.Default));
            fixed (T* data = values)
            {
                Check(H5.H5Awrite(attribute, type, data));
            }
        }
    }

    /// <summary>A length and an address, or a reference and an axis.</summary>
    private readonly record struct Pair(long First, long Second);
}
